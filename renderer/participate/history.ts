import type { Knob } from "../../bridge/protocol/knob.ts";
import type { WorkingCopy } from "./working-copy.ts";

export interface History {
  past: WorkingCopy[];
  now: WorkingCopy;
  future: WorkingCopy[];
  /** What is being dragged or typed in. Its changes make one step. */
  gesture: string | null;
}

export function edited(history: History, now: WorkingCopy, gesture: string | null): History {
  if (now.script === history.now.script) return history;
  const goesOn = gesture !== null && gesture === history.gesture;
  return { past: goesOn ? history.past : [...history.past, history.now], now, future: [], gesture };
}

export function undone(history: History): History {
  const { past, now, future } = history;
  const before = past.at(-1);
  return before ? { past: past.slice(0, -1), now: before, future: [now, ...future], gesture: null } : history;
}

export function redone(history: History): History {
  const [next, ...future] = history.future;
  return next ? { past: [...history.past, history.now], now: next, future, gesture: null } : history;
}

/** Knobs that were found in another script than the present one are dropped. */
export function withKnobs(history: History, script: string, knobs: Knob[]): History {
  return history.now.script === script && !history.now.knobs
    ? { ...history, now: { script, knobs } }
    : history;
}

import { createContext, use } from "react";
import type { Control } from "../../bridge/protocol/control.ts";
import type { StoredEvent } from "../../bridge/protocol/events.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";

/** What every panel of the run screen reads. */
export interface RunView {
  runId: string;
  /** The run at the timeline's position. */
  run: RunState;
  /** All of them, also those past the timeline's position. */
  events: readonly StoredEvent[];
  streams: ReadonlyMap<string, string>;
  streamedTokens: ReadonlyMap<string, number>;
  /** Whether the timeline stands before the run's end. */
  past: boolean;
  /** Whether the search can be changed: false in the past, and for a run that was only recorded. */
  steerable: boolean;
  /** The node in the inspector. */
  node: string;
  /** False while `node` merely follows the verifier's choice. */
  pinned: boolean;
  /** The match that is shown in place of the inspector. */
  match: string | null;
  /** Null follows the verifier's choice again. */
  select(node: string | null): void;
  showMatch(match: string | null): void;
  /** Where a limit of the run refuses it, the person is offered to raise that. `onDone` follows only if it is done. */
  control(control: Control, onDone?: () => void): void;
}

export const RunViewContext = createContext<RunView | null>(null);

export function useRunView(): RunView {
  const view = use(RunViewContext);
  if (!view) throw new Error("A panel of the run screen was mounted outside it.");
  return view;
}

/** The iteration that the search touched last, which after an override need not be the newest. */
export function currentIteration({ run, events }: Pick<RunView, "run" | "events">) {
  for (let index = run.seq - 1; index >= 0; index--) {
    const event = events[index]?.event;
    if (event?.type === "iteration.started" || event?.type === "iteration.seeded")
      return run.iterations.get(event.iteration);
  }
  return undefined;
}

import type { StoredEvent } from "../../../bridge/protocol/events.ts";
import { applyEvents, replay } from "../../../bridge/protocol/reducer.ts";
import type { RunState } from "../../../bridge/protocol/run-state.ts";

const STRIDE = 250;

/** Gives one run's state after any event. Checkpoints keep the cost from growing with the run's length. */
export function createRewinder(): (events: readonly StoredEvent[], seq: number) => RunState {
  const checkpoints: RunState[] = [];
  return (events, seq) => {
    const advance = (from: RunState | undefined, to: number) =>
      from ? applyEvents(from, events.slice(from.seq, to)) : replay(events.slice(0, to));
    const passed = Math.floor(seq / STRIDE);
    while (checkpoints.length < passed)
      checkpoints.push(advance(checkpoints.at(-1), (checkpoints.length + 1) * STRIDE));
    return advance(checkpoints[passed - 1], seq);
  };
}

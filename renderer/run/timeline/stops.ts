import type { StoredEvent } from "../../../bridge/protocol/events.ts";

/** The parts that a run is read in. */
export interface Stops {
  unit: "iteration" | "reply" | "call";
  /** The event that begins each part, and its number. */
  starts: { seq: number; label: number }[];
  /** The event after which each part is whole. */
  ends: number[];
}

export function stopsOf(events: readonly StoredEvent[]): Stops {
  const seqsOf = (type: string) => events.filter(({ event }) => event.type === type).map(({ seq }) => seq);
  const numbers = new Map<string | null, number>();
  const replies = events.flatMap(({ seq, event }) => {
    if (event.type !== "turn.started") return [];
    // As the transcript numbers it, which after a branch counts from the turn that was branched from.
    const label = (numbers.get(event.after) ?? 0) + 1;
    numbers.set(event.turn, label);
    return { seq, label };
  });
  if (replies.length > 0)
    return { unit: "reply", starts: replies, ends: replies.slice(1).map(({ seq }) => seq - 1) };
  const numbered = (type: string) => seqsOf(type).map((seq, index) => ({ seq, label: index + 1 }));
  const calls = numbered("call.added");
  if (calls.length > 0)
    return { unit: "call", starts: calls, ends: calls.slice(1).map(({ seq }) => seq - 1) };
  return { unit: "iteration", starts: numbered("iteration.started"), ends: seqsOf("iteration.finished") };
}

import { z } from "zod";
import { StoredEvent } from "../../protocol/events.ts";
import { replay } from "../../protocol/reducer.ts";
import { isActive } from "../../protocol/run-summary.ts";
import { damaged } from "./run-format.ts";

const LAST_DATE = 8.64e15;

/** Checks events from a file, and cuts their ties to the store and the process that they came from. */
export function adoptEvents(json: unknown, tags: Record<string, string>): StoredEvent[] {
  const parsed = z.array(StoredEvent).safeParse(json);
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw damaged(`events[${issue?.path.join(".")}]: ${issue?.message}`);
  }
  const events = parsed.data;
  checkOrder(events);
  const first = events[0]?.event;
  if (first?.type !== "run.created") throw damaged("it does not begin with run.created");
  // Its own tags would enter it in a benchmark or a study of this store.
  first.tags = tags;
  return withEnding(events);
}

/** A copy of a run that is under way does not go on, and so ends as interrupted. */
export function withEnding(events: StoredEvent[]): StoredEvent[] {
  const { status, seq, updatedAt } = replay(events);
  if (!isActive(status)) return events;
  const message = "It was exported before it ended.";
  return [
    ...events,
    { seq: seq + 1, at: updatedAt, event: { type: "run.status", status: "interrupted", message } },
  ];
}

/** Checks what the schema cannot: that events are numbered without gaps, and that nodes form a tree. */
function checkOrder(events: StoredEvent[]): void {
  const parents = new Map<string, string | null>();
  for (const [index, { seq, at, event }] of events.entries()) {
    if (seq !== index + 1) throw damaged(`event ${index + 1} is missing`);
    if (at < 0 || at > LAST_DATE) throw damaged(`event ${seq} has no valid time`);
    if (event.type === "run.created" && index > 0) throw damaged("it holds more than one run");
    if (event.type !== "node.added") continue;
    const { node, parent } = event;
    const isMoved = parents.has(node) && parents.get(node) !== parent;
    if (isMoved || (parent !== null && !parents.has(parent))) throw damaged(`event ${seq} breaks the tree`);
    parents.set(node, parent);
  }
}

import { counted, formatDollars } from "./benchmark.ts";
import { formatMetric } from "./evaluation.ts";
import type { Wait } from "./query.ts";
import type { Call, Query, RunState } from "./run-state.ts";
import { isActive } from "./run-summary.ts";
import { tokensOf } from "./tokens.ts";
import { replyOf } from "./transcript.ts";

// What a run is waiting for, in the words that the app, the terminal and MCP share.

/** Those that were sent, or wait to be sent again, and have no answer yet. */
export function openQueries({ status, queries }: RunState): Query[] {
  return isActive(status) ? [...queries.values()].filter(({ reply, error }) => !reply && !error) : [];
}

export function runningCall({ status, calls }: RunState): Call | undefined {
  return isActive(status)
    ? [...calls.values()].findLast(({ started, result }) => started && !result)
    : undefined;
}

/** Work that a pause lets finish, such as "3 replies". Null where there is none. */
export function workUnderWay(state: RunState): string | null {
  const { length } = openQueries(state);
  if (length > 0) return length === 1 ? "1 reply" : `${length} replies`;
  const call = runningCall(state);
  if (call) return call.tool;
  const busy = [...state.nodes.values()].filter((node) => node.state === "fit" || node.state === "render");
  return isActive(state.status) && busy.length > 0 ? counted(busy.length, "candidate") : null;
}

/** The wait that ends last. Queries to one service share it. */
export function longestWait(queries: Query[]): Wait | undefined {
  return queries.flatMap(({ wait }) => wait ?? []).sort((a, b) => b.until - a.until || b.try - a.try)[0];
}

export function describeWait({ cause, try: next, tries, until }: Wait, now: number): string {
  const when = until > now ? `in ${describeSeconds(Math.ceil((until - now) / 1000))}` : "waits its turn";
  return `Try ${next} of ${tries} ${when}: ${cause}`;
}

/** `tokens` is the estimate of all that has come for these queries so far. */
export function describeReplies(queries: Query[], tokens: number, now: number): string {
  const since = Math.min(...queries.map(({ sentAt }) => sentAt));
  const time = describeSeconds(Math.max(0, Math.floor((now - since) / 1000)));
  return `${tokens > 0 ? `about ${counted(tokens, "token")} so far` : "no token yet"}, ${time}`;
}

/** Null while no query is open. `tokens` are those so far, by query. */
export function describeQueries(
  state: RunState,
  tokens: ReadonlyMap<string, number>,
  now: number,
): string | null {
  const open = openQueries(state);
  const wait = longestWait(open);
  if (wait) return describeWait(wait, now);
  if (open.length === 0) return null;
  const sum = open.reduce((total, { id }) => total + (tokens.get(id) ?? 0), 0);
  return `Waiting for ${workUnderWay(state)}: ${describeReplies(open, sum, now)}`;
}

export function describeCallProgress({ used, loss, renders }: NonNullable<Call["progress"]>): string {
  return `${Math.floor(used * 100)}% of its budget, ${counted(renders, "render")}, PL about ${formatMetric(loss)}`;
}

/**
 * What a finished call took: its time, its renders, the tokens that its result adds to the agent's context, and an even
 * share of the price of the reply that made it.
 */
export function callFigures(state: RunState, { result, node, turn: id }: Call): string[] {
  if (!result) return [];
  const made = state.nodes.get(node ?? "");
  // Older records lack the count, but a candidate tells what went into it.
  const renders =
    result.renders ?? (made?.rendering?.views.length ? made.renders + state.task.inputCameras.length : 0);
  const turn = state.turns.get(id ?? "");
  const { cost = null, calls = [] } = (turn && replyOf(state, turn)) ?? {};
  const seconds = result.ms / 1000;
  return [
    seconds < 10 ? `${seconds.toFixed(1)} s` : describeSeconds(Math.round(seconds)),
    renders > 0 ? counted(renders, "render") : [],
    `about ${counted(Math.ceil(tokensOf(result.content)), "token")} back`,
    cost === null ? [] : formatDollars(cost / Math.max(1, calls.length)),
  ].flat();
}

function describeSeconds(seconds: number): string {
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

import { createPatch } from "diff";
import { describeLimits } from "../../protocol/control.ts";
import type { RunState, Turn } from "../../protocol/run-state.ts";
import { callsOf } from "../../protocol/transcript.ts";

/** What the model is told before its next reply, in words: what the person said and did, and why it goes on. */
export function messagesFor(state: RunState, last: Turn | undefined): string[] {
  const told = toTell(state, last).flatMap((intervention) => {
    if (intervention.kind === "raise")
      return `Your limits were raised to ${describeLimits(intervention.limits)}.`;
    if (intervention.kind === "hint") return `The person you work for says: ${intervention.text}`;
    if (intervention.kind !== "edit") return [];
    const [before, after] = [state.nodes.get(intervention.revises), state.nodes.get(intervention.node)];
    const outcome = after?.error ? ` It fails: ${after.error.message}` : "";
    const changes = patchOf(before?.script ?? "", after?.script ?? "");
    return `The person you work for changed ${intervention.revises}, making the candidate ${intervention.node}.${outcome}\n${changes}`;
  });
  if (last && submittedIn(state, last))
    return [...told, "The run goes on. Improve on your answer if you can, and submit again."];
  if (last?.calls.length === 0 && told.length === 0)
    return ["You called no tool. Go on with the task, or call submit to end it."];
  return told;
}

/** What happened since the newest turn. A turn whose reply never came is replaced, so its words are said again. */
function toTell(
  { turns, queries, interventions }: RunState,
  last: Turn | undefined,
): RunState["interventions"] {
  const isReplaced = (turn: Turn): boolean => {
    const reply = queries.get(turn.queries.at(-1) ?? "")?.reply;
    return turn.after === (last?.id ?? null) && (!reply || reply.stop === "length");
  };
  const since = [...turns.values()].findLast((turn) => !isReplaced(turn))?.seq ?? 0;
  return interventions.filter(({ seq }) => seq > since);
}

export function patchOf(before: string, after: string): string {
  return createPatch("script", before, after, "", "", { context: 1 }).replace(/^[^@]*/, "");
}

/** The candidate that a turn submitted. */
export function submittedIn(state: RunState, turn: Turn): string | null {
  const call = callsOf(state, turn).findLast(
    ({ tool, result }) => tool === "submit" && result?.isError === false,
  );
  return call ? JSON.parse(call.input).candidate : null;
}

import type { Reply } from "./query.ts";
import type { Call, RunState, Turn } from "./run-state.ts";

/** Whether Gymbal holds a conversation with a model in this run, in place of a tree search. */
export function isConversation({ kind, config }: Pick<RunState, "kind" | "config">): boolean {
  return kind === "search" && Boolean(config.tools);
}

/** The conversation up to a turn, from its first. */
export function turnsUpTo({ turns }: RunState, last: string | null): Turn[] {
  const line: Turn[] = [];
  for (
    let turn = turns.get(last ?? "");
    turn && line.length < turns.size;
    turn = turns.get(turn.after ?? "")
  ) {
    line.unshift(turn);
  }
  return line;
}

export function callsOf({ calls }: RunState, turn: Turn): Call[] {
  return turn.calls.flatMap((id) => calls.get(id) ?? []);
}

/** Null until a whole reply has come. */
export function replyOf({ queries }: RunState, turn: Turn): Reply | null {
  const reply = queries.get(turn.queries.at(-1) ?? "")?.reply;
  return reply && (reply.stop ?? "end") === "end" ? reply : null;
}

/** What a person has said or changed since the newest turn began, which the model has not heard of. */
export function unheard({ turns, interventions }: RunState): RunState["interventions"] {
  const since = [...turns.values()].at(-1)?.seq ?? 0;
  return interventions.filter(({ seq, kind }) => seq > since && kind !== "edit-call" && kind !== "raise");
}

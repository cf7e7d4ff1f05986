import { BREVITY } from "../../agents/ask.ts";
import { fenced } from "../../agents/prompts/templates.ts";
import type { Message } from "../../models/model.ts";
import type { Omitted } from "../../protocol/events.ts";
import type { PromptPart } from "../../protocol/query.ts";
import type { RunState, Turn } from "../../protocol/run-state.ts";
import { callsOf, replyOf, turnsUpTo } from "../../protocol/transcript.ts";
import type { Blobs } from "../../store/blobs.ts";
import { readParts } from "../prompt-parts.ts";

/** Maximum length of a result in the summary of early turns. Its candidate, error and PL come first. */
const SUMMARY_CHARACTERS = 600;
const NO_PICTURE: PromptPart = { type: "text", text: "(This picture is left out, to save room.)" };

const textOf = (parts: PromptPart[]): string =>
  parts.flatMap((part) => (part.type === "text" ? part.text : [])).join("\n");

/** All that the model is sent for a turn: the whole conversation before it, less what the turn says is omitted. */
export async function historyOf(state: RunState, blobs: Blobs, last: Turn): Promise<Message[]> {
  const line = turnsUpTo(state, last.id);
  const { pictures, texts } = last.omitted;
  const messages: Message[] = [];
  const say = async (parts: PromptPart[]): Promise<void> => {
    if (parts.length > 0) messages.push({ role: "user", content: await readParts(blobs, parts) });
  };
  // The first message holds the goal, so it always stays whole.
  await say([...(line[0]?.message ?? []), ...summarize(state, line.slice(0, texts))]);
  for (const [index, turn] of line.entries()) {
    if (index < texts) continue;
    if (index > 0) await say(turn.message);
    const reply = turn === last ? null : replyOf(state, turn);
    if (!reply) continue;
    if (turn.queries.length > 1) messages.push({ role: "user", content: [BREVITY] });
    messages.push({ role: "assistant", text: reply.text, calls: reply.calls, native: reply.native });
    for (const [at, { result }] of callsOf(state, turn).entries()) {
      const parts = (result?.content ?? []).map((part) =>
        part.type === "image" && index < pictures ? NO_PICTURE : part,
      );
      const call = reply.calls?.[at]?.id ?? "";
      messages.push({
        role: "tool",
        call,
        content: await readParts(blobs, parts),
        isError: result?.isError ?? true,
      });
    }
  }
  return messages;
}

/**
 * What to omit next, when a turn with `earlier` turns before it does not fit. Old pictures go first, then old turns
 * are summarised. Half of what is left goes at once, since each change loses the service's cache. Null if all is gone.
 */
export function omitMore({ pictures, texts }: Omitted, earlier: number): Omitted | null {
  const halfway = (from: number, to: number): number => Math.ceil((from + to) / 2);
  if (pictures < earlier - 1) return { pictures: halfway(pictures, earlier - 1), texts };
  return texts < earlier ? { pictures, texts: halfway(texts, earlier) } : null;
}

/** Keeps what was learned: the model's own words, each call's outcome, and the best script. */
function summarize(state: RunState, turns: Turn[]): PromptPart[] {
  if (turns.length === 0) return [];
  const lines = turns.flatMap((turn, index) => [
    index > 0 && turn.message.length > 0 && `You were told: ${textOf(turn.message)}`,
    replyOf(state, turn)?.text && `You wrote: ${replyOf(state, turn)?.text}`,
    ...callsOf(state, turn).map(({ tool, node, result }) => {
      const made = state.nodes.get(node ?? "");
      const what = made ? ` (from ${made.parent}; ${made.note.slice(0, SUMMARY_CHARACTERS)})` : "";
      return `You called ${tool}${what}: ${textOf(result?.content.slice(0, 1) ?? []).slice(0, SUMMARY_CHARACTERS)}`;
    }),
  ]);
  const best = state.nodes.get(state.selected ?? "");
  const script = best?.parent
    ? `The script of ${best.id}, your best candidate:\n${fenced(best.script ?? "")}`
    : "";
  const heading = "To save room, your first turns are summarised here.";
  return [{ type: "text", text: [heading, ...lines, script].filter(Boolean).join("\n\n") }];
}

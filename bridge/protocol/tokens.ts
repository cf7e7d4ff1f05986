import type { RunState, Turn } from "./run-state.ts";
import { callsOf, replyOf, turnsUpTo } from "./transcript.ts";

/** These are assumptions, stated in docs/models.md. A cap goes by what replies report. */
export const CHARACTERS_A_TOKEN = 3;
export const TOKENS_A_PICTURE = 800;

/** A rough count, for a prompt that is yet to be sent or one on record. */
export function tokensOf(parts: ({ type: "text"; text: string } | { type: "image" })[]): number {
  return parts.reduce(
    (sum, part) => sum + (part.type === "text" ? part.text.length / CHARACTERS_A_TOKEN : TOKENS_A_PICTURE),
    0,
  );
}

export interface TurnTokens {
  /** The whole conversation before the reply, which every query sends again. */
  input: number;
  output: number;
  /** What its calls returned, which the next query adds. */
  results: number;
}

/**
 * A rough count for each turn up to `last`, from what is on record. That leaves out the tools' descriptions and any
 * hidden thinking, and ignores that a full context drops old pictures.
 */
export function estimateTurns(state: RunState, last: string | null): Map<Turn, TurnTokens> {
  const estimates = new Map<Turn, TurnTokens>();
  let before = 0;
  for (const turn of turnsUpTo(state, last)) {
    // Only the first query's record holds the system prompt.
    const opening = turn.after === null ? state.queries.get(turn.queries[0] ?? "")?.prompt : undefined;
    const { text = "", calls = [] } = replyOf(state, turn) ?? {};
    const input = before + tokensOf(opening ?? turn.message);
    const output = (text + calls.map((call) => call.input).join("")).length / CHARACTERS_A_TOKEN;
    const results = tokensOf(callsOf(state, turn).flatMap(({ result }) => result?.content ?? []));
    estimates.set(turn, { input, output, results });
    before = input + output + results;
  }
  return estimates;
}

import type { RunState } from "../../../bridge/protocol/run-state.ts";
import { CHARACTERS_A_TOKEN, estimateTurns, TOKENS_A_PICTURE } from "../../../bridge/protocol/tokens.ts";
import { replyOf } from "../../../bridge/protocol/transcript.ts";
import { formatCount } from "../../kit/format.ts";

export const ESTIMATE_NOTE =
  `The endpoint reported no usage. This counts ${CHARACTERS_A_TOKEN} characters as a token and a picture as ` +
  `${TOKENS_A_PICTURE}, and leaves out thinking and the tools' descriptions.`;

interface Tokens {
  input: number;
  output: number;
}

/** An estimate for the replies that came with no usage, on every branch. Null where there is none. */
export function unreportedTokens(run: RunState): Tokens | null {
  const estimates = [...run.turns.values()]
    .filter((turn) => replyOf(run, turn)?.inputTokens === null)
    .flatMap((turn) => estimateTurns(run, turn.id).get(turn) ?? []);
  const sum = (side: keyof Tokens) => estimates.reduce((total, each) => total + each[side], 0);
  return estimates.length > 0 ? { input: sum("input"), output: sum("output") } : null;
}

export function describeEstimate({ input, output }: Tokens): string {
  return `${formatCount(Math.round(input))} tokens in, ${formatCount(Math.round(output))} out (estimate)`;
}

import type { Role } from "../protocol/query.ts";
import { TOKENS_A_PICTURE } from "../protocol/tokens.ts";

/** Assumptions for estimates, stated in docs/models.md. A spending cap uses the token counts that replies report. */
export const TOKENS = { prompt: 400, picture: TOKENS_A_PICTURE, reply: 300 };

/** Queries of one kind that an agent expects to ask, with the tokens of each. */
export interface Demand {
  role: Role;
  model: string;
  count: number;
  inputTokens: number;
  outputTokens: number;
}

import { z } from "zod";
import { BlobRef } from "./evaluation.ts";

export const Role = z.enum(["brainstormer", "editor", "verifier"]);
export type Role = z.infer<typeof Role>;

export const PromptPart = z.discriminatedUnion("type", [
  z.object({ type: z.literal("text"), text: z.string() }),
  z.object({ type: z.literal("image"), image: BlobRef }),
]);
export type PromptPart = z.infer<typeof PromptPart>;

export const Reply = z.object({
  text: z.string(),
  /** Null where the endpoint reports no usage. */
  inputTokens: z.number().nullable(),
  outputTokens: z.number().nullable(),
  /** US dollars. Null where the model's price is not known. */
  cost: z.number().nullable(),
  latencyMs: z.number(),
  retries: z.number().int(),
});
export type Reply = z.infer<typeof Reply>;

/** One Before/After pair, or an instruction that led to none. */
export const Edit = z.object({
  instruction: z.string(),
  /** The id of the query that wrote the pair. Null for an edit that no model made. */
  query: z.string().nullable(),
  before: z.string(),
  after: z.string(),
  /** `ambiguous` matched several places and was applied to the first. */
  outcome: z.enum(["applied", "ambiguous", "no-match", "unparsable"]),
  /** The lines that it wrote in the finished script, from 1, inclusive. Null where it was not applied. */
  lines: z.tuple([z.number().int(), z.number().int()]).nullable(),
});
export type Edit = z.infer<typeof Edit>;

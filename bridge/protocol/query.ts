import { z } from "zod";
import { BlobRef } from "./evaluation.ts";

export const Role = z.enum(["brainstormer", "editor", "verifier", "agent"]);
export type Role = z.infer<typeof Role>;

export const PromptPart = z.discriminatedUnion("type", [
  z.object({ type: z.literal("text"), text: z.string() }),
  z.object({ type: z.literal("image"), image: BlobRef }),
]);
export type PromptPart = z.infer<typeof PromptPart>;

/** Null or absent leaves a value to the service. */
export const ModelSettings = z.object({
  temperature: z.number().min(0).max(2).nullish(),
  effort: z.enum(["none", "minimal", "low", "medium", "high", "xhigh", "max"]).nullish(),
  /** Thinking counts towards it. */
  maxTokens: z.number().int().min(1).nullish(),
});
export type ModelSettings = z.infer<typeof ModelSettings>;

/** `length` is a reply that was cut short, and `filter` one that the service held back. */
export const StopReason = z.enum(["end", "length", "refusal", "filter"]);
export type StopReason = z.infer<typeof StopReason>;

/** What cut a reply short: the output limit, a full context, its own repeating, or the run's time limit. */
export const CutCause = z.enum(["limit", "context", "loop", "time"]);
export type CutCause = z.infer<typeof CutCause>;

/** `input` is JSON as the model wrote it, so it may not parse. */
export const ToolCall = z.object({ id: z.string(), name: z.string(), input: z.string() });
export type ToolCall = z.infer<typeof ToolCall>;

/** What some tries were billed, as far as the service reported it. */
export const Paid = z.object({
  inputTokens: z.number(),
  outputTokens: z.number(),
  cost: z.number().nullable(),
});
export type Paid = z.infer<typeof Paid>;

/** A query is waiting to be sent, or sent again. */
export const Wait = z.object({
  /** Such as "Anthropic limits the rate (429 Slow down.)". */
  cause: z.string(),
  /** The try that comes next, from 1, and how many it gets in all. */
  try: z.number().int(),
  tries: z.number().int(),
  /** In milliseconds since 1970. Queries that wait for one service go one by one after that. */
  until: z.number(),
});
export type Wait = z.infer<typeof Wait>;

export const Reply = z.object({
  text: z.string(),
  /** Null where the endpoint reports no usage. */
  inputTokens: z.number().nullable(),
  outputTokens: z.number().nullable(),
  /** US dollars, with those of `failedTries`. Null where the model's price is not known. */
  cost: z.number().nullable(),
  latencyMs: z.number(),
  retries: z.number().int(),
  /** Absent means `end`. */
  stop: StopReason.optional(),
  /** With the stop `length`. Absent means `limit`. */
  cutBy: CutCause.optional(),
  /** The id that the service gave for the model that answered. Aliases move. */
  model: z.string().optional(),
  /** Parts of `inputTokens`. */
  cacheReadTokens: z.number().optional(),
  cacheWriteTokens: z.number().optional(),
  /** The part of `outputTokens` that went into thinking. */
  reasoningTokens: z.number().optional(),
  /** Tries before this one that broke off. The reply's own token counts leave them out. */
  failedTries: Paid.optional(),
  /** The model refuses text alone, so a picture of noise went with the prompt, as in the paper. */
  noisePicture: z.boolean().optional(),
  calls: z.array(ToolCall).optional(),
  /** What the service wants back with this reply in a later turn, such as signed thinking. Only its provider reads it. */
  native: z.json().optional(),
});
export type Reply = z.infer<typeof Reply>;

/** One Before/After pair, or an instruction that led to none. */
export const Edit = z.object({
  instruction: z.string(),
  /** The id of the query that wrote the pair. Null for an edit that no model made. */
  query: z.string().nullable(),
  before: z.string(),
  after: z.string(),
  /** `ambiguous` matched several places and was applied to the first. `conflict` met an earlier edit's lines. */
  outcome: z.enum([
    "applied",
    "ambiguous",
    "no-match",
    "unparsable",
    "conflict",
    "cut-reply",
    "refused-reply",
    "filtered-reply",
  ]),
  /** Why it was not applied, where the outcome alone does not say. */
  detail: z.string().optional(),
  /** The lines that it wrote in the finished script, from 1, inclusive. Null where it was not applied. */
  lines: z.tuple([z.number().int(), z.number().int()]).nullable(),
});
export type Edit = z.infer<typeof Edit>;

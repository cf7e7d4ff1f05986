import { z } from "zod";
import { RunConfig } from "./run-config.ts";
import { QUALITIES, RenderSettings } from "./settings.ts";

export const DatasetFormat = z.enum(["parquet", "jsonl"]);
export type DatasetFormat = z.infer<typeof DatasetFormat>;

/** What a data set leaves out unless it is asked for. Only solutions leave out the built-in tasks. */
export const Reserved = z.enum(["heldout", "official", "builtin", "evaluation-views"]);
export type Reserved = z.infer<typeof Reserved>;

/** `answer` is for supervised training of a judge, `preference` for DPO, and `views` for a model of one's own. */
export const PairForm = z.enum(["answer", "preference", "views"]);
export type PairForm = z.infer<typeof PairForm>;

const Common = z.object({
  format: DatasetFormat.default("parquet"),
  include: z.array(Reserved).default([]),
});
/** Each is an id or a group's name, after `run:`, `benchmark:`, `group:` or `judging:` where it could be two. */
const sources = z.array(z.string().min(1)).min(1);

/** `POST /api/datasets`, answered with a zip of the file and its card. */
export const DatasetRequest = z.discriminatedUnion("kind", [
  Common.extend({
    kind: z.literal("transcripts"),
    sources,
    /** Null keeps every reward above 0. */
    minReward: z.number().min(-1).max(1).nullable().default(null),
  }),
  Common.extend({
    kind: z.literal("pairs"),
    sources,
    form: PairForm.default("answer"),
    /** Takes the prompt of the `difference:` verifier in place of the paper's. */
    difference: z.boolean().default(false),
    prompts: RunConfig.shape.prompts,
  }),
  Common.extend({
    kind: z.literal("solutions"),
    selection: z.string().trim().min(1),
    /** Null takes the whole selection, which must then have an end. */
    count: z.number().int().min(1).nullable().default(null),
    seed: RunConfig.shape.seed,
    settings: RenderSettings.default(QUALITIES.draft),
    timeoutSeconds: RunConfig.shape.timeoutSeconds,
  }),
]);
export type DatasetRequest = z.output<typeof DatasetRequest>;
export type RequestFor<Kind extends DatasetRequest["kind"]> = Extract<DatasetRequest, { kind: Kind }>;

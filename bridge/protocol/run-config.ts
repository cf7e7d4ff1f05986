import { z } from "zod";
import { LIMITS, limitedText } from "./limits.ts";
import { ModelSettings, Role } from "./query.ts";
import { QUALITIES, RenderSettings } from "./settings.ts";

export const Mode = z.enum(["tune", "leap"]);
export type Mode = z.infer<typeof Mode>;

export const RunConfig = z.object({
  /** An id, or the path of an instance folder. */
  task: z.string().min(1),
  /** A name that `GET /api/agents` lists, such as `fit`, or a model such as `openai/gpt-5.6-terra`. */
  generator: z.string().min(1).default("fit"),
  /** The code editor's model. Null means the generator's. */
  editor: z.string().min(1).nullable().default(null),
  /** `pixel`, `oracle`, `person`, or a model. */
  verifier: z.string().min(1).default("pixel"),
  depth: z.number().int().min(1).max(200).default(3),
  breadth: z.number().int().min(1).max(64).default(4),
  /** Shuffled tournaments an iteration (the paper's Algorithm 1). */
  k: z.number().int().min(1).max(256).default(1),
  variant: z.enum(["alternate", "tune", "leap"]).default("alternate"),
  seed: z.number().int().min(0).default(0),
  /**
   * How long `fit` or the tool agent may work. Null gives `fit` a fixed number of renders, so that a seed reproduces a
   * run.
   */
  minutes: z.number().positive().nullable().default(null),
  /** Whether agents read the task's description. They always do where the goal is text alone. */
  useDescription: z.boolean().default(false),
  maxQueries: z.number().int().min(1).nullable().default(null),
  /** Model queries in flight at once. */
  concurrency: z.number().int().min(1).max(64).default(16),
  /** What the run's result is scored with. */
  settings: RenderSettings.default(QUALITIES.standard),
  /** Cheaper settings for the search itself. Only the start and the selected script then get `settings`. */
  draft: RenderSettings.nullable().default(null),
  /** For one script with its renders. Null allows 60 s for the script and scales with the settings. */
  timeoutSeconds: z.number().positive().nullable().default(null),
  /** Replaces the task's input views. */
  inputCameras: z.array(z.string()).min(1).nullable().default(null),
  /** Prompt templates by name, in place of the built-in ones. */
  prompts: z.record(z.string(), limitedText({ ...LIMITS.prompt, trimmed: false })).default({}),
  // Later fields have no default: stored configs lack them.
  /** Temperature, reasoning effort and output limit, for each role. */
  modelSettings: z.partialRecord(Role, ModelSettings.strict()).optional(),
  /** US dollars for model queries, resumes included. */
  maxCost: z.number().positive().nullish(),
  /** The tools to keep or, each after a minus, to take away. A run records those that it had. */
  tools: z.array(z.string()).nullish(),
  /** Tool calls that the tool agent may make. */
  maxSteps: z.number().int().min(1).max(10_000).nullish(),
  /** Of a training episode: only PL is measured. */
  training: z.boolean().optional(),
  /** Of an outside program: a hash of its command and its files. Gymbal sets it. */
  programHash: z.string().optional(),
});
export type RunConfig = z.infer<typeof RunConfig>;
export type RunConfigInput = z.input<typeof RunConfig>;

/** What the nodes of a run's tree are rendered with. */
export function searchSettings({ draft, settings }: RunConfig): RenderSettings {
  return draft ?? settings;
}

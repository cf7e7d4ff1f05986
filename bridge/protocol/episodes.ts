import { z } from "zod";
import type { Failure } from "./evaluation.ts";
import { RunConfig } from "./run-config.ts";
import type { RunSummary } from "./run-summary.ts";
import { QUALITIES, RenderSettings } from "./settings.ts";
import type { Family } from "./task.ts";

const Name = z.string().trim().min(1).max(200);
const Count = z.number().int().min(0);

/** `POST /api/episodes`, answered with a `StartedEpisode`. */
export const StartEpisode = z.strictObject({
  /** A selection, which may be one id or folder. */
  tasks: z.string().min(1),
  /** The same selection, seed and draw give the same task. */
  seed: Count.default(0),
  draw: Count.default(0),
  resolution: RenderSettings.shape.resolution.default(QUALITIES.draft.resolution),
  samples: RenderSettings.shape.samples.default(QUALITIES.draft.samples),
  denoise: z.boolean().default(QUALITIES.draft.denoise),
  maxSteps: z.number().int().min(1).max(1000).default(10),
  /** `tune` is left out unless it is named here. `+tune` adds it to the others. */
  tools: RunConfig.shape.tools,
  useDescription: RunConfig.shape.useDescription,
  timeoutSeconds: RunConfig.shape.timeoutSeconds,
  /** Adds to each observation the same as a chat message. With `tools`, the first asks for calls, not for a script. */
  messages: z.union([z.boolean(), z.literal("tools")]).default(false),
  /** Its rollout is listed under this name, such as that of a batch. */
  group: Name.default("default"),
  policy: Name.default("policy"),
  /** The chance that it is recorded. */
  record: z.union([z.boolean().transform(Number), z.number().min(0).max(1)]).default(1),
  /** It expires after this many seconds without a step. */
  idleSeconds: z.number().positive().max(86_400).default(1800),
});
export type StartEpisode = z.output<typeof StartEpisode>;

/** `POST /api/episodes/:id/step`, answered with a `StepResult`. `reply` is a model's text with a script in it. */
export const Action = z.union(
  [
    z.strictObject({ script: z.string() }),
    z.strictObject({ reply: z.string() }),
    z.strictObject({ tool: z.string(), input: z.unknown().default({}) }),
  ],
  { error: 'Give {"script": …}, {"reply": …} or {"tool": …, "input": …}' },
);
export type Action = z.output<typeof Action>;

/** Pictures are PNG files in base 64. */
export type MessagePart = { type: "text"; text: string } | { type: "image"; png: string };

/** All that a policy may see: no reward, and nothing from an evaluation-only view. */
export interface Observation {
  /** The latest candidate, at first the start. */
  candidate: string;
  script: string;
  /** Its input views. Empty where it failed. */
  renders: { camera: string; png: string }[];
  goal: { camera: string; png: string }[];
  /** Of this step's script or call. */
  error: Failure | { kind: "tool"; message: string; line: null } | null;
  /** What the script printed. */
  output: string;
  /** Of a tool call. */
  result?: { value: Record<string, unknown>; pictures: { caption: string; png: string }[] };
  message?: MessagePart[];
}

export interface StartedEpisode {
  id: string;
  /** Whether it is stored, as the run with the same id. */
  recorded: boolean;
  /** The id that `tasks` takes. For the trainer, since a folder's path leads to the goal. */
  taskId: string;
  task: { id: string; family: Family; description: string | null; cameras: string[] };
  tools: { name: string; description: string; parameters: unknown }[];
  observation: Observation;
}

export interface StepResult {
  observation: Observation;
  /** That of the candidate which the step made or submitted. Null where there is none. Not to be added up. */
  reward: number | null;
  /** By `submit`, or by the only step. */
  terminated: boolean;
  /** By the last of several steps. */
  truncated: boolean;
  /** For the trainer. PL is on all views, and null without a candidate that ran. `disqualified` says why a PL earns nothing. */
  info: { steps: number; pl: number | null; startPl: number; disqualified: string | null };
}

/** `POST /api/episodes/:id/end`. An episode's reward is its last step's that had one. */
export interface EndedEpisode {
  id: string;
  reward: number | null;
  steps: number;
}

/** `GET /api/rollouts/groups`, latest first. */
export interface RolloutGroup {
  group: string;
  rollouts: number;
  /** Of their rewards. Null while none has one. */
  lowest: number | null;
  mean: number | null;
  highest: number | null;
  latestAt: number;
}

/** `GET /api/rollouts?group=&order=&limit=&offset=`. Those with no reward come last. */
export interface Rollout {
  run: RunSummary;
  reward: number | null;
  steps: number;
  /** The candidate that earned the reward, and why it failed if it did. */
  node: string | null;
  error: string | null;
}

export const RolloutQuery = z.object({
  group: z.string(),
  order: z.enum(["worst", "best"]).default("worst"),
  limit: z.coerce.number().int().min(0).default(100),
  offset: z.coerce.number().int().min(0).default(0),
});
export type RolloutQuery = z.output<typeof RolloutQuery>;

export function formatReward(reward: number | null): string {
  return reward === null ? "–" : reward.toFixed(3);
}

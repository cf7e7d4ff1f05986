import sharp from "sharp";
import { z } from "zod";
import type { Failure } from "../../protocol/evaluation.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { Explanation } from "../../protocol/explanation.ts";
import type { JobRequest, JobValue } from "../../protocol/jobs.ts";
import type { RenderSettings } from "../../protocol/settings.ts";
import { validate } from "../../support/validate.ts";
import type { Candidate, GoalPicture, Picture, ProposalRequest } from "../agent.ts";

export interface Outcome extends Candidate {
  error: Failure | null;
  /** What the script printed. */
  output: string;
  warnings: string[];
}

/**
 * All that a tool can reach during one call. Nothing here gives out the goal script, the goal's geometry, an
 * evaluation-only view or a score from them.
 */
export interface ToolContext {
  signal: AbortSignal;
  seed: number;
  settings: RenderSettings;
  /** The input views. */
  cameras: string[];
  /** Whether the object is built from nothing, on an empty stage, and the goal has a silhouette. */
  isOnStage: boolean;
  /** Whether moving a camera is part of the task. */
  camerasMove: boolean;
  /** What remains of the run's time limit. Infinite without one. */
  secondsLeft: number;
  /** Empty where the goal is text alone. */
  goal(): Promise<GoalPicture[]>;
  /** See `ProposalRequest`. */
  viewDistance(): Promise<number | null>;
  /** The same views, for a model's eyes. On a stage they are large and clean, whatever the run's settings. */
  largeGoal(): Promise<Picture[]>;
  /** Throws for an unknown id. */
  script(id: string): string;
  /** Throws for a candidate whose script has not run. */
  candidate(id: string): Promise<Candidate & { parent: string | null }>;
  /** `parent` only places it in the tree: every script runs in the untouched scene. */
  add(script: string, facts: { parent: string; note?: string; renders?: number }): Promise<Outcome>;
  /** A trial that leaves no candidate. */
  render: ProposalRequest["render"];
  /** Reports a search's progress to the live view. */
  report?: ProposalRequest["report"];
  explain(script: string, against: string): Promise<Explanation>;
  /** Runs a script, and asks about the scene that it leaves. */
  inBlender<Kind extends "look" | "outline" | "apiDocs" | "projections" | "shapes">(
    script: string,
    request: JobRequest & { kind: Kind },
  ): Promise<{ value: JobValue<Kind>; images: Picture[] }>;
  /** Makes a candidate the answer. Throws if its script failed. */
  submit(id: string): Promise<void>;
}

export interface ToolResult {
  value: Record<string, unknown>;
  pictures?: { caption: string; png: Uint8Array }[];
}

/** One tool, as the built-in agent, MCP and `--system` all offer it. */
export interface Tool {
  name: string;
  description: string;
  input: z.ZodObject;
  /** It makes no candidate, and does not end the episode. */
  readOnly: boolean;
  /** Left out where the goal is text alone. */
  needsPictures?: boolean;
  /** It compares pixel with pixel, and so is left out where the goal shows another subject. */
  needsSameSubject?: boolean;
  /** Checks the input. An `InputError` is the caller's mistake, and goes back to it. */
  run(input: unknown, context: ToolContext): Promise<ToolResult>;
}

export function defineTool<Input extends z.ZodObject>(
  tool: Omit<Tool, "input" | "run"> & {
    input: Input;
    run(input: z.output<Input>, context: ToolContext): Promise<ToolResult>;
  },
): Tool {
  return { ...tool, run: async (input, context) => tool.run(validate(tool.input, input), context) };
}

export const CandidateId = z.string().describe(`A candidate's id, such as "c1", or "${START_NODE}"`);

export function captioned(subject: string, views: Picture[]): NonNullable<ToolResult["pictures"]> {
  return views.map(({ camera, png }) => ({ caption: `${subject}, from ${camera}:`, png }));
}

/** With their sizes, since `measure` takes pixels. */
export function captionedGoal(views: Picture[]): Promise<NonNullable<ToolResult["pictures"]>> {
  return Promise.all(
    views.map(async ({ camera, png }) => {
      const { width, height } = await sharp(png).metadata();
      return { caption: `The goal, from ${camera} (${width} by ${height} pixels):`, png };
    }),
  );
}

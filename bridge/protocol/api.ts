import { z } from "zod";
import { Breakpoint, Script } from "./control.ts";
import type { View } from "./evaluation.ts";
import type { Progress } from "./events.ts";
import { RunConfig } from "./run-config.ts";
import type { RunSummary } from "./run-summary.ts";
import type { Environment } from "./settings.ts";
import type { TaskInfo } from "./task.ts";

/** The body of every answer with a status of 400 or more. */
export interface ApiError {
  error: { message: string };
}

/** `POST /api/runs`, answered with `{id}`. */
export const StartRun = z.object({
  config: RunConfig,
  /** Holds the run before its first brainstorm. */
  paused: z.boolean().default(false),
  breakpoints: z.array(Breakpoint).default([]),
});

/** `POST /api/runs/:id/try`, answered with an `Evaluation`. The run is left as it was. */
export const TryScript = z.object({ script: Script });

/** `GET /api/runs?limit=&offset=`, newest first. */
export interface RunPage {
  runs: RunSummary[];
  total: number;
}

/** `GET /api/tasks/detail?task=`. Renders the input views of start and goal on first use. */
export interface TaskDetail {
  task: TaskInfo;
  startScript: string;
  start: View[];
  goal: View[];
  /** Faults that do not stop a run, such as a missing texture. */
  warnings: string[];
}

/** For `GET /api/tasks/thumbnail?task=&side=`, and `GET /api/tasks/preview?task=&side=&camera=`. Both answer with a PNG. */
export const TaskSide = z.enum(["start", "goal"]);
export type TaskSide = z.infer<typeof TaskSide>;

/** `GET /api/status`. Cheap: it starts nothing. */
export interface BridgeStatus {
  version: string;
  /** Null until a Blender has been started. */
  environment: Environment | null;
  /** Set-up work under way, such as installing Blender. */
  progress: Progress | null;
  workers: {
    pid: number;
    state: "starting" | "idle" | "busy";
    jobs: number;
    /** Set for a worker that takes its jobs from the queue. */
    machine?: { host: string; environment: Environment };
  }[];
  queued: number;
}

/** One line of `gymbal doctor` and of `GET /api/doctor`. */
export interface Check {
  name: string;
  /** `missing` is for what Gymbal works without. */
  status: "ok" | "missing" | "failed";
  detail: string;
  remedy: string | null;
}

/** `GET /api/providers`. Says whether a key is set, never what it is. */
export interface ProviderInfo {
  /** The part of a model's name before the slash. */
  id: string;
  title: string;
  /** Null for an endpoint that needs no key. */
  keyVariable: string | null;
  ready: boolean;
  /** Full names, to offer as suggestions. */
  models: string[];
}

/**
 * `GET /api/examples`: recorded runs that ship with Gymbal. `POST /api/examples/:name` opens one and answers with
 * `{id}`, and `GET /api/examples/:name/picture` shows its start, result and goal.
 */
export interface ExampleRun {
  name: string;
  title: string;
  summary: string;
}

import type { Difficulty } from "../bridge/protocol/task.ts";
import type { Random } from "../bridge/support/random.ts";

/** One start and goal pair on a base scene. */
export interface Instance {
  startScript: string;
  goalScript: string;
  /** How the goal differs from the start, in words and without the goal's numbers. */
  description: string;
  change: "values" | "structure";
}

export interface BaseScene {
  title: string;
  /** A Python module under `tasks/`, such as `lighting.bedroom`, whose `build()` fills an empty scene. */
  module: string;
  /** `Camera1` is the comprehensive view; it and `Camera2` are the input views. */
  cameras: string[];
  /** Must draw from `random` alone. `index` counts this scene's instances from 0. */
  instance(random: Random, difficulty: Difficulty, index: number): Instance;
}

import { z } from "zod";
import type { Failure } from "./evaluation.ts";

// Lines count from 1, in the script that is explained. Each answer is traced on first need, and cached.

/** Why an edit did nothing, or did too much. */
export const CAUSE_KINDS = [
  "overwritten",
  "linked",
  "animated",
  "driven",
  "clamped",
  "disconnected",
  "unused",
  "hidden",
  "out-of-view",
  "shared",
  "ignored",
  "baked",
  "no-effect",
  "floating",
] as const;
export type CauseKind = (typeof CAUSE_KINDS)[number];

/** Null where there is none, as before a new object. A link, a new node or a mesh is described in words. */
export const SceneValue = z.union([z.null(), z.boolean(), z.number(), z.string(), z.array(z.number())]);
export type SceneValue = z.infer<typeof SceneValue>;

export interface Change {
  /** Such as `objects["Cube"].location` or `materials["Paint"].nodes["Mix"].inputs["Fac"]`. */
  path: string;
  before: SceneValue;
  after: SceneValue;
  /** The line that last wrote it: for a helper function, the call with the value. Null if none does any more. */
  line: number | null;
  /** The line inside a helper function that made the write, where that is not `line`. */
  helperLine?: number;
  /** The edited line that the value comes from, such as a constant's, where that is not `line`. */
  editLine?: number;
  /** The objects that it touches, with their children. Empty for the world. */
  objects: string[];
  /** Set where it touches only the faces that have this material. */
  material?: string;
}

export interface Cause {
  kind: CauseKind;
  /** The line of the edit. */
  line: number;
  /** What happened, then the remedy. */
  message: string;
  /** The last sentence of `message`. */
  remedy: string;
  /** The other line that the message names, such as the one that overwrites. */
  otherLine?: number;
}

/**
 * `GET /api/runs/:id/nodes/:node/explanation` explains a node against its parent, and `POST` with `{script}`
 * explains that script against the node. Both lists are in line order. A task that is gone gives status 404.
 */
export interface Explanation {
  changes: Change[];
  causes: Cause[];
  /** Set if the script fails. The lists are then empty, as they are for a node with no parent or no script. */
  error: Failure | null;
}

/** An object with one of its materials. */
export interface Surface {
  object: string;
  material: string | null;
  /** The lines that set the object, its parents or its data, and those that set the material. The best come first. */
  objectLines: number[];
  materialLines: number[];
}

/** In place of a node's id, for the scene that the goal script leaves. For the researcher alone. */
export const GOAL_SCENE = "goal";

/** `GET /api/runs/:id/nodes/:node/lights?camera=&x=&y=` lists these. It takes `of` as `surfaces` does. */
export interface LightShare {
  /** An `object` has a material that glows. */
  kind: "light" | "object" | "world";
  name: string;
  /** Of the luminance at that place, from 0 to 1. */
  share: number;
  lines: number[];
}

/**
 * `GET /api/runs/:id/nodes/:node/surfaces?camera=`. It has the render's shape, but a size of its own. With `&of=`, it
 * maps the scene of another node or `GOAL_SCENE`. Lines are always those of `:node`.
 */
export interface SurfaceMap {
  width: number;
  height: number;
  surfaces: Surface[];
  /** Run-length pairs of a count and an index into `surfaces`, from the top left. -1 is the world. */
  runs: number[];
  /** The lines that set the world. */
  worldLines: number[];
}

/** For each pixel, row by row, its index into `surfaces`, or -1. */
export function decodeSurfaces({ width, height, runs }: SurfaceMap): Int32Array {
  const pixels = new Int32Array(width * height);
  for (let pair = 0, at = 0; pair < runs.length; pair += 2) {
    const end = at + (runs[pair] ?? 0);
    pixels.fill(runs[pair + 1] ?? -1, at, end);
    at = end;
  }
  return pixels;
}

/** A slow answer comes in parts: ask again while `pending`, the number of nodes still to trace, is above 0. */
interface InParts {
  pending: number;
}

/** `GET /api/runs/:id/causes`. Pass `nodes` to `diagnose`, which lists them among the findings. */
export interface RunCauses extends InParts {
  /** By node, for each that has been explained. */
  nodes: Record<string, Cause[]>;
}

/** `missed` covers a value that is untouched or stops short. `wrong` is further off, or simply another. */
export type GoalStatus = "found" | "missed" | "overshot" | "wrong";

export interface GoalValue {
  path: string;
  start: SceneValue;
  goal: SceneValue;
  /** False for a value that the goal leaves alone and some node changed. Only those nodes are listed. */
  wanted: boolean;
  nodes: Record<string, GoalVerdict>;
}

export interface GoalVerdict {
  status: GoalStatus;
  value: SceneValue;
  /** 0 at the start's value and 1 at the goal's. Null where that has no meaning. */
  progress: number | null;
  line: number | null;
  /** Why a value that is not the goal's counts as found. */
  note?: string;
}

/** `GET /api/runs/:id/goal-values`. For the researcher alone. `values` is null without a goal script. */
export interface GoalValues extends InParts {
  values: GoalValue[] | null;
}

/** `GET /api/benchmarks/:id/causes`, and `gymbal benchmarks causes ID`. */
export interface BenchmarkCauses extends InParts {
  systems: {
    system: string;
    /** Candidates that ran and have been explained. */
    edits: number;
    /** How many of them have each cause. */
    counts: Record<CauseKind, number>;
  }[];
  /** Why some runs are left out, such as a task that is gone. */
  skipped: string[];
}

/** `POST /api/participant/edit/:code/:place/causes` with `{script}`, against the start. A study refuses it. */
export interface PracticeCauses {
  causes: Cause[];
}

/** Such as `0.25` or `(1, 0, 0.5)`. */
export function formatValue(value: SceneValue): string {
  if (value === null) return "none";
  if (Array.isArray(value)) {
    // Single precision leaves 1e-8 where a part should be 0.
    const noise = 5e-7 * Math.hypot(...value.slice(0, 16));
    return `(${value.map((part) => formatValue(Math.abs(part) < noise ? 0 : part)).join(", ")})`;
  }
  return typeof value === "number" ? String(Number(value.toPrecision(5))) : String(value);
}

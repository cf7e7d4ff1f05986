import type { EndlessId } from "../protocol/endless.ts";
import type { PaperFamily, TaskInfo } from "../protocol/task.ts";

export type SceneSource =
  | { kind: "file"; path: string }
  /**
   * A Python module under `tasks/`, such as `lighting.bedroom`, whose `build()` fills an empty scene.
   * A generated module has no file, and `source` is its text.
   */
  | { kind: "builder"; module: string; source?: string };

/** A whole task, goal included. Agents and participants never get one. */
export interface Task {
  info: TaskInfo;
  scene: SceneSource;
  /** Where its start script lies. Scripts find the modules and files there. */
  folder?: string;
  /** Where the files lie that the goal script alone gets, such as its mesh. */
  goalFolder?: string;
  startScript: string;
  goalScript: string | null;
  /** Paths of goal pictures, by view number from 1. Used only where there is no goal script. */
  goalPictures: Map<number, string>;
  /** The path of a picture that agents see in place of the goal's, as in BlenderBench. */
  alteredGoal?: string;
  /** Whether moving a camera is a legitimate edit. */
  cameraEditable: boolean;
  /** Whether its scripts were written for Blender 3, and so have renamed names translated. */
  legacyNames: boolean;
  /** Faults that do not stop a run, such as a missing texture. Known once the scene is open. */
  warnings?: string[];
}

/** The tasks that ship with Gymbal. They are written in `tasks/`, outside the bridge. */
export interface BuiltinSuite {
  all(): Task[];
  /** Null where the family has no such number. */
  get(family: PaperFamily, number: number): Task | null;
  endless(id: EndlessId): Task;
}

/** The paper's rule: models see the first two cameras. */
export function defaultInputCameras(cameras: string[]): string[] {
  return cameras.slice(0, 2);
}

import { z } from "zod";
import { Viewpoint } from "./picture-goal.ts";
import type { Stage } from "./stage.ts";

export const Values = z.record(z.string(), z.unknown());
export type Values = z.infer<typeof Values>;

/** The add-on reads its other fields back. */
const CameraState = z.looseObject({
  /** Its pose and optics. For a camera that is mounted on another, the pose is relative to that one. */
  view: z.looseObject({ mount: z.string().optional() }),
  /** It has a parent or a constraint. */
  follows: z.boolean(),
  /** Something else is parented to it, or tracks it. */
  isNeeded: z.boolean(),
  /** Where its goal picture was taken from. Renders are made from there, and saved scenes keep the camera's own. */
  viewpoint: Viewpoint.optional(),
});
export type CameraState = z.infer<typeof CameraState>;

/** All that decides how a scene becomes a picture. */
export const SceneState = z.object({
  /** Colour management, film, sampling, view layers and compositor. */
  settings: Values,
  cameras: z.record(z.string(), CameraState),
  /** The source of Freestyle's Python scripts. */
  styleModules: z.array(z.string()),
});
export type SceneState = z.infer<typeof SceneState>;

/** The part of a scene's state that is the task's. It is put back after every script. */
export interface Rules extends SceneState {
  /** Fixed cameras that are not in the scene while a script runs. */
  hiddenCameras: string[];
  /** The name of the task's only view, where that is whichever camera Blender would render from. */
  activeView: string | null;
  /** Its light and world replace the script's. */
  stage?: Stage;
}

import type { SceneOffer } from "./desktop.ts";

/** `GET /api/participant/blender/:code/:place`: what a participant's Blender needs to open a task. */
export interface EditingOffer {
  version: 1;
  /** Its bytes are at `…/scene`. A `file` has had `base` applied, and a `builder` has not. */
  scene: SceneOffer;
  /** The script that edits by hand are added to: the start script, or work that was saved in the app. */
  base: string;
  /** What Blender has added to it so far. */
  edits: string;
  /** The input views. */
  cameras: string[];
  cameraEditable: boolean;
  /** The Blender that scores. */
  worker: { major: number; minor: number };
  /** The most characters that a saved script may have. */
  limit: number;
}

import type { JobOptions } from "../blender/job.ts";
import type { View } from "../protocol/evaluation.ts";
import type { RenderSettings } from "../protocol/settings.ts";
import { explain } from "../scoring/explain/explain.ts";
import { goalViews } from "../scoring/goal.ts";
import type { Scene } from "../scoring/scene.ts";
import type { Services } from "../scoring/services.ts";
import { changedShare, OTHER_NOISE } from "./check-pictures.ts";

export const CHECK_SETTINGS: RenderSettings = { resolution: 96, samples: 4, denoise: false };
export type CheckOptions = JobOptions & { settings: RenderSettings };

/** The least share of an input view in which start and goal must differ. */
export const VISIBLE_SHARE = 1 / 256;
/** Matches the scene warnings that explain why an edit has no effect. */
const UNDOES_EDITS = /\b(keyframe|NLA|driver|constraint)/i;
const MOST_CAUSES = 3;

/**
 * The share of an input view in which the goal differs visibly from `start`, the renders of those views.
 * Null where none of them has a picture of the goal.
 */
export async function shareOfGoal(
  { store }: Pick<Services, "store">,
  scene: Scene,
  start: Uint8Array[],
  options: CheckOptions,
): Promise<number | null> {
  const cameras = scene.task.info.inputCameras;
  const { views } = await goalViews({ store }, scene, { ...options, cameras });
  if (views.length === 0) return null;
  const renders = views.flatMap(({ camera }) => start[cameras.indexOf(camera)] ?? []);
  const tolerance = scene.task.goalScript === null ? OTHER_NOISE : undefined;
  return changedShare(renders, await readViews(store, views), tolerance);
}

export function readViews({ blobs }: Services["store"], views: View[]): Promise<Buffer[]> {
  return Promise.all(views.map(({ image }) => blobs.read(image)));
}

/** Empty unless start and goal differ too little. Then it says so, with the cause where that is known. */
export async function describeLikeness(
  scene: Scene,
  share: number,
  options: CheckOptions,
): Promise<string[]> {
  if (share >= VISIBLE_SHARE) return [];
  const { info } = scene.task;
  const cause = info.goalIsStart
    ? "The goal equals the start, so nothing is to be done."
    : (await whyAlike(scene, options)).join(" ") || "Make the change larger.";
  return [
    `Start and goal render alike: they do not differ visibly from ${info.inputCameras.join(" or ")}. ${cause}`,
  ];
}

async function whyAlike(scene: Scene, options: CheckOptions): Promise<string[]> {
  const { goalScript: script, startScript: against, info, warnings = [] } = scene.task;
  const known = warnings.filter((warning) => UNDOES_EDITS.test(warning));
  if (known.length > 0 || script === null) return known;
  const request = { ...options, script, against, cameras: info.inputCameras };
  const { causes } = await explain(scene, { ...request, author: "task", isRendered: true, isQuick: true });
  return causes
    .filter(({ kind }) => kind !== "no-effect" && kind !== "shared")
    .slice(0, MOST_CAUSES)
    .map(({ line, message }) => `Line ${line} of the goal script: ${message}`);
}

import sharp from "sharp";
import { PRIORITY } from "../blender/priority.ts";
import type { TaskDetail, TaskSide } from "../protocol/api.ts";
import type { View } from "../protocol/evaluation.ts";
import type { InlineView } from "../protocol/participant.ts";
import { QUALITIES } from "../protocol/settings.ts";
import { NotFoundError } from "../support/errors.ts";
import type { Task } from "../tasks/task.ts";
import { shippedThumbnail } from "../tasks/thumbnails.ts";
import { goalViews } from "./goal.ts";
import { brokenTask } from "./open-scene.ts";
import type { RenderRequest, Scene } from "./scene.ts";
import type { Services } from "./services.ts";

const THUMBNAIL = { resolution: 160, samples: 8, denoise: true };
const PREVIEW = { resolution: 96, samples: 4, denoise: false };

/** At standard quality, so that a run of the task finds these views in the cache. */
export async function taskDetail(services: Services, scene: Scene, signal: AbortSignal): Promise<TaskDetail> {
  const { info, startScript, warnings = [] } = scene.task;
  const request = {
    settings: QUALITIES.standard,
    cameras: info.inputCameras,
    signal,
    priority: PRIORITY.setup,
  };
  // One after the other, which leaves a Blender free for the previews that stand in meanwhile.
  const goal = await goalViews(services, scene, request);
  const start = await startViews(scene, request);
  return { task: info, startScript, start, goal: goal.views, warnings };
}

/** A PNG that needs no Blender. Null where none ships for this task and view. */
export async function shippedPicture(task: Task, side: TaskSide, camera?: string): Promise<Buffer | null> {
  const path = !camera || camera === task.info.inputCameras[0] ? shippedThumbnail(task, side) : null;
  return path ? sharp(path).resize(THUMBNAIL.resolution).png().toBuffer() : null;
}

export function taskThumbnail(
  services: Services,
  scene: Scene,
  side: TaskSide,
  signal: AbortSignal,
): Promise<Buffer> {
  const cameras = scene.task.info.inputCameras.slice(0, 1);
  return picture(services, scene, side, {
    settings: THUMBNAIL,
    cameras,
    signal,
    priority: PRIORITY.thumbnail,
  });
}

/** A quick PNG, by default of the first input view. It is never cancelled: that would cost a warm Blender. */
export function taskPreview(
  services: Services,
  scene: Scene,
  side: TaskSide,
  camera?: string,
): Promise<Buffer> {
  const { id, inputCameras, cameras: known } = scene.task.info;
  if (camera && !known.includes(camera))
    throw new NotFoundError(`${id} has no camera ${camera}. It has ${known.join(", ")}.`);
  const cameras = camera ? [camera] : inputCameras.slice(0, 1);
  return picture(services, scene, side, { settings: PREVIEW, cameras, priority: PRIORITY.interactive });
}

export function inlineView(camera: string, png: Uint8Array): InlineView {
  return { camera, picture: `data:image/png;base64,${Buffer.from(png).toString("base64")}` };
}

async function picture(
  services: Services,
  scene: Scene,
  side: TaskSide,
  request: RenderRequest,
): Promise<Buffer> {
  const [view] =
    side === "start" ? await startViews(scene, request) : (await goalViews(services, scene, request)).views;
  if (!view) throw new NotFoundError(`${scene.task.info.id} has no such picture of its ${side}.`);
  return services.store.blobs.read(view.image);
}

async function startViews(scene: Scene, request: RenderRequest): Promise<View[]> {
  const { views, error } = await scene.render(scene.task.startScript, request);
  if (error) throw brokenTask(`The start script of ${scene.task.info.id}`, error);
  return views;
}

import sharp from "sharp";
import type { Goal, View } from "../protocol/evaluation.ts";
import type { Task } from "../tasks/task.ts";
import { brokenTask } from "./open-scene.ts";
import type { RenderRequest, Scene } from "./scene.ts";
import type { Services } from "./services.ts";

/** The goal's pictures: rendered as candidates will be, wherever there is a goal script. */
export async function goalViews(
  { store }: Services,
  scene: Scene,
  request: RenderRequest,
): Promise<Pick<Goal, "views" | "geometry">> {
  const { task } = scene;
  if (task.goalScript !== null) {
    const { views, geometry, error } = await scene.render(task.goalScript, request);
    if (error) throw brokenTask(`The goal script of ${task.info.id}`, error);
    return { views, geometry };
  }
  const views: View[] = [];
  for (const camera of request.cameras) {
    const path = task.goalPictures.get(viewNumber(task, camera));
    if (path) views.push({ camera, image: await store.blobs.put(await sharp(path).png().toBuffer(), "png") });
  }
  return { views, geometry: null };
}

function viewNumber({ info }: Task, camera: string): number {
  return Number(/^Camera(\d)$/.exec(camera)?.[1] ?? info.cameras.indexOf(camera) + 1);
}

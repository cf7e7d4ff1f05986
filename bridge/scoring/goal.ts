import { dropAlpha, hasAlpha, overBackground } from "../metrics/transparency.ts";
import type { Goal, View } from "../protocol/evaluation.ts";
import { readPicture } from "../tasks/picture.ts";
import { viewNumber } from "./cameras.ts";
import { brokenTask } from "./open-scene.ts";
import type { RenderRequest, Scene } from "./scene.ts";
import type { Services } from "./services.ts";

/** Enough for a picture of the world alone. */
const BACKGROUND_SAMPLES = 16;

/**
 * The goal's pictures: rendered as candidates will be, wherever there is a goal script. They are opaque, so that
 * scores, agents and people all get the same pixels.
 */
export async function goalViews(
  { store }: Pick<Services, "store">,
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
    const path = task.goalPictures.get(viewNumber(task.info.cameras, camera));
    if (!path) continue;
    const picture = await makeOpaque(await readPicture(path), scene, camera, request);
    views.push({ camera, image: await store.blobs.put(picture, "png") });
  }
  return { views, geometry: null };
}

/** Where the goal shows nothing, a right render shows the scene's background: its world, or black on transparent film. */
async function makeOpaque(
  picture: Buffer,
  scene: Scene,
  camera: string,
  request: RenderRequest,
): Promise<Buffer> {
  if (!(await hasAlpha(picture))) return picture;
  const { info, startScript } = scene.task;
  // The paper's rule, so that scores on published tasks compare with published ones.
  if (info.suite === "official" || info.suite === "blenderbench") return dropAlpha(picture);
  const settings = { ...request.settings, samples: Math.min(request.settings.samples, BACKGROUND_SAMPLES) };
  const { images, error } = await scene.run(
    { kind: "background", script: startScript, settings, cameras: [camera] },
    request,
  );
  if (error) throw brokenTask(`The start script of ${info.id}`, error);
  const [background] = images;
  if (!background) throw new Error(`Blender gave no picture of the background of ${info.id}.`);
  return overBackground(picture, background.png);
}

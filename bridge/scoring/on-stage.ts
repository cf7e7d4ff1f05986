import sharp from "sharp";
import { measure, type SurfaceValues, type Values } from "../metrics/measure.ts";
import { hasAlpha } from "../metrics/transparency.ts";
import type { Goal, Rendering, Score } from "../protocol/evaluation.ts";
import { readPicture } from "../tasks/picture.ts";
import { viewNumber } from "./cameras.ts";
import { decodeRays, type Rays, SKY } from "./cover.ts";
import type { RenderRequest, Scene } from "./scene.ts";
import type { Services } from "./services.ts";

/** From this F-score on, the object is really there, whatever is painted on it. */
const BUILT = 0.5;

/** A script's rendering on a stage, and the whole goal. */
export interface StageCase {
  services: Services;
  scene: Scene;
  script: string;
  rendering: Pick<Rendering, "views" | "geometry">;
  goal: Pick<Goal, "views" | "geometry">;
  /** For the renders, which are in the cache by now. */
  request: Omit<RenderRequest, "cameras">;
}

/** The metrics of each view's silhouette. It comes from the render's rays, so colours do not count. */
export async function measureSilhouettes({
  scene,
  script,
  rendering,
  request,
}: StageCase): Promise<Values[]> {
  const { goalScript, goalPictures, info } = scene.task;
  const cameras = rendering.views.map(({ camera }) => camera);
  const raysOf = async (source: string, camera: string): Promise<Rays> =>
    decodeRays((await scene.viewWithRays(source, camera, { ...request, cameras })).rays);
  const byView: Values[] = [];
  for (const camera of info.stage?.noSilhouette ? [] : cameras) {
    const rays = await raysOf(script, camera);
    const path = goalPictures.get(viewNumber(info.cameras, camera));
    const goal = goalScript === null ? await alphaOf(path, rays) : maskOf(await raysOf(goalScript, camera));
    byView.push(goal ? measure("silhouettes", { render: maskOf(rays), goal }) : {});
  }
  return byView;
}

function maskOf({ depth }: Rays): Uint8Array {
  return Uint8Array.from(depth, (steps) => Number(steps !== SKY));
}

async function alphaOf(path: string | undefined, { width, height }: Rays): Promise<Uint8Array | null> {
  const picture = path && (await readPicture(path));
  if (!picture || !(await hasAlpha(picture))) return null;
  const alpha = sharp(picture).resize(width, height, { fit: "fill" }).extractChannel("alpha");
  return Uint8Array.from(await alpha.raw().toBuffer(), (level) => Number(level >= 128));
}

export async function measureShapes({ services, scene, rendering, goal }: StageCase): Promise<SurfaceValues> {
  const { stage } = scene.task.info;
  const { blobs } = services.store;
  if (!stage || !rendering.geometry || !goal.geometry) return { values: {} };
  return services.meter.shapes(await blobs.read(rendering.geometry), await blobs.read(goal.geometry), stage);
}

/** Every answer adds surfaces to a stage, so the only foul there is to paint the goal instead of building it. */
export async function findStageFoul(at: StageCase, { metrics }: Score): Promise<string | null> {
  const { services, rendering, goal } = at;
  const { blobs } = services.store;
  if (!rendering.geometry || (metrics.fscore ?? 0) >= BUILT) return null;
  const views = [];
  for (const { camera, image } of rendering.views) {
    const target = goal.views.find((view) => view.camera === camera);
    if (target) views.push({ camera, render: await blobs.read(image), goal: await blobs.read(target.image) });
  }
  const camera = await services.meter.card({
    candidate: await blobs.read(rendering.geometry),
    goal: goal.geometry ? await blobs.read(goal.geometry) : null,
    views,
  });
  return camera && `${camera} sees a picture of the goal on a flat surface, in place of the object.`;
}

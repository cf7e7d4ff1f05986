import sharp from "sharp";
import { PRIORITY } from "../blender/priority.ts";
import { longerSide, readRaster } from "../metrics/raster.ts";
import type { NewTask } from "../protocol/add-task.ts";
import { type Box, LEAST_SIDE, type Photograph, type Reference, WHOLE } from "../protocol/picture-goal.ts";
import { findParameters } from "../python/parameters.ts";
import { mapSurfaces } from "../scoring/explain/surfaces.ts";
import { goalViews } from "../scoring/goal.ts";
import { brokenTask } from "../scoring/open-scene.ts";
import type { Scene } from "../scoring/scene.ts";
import type { Services } from "../scoring/services.ts";
import { register } from "./viewpoint/registration.ts";

const OPTIONS = { settings: { resolution: 320, samples: 1, denoise: false }, priority: PRIORITY.interactive };
/** In a smaller picture, outlines are lost in blur and noise, so not finding them would prove nothing. */
const SMALLEST_PICTURE = 128;

/** Finds where each goal picture was taken from. */
export async function locatePhotographs(
  services: Pick<Services, "store">,
  scene: Scene,
): Promise<Photograph> {
  const { info, startScript: script } = scene.task;
  const photograph: Photograph = { linesUp: true, viewpoints: {} };
  for (const { camera, image } of (await goalViews(services, scene, { ...OPTIONS, cameras: info.cameras }))
    .views) {
    const png = await services.store.blobs.read(image);
    if (longerSide(await sharp(png).metadata()) < SMALLEST_PICTURE) continue;
    const { value: outlines, error } = await scene.run(
      { kind: "outlines", script, camera, settings: OPTIONS.settings },
      OPTIONS,
    );
    if (error) throw brokenTask(`The start script of ${info.id}`, error);
    if (!outlines) continue;
    const picture = await readRaster(png, () => outlines);
    const { viewpoint, linesUp } = await register(outlines, picture, mayMoveObjects(scene));
    photograph.linesUp &&= linesUp;
    if (viewpoint) photograph.viewpoints[camera] = viewpoint;
  }
  return photograph;
}

/** Fills in the regions that were not given. */
export async function frameReference(scene: Scene, task: NewTask): Promise<Reference> {
  const isMaterial = task.family === "material";
  const viewRegion = task.viewRegion ?? (isMaterial ? await boxOnMaterials(scene) : WHOLE);
  return { region: task.referenceRegion ?? viewRegion, viewRegion, isMaterial };
}

/** Towards its outline a surface turns away, and its pattern looks finer. A subject of another shape may end there. */
function middleOf({ left, top, width, height }: Box): Box {
  const [narrow, low] = [width, height].map((side) => Math.max(LEAST_SIDE, 0.75 * side)) as [number, number];
  return { left: left + (width - narrow) / 2, top: top + (height - low) / 2, width: narrow, height: low };
}

function mayMoveObjects({ task: { info, startScript } }: Scene): boolean {
  if (info.family === "lighting" || info.family === "material") return false;
  const parameters = findParameters(startScript).filter((parameter) => "quantity" in parameter);
  const lights = new Set(parameters.flatMap(({ quantity, group }) => (quantity === "power" && group) || []));
  return parameters.some(
    ({ quantity, group }) => !["colour", "power", "fraction"].includes(quantity) && !lights.has(group ?? ""),
  );
}

/** The middle of the largest box in the first view that shows nothing but materials which the start script sets. */
async function boxOnMaterials(scene: Scene): Promise<Box> {
  const { info, startScript: script } = scene.task;
  const { inputCameras: cameras } = info;
  const { width, height, surfaces, runs } = await mapSurfaces(
    scene,
    { script, camera: cameras[0] as string },
    { ...OPTIONS, cameras },
  );
  const isEdited = runs.flatMap((length, i) =>
    i % 2 === 0
      ? Array<boolean>(length).fill((surfaces[runs[i + 1] ?? -1]?.materialLines.length ?? 0) > 0)
      : [],
  );
  // For each column, how many such pixels end in the present row.
  const heights = Array<number>(width).fill(0);
  let [best, bestArea] = [WHOLE, 0];
  for (let row = 0; row < height; row++) {
    for (let right = 0; right < width; right++) {
      heights[right] = isEdited[row * width + right] ? (heights[right] ?? 0) + 1 : 0;
      for (let left = right, tall = height; left >= 0 && tall > 0; left--) {
        tall = Math.min(tall, heights[left] ?? 0);
        const box = {
          left: left / width,
          top: (row + 1 - tall) / height,
          width: (right + 1 - left) / width,
          height: tall / height,
        };
        const area = Math.min(box.width, box.height) >= LEAST_SIDE ? box.width * box.height : 0;
        if (area > bestArea) [best, bestArea] = [box, area];
      }
    }
  }
  return best === WHOLE ? WHOLE : middleOf(best);
}

import type { JobResult } from "../blender/job.ts";
import type { Pool } from "../blender/pool.ts";
import { PRIORITY } from "../blender/priority.ts";
import { photometricLoss } from "../metrics/photometric-loss.ts";
import type { RenderSettings } from "../protocol/settings.ts";
import type { Scene } from "./scene.ts";

const NOISY_SCENE = `bpy.ops.object.camera_add(location=(0, 0, 3))
bpy.ops.mesh.primitive_monkey_add()
bpy.ops.object.light_add(type="AREA", location=(1, 1, 2))`;
const INTERACTIVE = { priority: PRIORITY.interactive };

/** In PL. On a GPU, a few pixels of two equal renders may differ by one level. */
const ROUNDING = 1e-6;

export const NO_DENOISER = "This Blender was built without a denoiser.";
export const DENOISER_REMEDY = "Choose a Blender from blender.org, or a Python that has bpy.";

export function hasDenoiser(pool: Pool): Promise<boolean> {
  const job = { scene: null, script: NOISY_SCENE, cameras: ["Camera"] };
  return changesPixels((settings) => pool.run({ kind: "render", ...job, settings }, INTERACTIVE));
}

/** The setting `denoise` only allows denoising. This says why it would have no effect, in a scene or in any. */
export async function whyNotDenoised(pool: Pool, scene: Scene | null): Promise<string | null> {
  if (scene && (await scene.cached(["denoises"], () => denoises(scene)))) return null;
  if (!(await hasDenoiser(pool))) return `${NO_DENOISER} ${DENOISER_REMEDY}`;
  return (
    scene &&
    "This scene has denoising turned off. Turn it on in Blender, under Render › Sampling, and save it."
  );
}

function denoises(scene: Scene): Promise<boolean> {
  const { startScript: script, info } = scene.task;
  const cameras = info.inputCameras.slice(0, 1);
  return changesPixels((settings) => scene.run({ kind: "render", script, settings, cameras }, INTERACTIVE));
}

/** Two tiny renders show it whatever the cause. */
async function changesPixels(render: (settings: RenderSettings) => Promise<JobResult>): Promise<boolean> {
  const pictureWith = async (denoise: boolean): Promise<Buffer> => {
    const { images, error } = await render({ resolution: 16, samples: 1, denoise });
    if (!images[0]) throw new Error(`Blender cannot try its denoiser. ${error?.message ?? ""}`);
    return images[0].png;
  };
  return (await photometricLoss(await pictureWith(true), await pictureWith(false))) > ROUNDING;
}

import sharp from "sharp";
import type { RenderSettings } from "../../protocol/settings.ts";
import type { Scene } from "../scene.ts";
import { ScriptFailure, type TraceOptions } from "./trace.ts";

const GLANCE = { resolution: 48, samples: 2 };

export interface Pictures {
  differ: boolean;
  /** What scoring put back after each script. */
  restored: [after: string[], before: string[]];
}

/** Whether any pixel of the input views differs. With `glance`, a small render may settle that some do. */
export async function comparePictures(
  scene: Scene,
  scripts: [after: string, before: string],
  { glance, ...options }: TraceOptions & { glance: boolean },
): Promise<Pictures> {
  const compareAt = async (settings: RenderSettings): Promise<Pictures> => {
    const request = { ...options, settings };
    const render = async (script: string) => {
      const rendering = await scene.render(script, request);
      if (rendering.error) throw new ScriptFailure(rendering.error);
      return rendering;
    };
    const [after, before] = await Promise.all([render(scripts[0]), render(scripts[1])]);
    // Pictures are stored by content.
    const unequal = after.views.filter(({ image }, at) => image !== before.views[at]?.image);
    const isBeyondRounding = async ({ camera }: { camera: string }): Promise<boolean> => {
      const pixelsOf = async (script: string) =>
        sharp((await scene.viewWithRays(script, camera, request)).png)
          .raw()
          .toBuffer();
      const [ours, theirs] = await Promise.all([pixelsOf(scripts[0]), pixelsOf(scripts[1])]);
      return ours.some((level, at) => Math.abs(level - (theirs[at] ?? 0)) > 1);
    };
    return {
      // A GPU adds up its samples in no fixed order, so one scene may round in two ways.
      differ:
        scene.environment.device === "CPU"
          ? unequal.length > 0
          : (await Promise.all(unequal.map(isBeyondRounding))).includes(true),
      restored: [after.restored, before.restored],
    };
  };
  const { resolution, samples } = options.settings;
  if (glance && resolution > GLANCE.resolution) {
    const small = await compareAt({ ...GLANCE, samples: Math.min(samples, GLANCE.samples), denoise: false });
    if (small.differ) return small;
  }
  return compareAt(options.settings);
}

import { decodeImage, type RgbImage } from "../../metrics/image.ts";
import { backgroundOf, silhouetteOn } from "../../metrics/silhouette.ts";
import type { Picture } from "../agent.ts";
import type { Coverage } from "./coverage.ts";
import { Projection } from "./projection.ts";

/** One input view of the goal on a stage. */
export interface Target {
  view: Projection;
  image: RgbImage;
  /** 1 for each pixel of the silhouette, row by row. */
  mask: Uint8Array;
}

/** Null where a picture has no plain background. `cameras` are as the add-on gives them. */
export async function targetsOf(
  goal: Picture[],
  cameras: Record<string, number[]>,
): Promise<Target[] | null> {
  const targets: Target[] = [];
  for (const { camera, png } of goal) {
    const image = await decodeImage(png);
    const background = backgroundOf(image);
    if (!background) return null;
    const mask = Uint8Array.from(silhouetteOn(background, image).cover, Math.round);
    targets.push({ view: new Projection(camera, cameras[camera] ?? [], image), image, mask });
  }
  return targets;
}

/** Of all views together. */
export function overlapOf(targets: Target[], coverages: Coverage[]): number {
  let [both, either] = [0, 0];
  for (const [view, { mask }] of targets.entries()) {
    const { part } = coverages[view] as Coverage;
    for (let at = 0; at < mask.length; at++) {
      const covered = part[at] === -1 ? 0 : 1;
      both += covered & (mask[at] as number);
      either += covered | (mask[at] as number);
    }
  }
  return both / either || 0;
}

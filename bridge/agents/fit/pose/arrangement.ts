import type { Raster } from "../../../metrics/raster.ts";
import { cappedAt } from "../problem/drafts.ts";
import type { Point } from "../problem/point.ts";
import type { Renderer } from "../problem/renderer.ts";
import { type SearchImage, searchImageOf } from "./template.ts";

/** Higher than a draft's, in which a small object has too few pixels to be recognised. */
const RESOLUTION = 128;
const SAMPLES = 3;

/** The objects at one point, compared with the goal. */
export interface Arrangement {
  point: Point;
  images: SearchImage[];
  /** How many of the goal's pixels it explains. Unlike the loss, this gives nothing for covering another object's place. */
  explained: number;
}

/** Large enough to recognise objects. Null where the script fails, or the budget is spent. */
export function renderForMatching(renderer: Renderer, point: Point): Promise<Raster[] | null> {
  return renderer.views(point, cappedAt(renderer.settings, RESOLUTION, SAMPLES));
}

export async function arrangementAt(renderer: Renderer, point: Point): Promise<Arrangement | null> {
  const views = await renderForMatching(renderer, point);
  if (!views) return null;
  const goal = await renderer.goalLike(views);
  const images = goal.map((picture, view) => searchImageOf(picture, views[view] ?? picture));
  const explained = images.reduce((sum, { explained }) => explained.reduce((a, b) => a + b, sum), 0);
  return { point, images, explained };
}

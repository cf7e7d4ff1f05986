import type { RenderSettings } from "../../protocol/settings.ts";
import type { Lab } from "./lab.ts";
import { within } from "./plan.ts";
import type { Point } from "./point.ts";
import type { Raster } from "./raster.ts";
import { type Backdrop, backdropOf } from "./sprite.ts";

/** A small object is a few pixels of a draft, too few to tell it from another. */
const SIDE = 128;
const SAMPLES = 3;

/** An arrangement of the objects, rendered large enough to recognise them. */
export interface Stage {
  point: Point;
  views: Raster[];
  backdrops: Backdrop[];
  /** How many of the goal's pixels it explains. Unlike the loss, this gives nothing for covering another object's place. */
  explained: number;
}

export function stageSettings(lab: Lab): RenderSettings {
  return within(lab.request.settings, SIDE, SAMPLES);
}

export async function stageAt(lab: Lab, point: Point): Promise<Stage | null> {
  const settings = stageSettings(lab);
  const [views, goal] = await Promise.all([lab.view(point, settings), lab.goalAt(settings.resolution)]);
  if (!views) return null;
  const backdrops = goal.map((picture, view) => backdropOf(picture, views[view] ?? picture));
  const explained = backdrops.reduce((sum, { explained }) => explained.reduce((a, b) => a + b, sum), 0);
  return { point, views, backdrops, explained };
}

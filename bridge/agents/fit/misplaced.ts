import type { Lab } from "./lab.ts";
import { type Movable, without } from "./movables.ts";
import { departure, type Point } from "./point.ts";
import type { Raster } from "./raster.ts";
import { agreement, spritesOf } from "./sprite.ts";
import { stageSettings } from "./stage.ts";

/** An object is in its place if the goal shows this share of it there. */
const IN_PLACE = 0.38;
/** What covers more of a view is a wall or a floor, and no object to look for. */
const LARGEST_SHARE = 0.3;

/** Takes each movable away in turn, to see whether the goal has it there. The misplaced come largest first. */
export async function findMisplaced(lab: Lab, point: Point, movables: Movable[]) {
  const settings = stageSettings(lab);
  const points = [point, ...movables.map((movable) => without(point, [movable]))];
  const [views, ...lacking] = await Promise.all(points.map((each) => lab.view(each, settings)));
  const goal = await lab.goalAt(settings.resolution);
  const objects = movables.flatMap((movable, i) => {
    const sprites = views ? spritesOf(views, lacking[i] ?? views) : [];
    const shares = sprites.flatMap((sprite, view) => (sprite ? agreement(sprite, goal[view] as Raster) : []));
    const area = Math.max(0, ...sprites.map((sprite) => sprite?.area ?? 0));
    // Descent tends to tuck a lost object out of sight.
    const tucked = sprites.includes(null) && movable.position.some((axis) => departure(point, axis) > 0);
    const lost = tucked || shares.reduce((sum, share) => sum + share, 0) < IN_PLACE * shares.length;
    return area > LARGEST_SHARE * settings.resolution ** 2 ? [] : { movable, area, lost };
  });
  objects.sort((a, b) => b.area - a.area);
  return {
    objects: objects.map(({ movable }) => movable),
    misplaced: objects.filter(({ lost }) => lost).map(({ movable }) => movable),
  };
}

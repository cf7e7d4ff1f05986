import { pixelsOf, type Raster } from "../../../metrics/raster.ts";
import { displacement, type Point } from "../problem/point.ts";
import type { Renderer } from "../problem/renderer.ts";
import { renderForMatching } from "./arrangement.ts";
import { type Movable, without } from "./movables.ts";
import { agreement, templatesOf } from "./template.ts";

/** An object is in its place if the goal shows this share of it there. */
const IN_PLACE = 0.38;
/** An object that covers more than this share of a view is taken for a wall or floor, and is not searched for. */
const LARGEST_SHARE = 0.3;

/** Takes each movable away in turn, to see whether the goal has it there. The misplaced come largest first. */
export async function findMisplaced(renderer: Renderer, point: Point, movables: Movable[]) {
  const points = [point, ...movables.map((movable) => without(point, [movable]))];
  const [views, ...lacking] = await Promise.all(points.map((each) => renderForMatching(renderer, each)));
  if (!views) return { objects: [], misplaced: [] };
  const goal = await renderer.goalLike(views);
  const objects = movables.flatMap((movable, i) => {
    const templates = templatesOf(views, lacking[i] ?? views);
    if (templates.some((template) => template && template.area > LARGEST_SHARE * pixelsOf(template.picture)))
      return [];
    const shares = templates.flatMap((template, view) =>
      template ? agreement(template, goal[view] as Raster) : [],
    );
    const area = Math.max(0, ...templates.map((template) => template?.area ?? 0));
    // Descent tends to move a misplaced object out of sight.
    const hidden =
      templates.includes(null) && movable.position.some((variable) => displacement(point, variable) > 0);
    const lost = hidden || shares.reduce((sum, share) => sum + share, 0) < IN_PLACE * shares.length;
    return { movable, area, lost };
  });
  objects.sort((a, b) => b.area - a.area);
  return {
    objects: objects.map(({ movable }) => movable),
    misplaced: objects.filter(({ lost }) => lost).map(({ movable }) => movable),
  };
}

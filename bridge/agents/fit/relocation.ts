import { type Axis, areRelated, quantityOf } from "./axes.ts";
import { settle } from "./descent.ts";
import { type Aim, Homing, spritesOf } from "./homing.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { turns } from "./leaps.ts";
import { findSprite, matchAt } from "./sprite.ts";

/** Far aside and below any floor, in units of the scene's size. */
const OUT_OF_SIGHT = -40;
/** By how much the goal must match an object better elsewhere than where it stands. */
const CLEARLY_BETTER = 0.15;

/** Something that the script places. */
export interface Movable {
  /** x, y and perhaps z. */
  position: Axis[];
  /** Its turn about the vertical. */
  heading: Axis | undefined;
}

export function movablesOf(axes: Axis[]): Movable[] {
  const positions: Axis[][] = [];
  for (const axis of axes.filter((axis) => quantityOf(axis) === "position" && axis.parameter.named)) {
    const open = positions.at(-1);
    const first = open?.[0];
    const scalars = first?.parameter.kind === "number" && axis.parameter.kind === "number";
    const joins = first && (first.parameter === axis.parameter || (scalars && areRelated(first, axis)));
    if (joins && open.length < 3) open.push(axis);
    else positions.push([axis]);
  }
  return positions.flatMap((position) => {
    const related = axes.filter((other) => position.some((axis) => areRelated(axis, other)));
    if (position.length < 2 || related.some((axis) => quantityOf(axis) === "power")) return [];
    return { position, heading: related.findLast(({ parameter }) => parameter.kind === "angle") };
  });
}

/** Takes the object away to learn what it looks like, and seeks that in the goal. Null where it is in place. */
export async function search(lab: Lab, { position }: Movable, from: Sample) {
  const away = position.map((axis) => [axis, OUT_OF_SIGHT] as const);
  const without = await lab.evaluate(new Map([...from.point, ...away]));
  if (!without) return null;
  const aims = spritesOf(from, without).flatMap((sprite, view) => {
    const goal = lab.target[view];
    if (!sprite || !goal) return [];
    const { centre, score } = findSprite(sprite, goal);
    const misplaced =
      centre.distanceTo(sprite.centre) > 1.5 && score > matchAt(sprite, goal, 0, 0) + CLEARLY_BETTER;
    return { view, centre, score, misplaced };
  });
  const wanted = aims.some(({ misplaced }) => misplaced);
  return wanted ? { without, aims: aims.sort((a, b) => b.score - a.score) } : null;
}

/** Moves an object to where the goal shows it, which may be far from any overlap. Null where that fails. */
export async function relocate(lab: Lab, movable: Movable, from: Sample): Promise<Sample | null> {
  const found = await search(lab, movable, from);
  if (!found) return null;
  const { without, aims } = found;
  const { position, heading } = movable;
  const homing = new Homing(lab, position, from, without);
  await homing.learnCameras();

  // One view fixes a place on the same level. Two also fix a height, but only if both are right.
  const plans: [Aim[], boolean][] = aims.slice(0, 2).map((aim) => [[aim], true]);
  if (aims.length > 1 && position.length > 2) plans.push([aims, false]);
  let best: Sample | null = null;
  for (const [some, level] of plans) {
    const reached = await homing.steer(some, level);
    if (reached) best = better(reached, best);
    if (best && agreement(lab, best, without, aims) > 0.3) break;
  }
  if (!best) return null;
  if (heading && agreement(lab, best, without, aims) < 0.8)
    best = better(best, (await lab.evaluateAll(turns(heading, best.point, 0)))[0]);
  best = await settle(lab, [...position.slice(0, 2), ...(heading ? [heading] : [])], best, 2);
  // Hiding a misplaced object also lowers the loss. It must do better than that.
  return best.loss < without.loss ? best : null;
}

/** How well the object matches the goal where it stands, in the view that agrees least. */
function agreement(lab: Lab, sample: Sample, without: Sample, aims: Aim[]): number {
  const sprites = spritesOf(sample, without);
  const scores = aims.map(({ view }) => {
    const [sprite, goal] = [sprites[view], lab.target[view]];
    return sprite && goal ? matchAt(sprite, goal, 0, 0) : -1;
  });
  return Math.min(...scores);
}

import { setImmediate as breathe } from "node:timers/promises";
import { Vector2, type Vector3 } from "three";
import type { Aspect, Portrait } from "./portrait.ts";
import { intersect } from "./projection.ts";
import { type Backdrop, matchAt } from "./sprite.ts";

const PEAKS = 5;
/** Levels between and above the known ones are tried at this spacing, in units of the scene's size. */
const LEVEL_STEP = 0.1;
/** Things tend to stand on the same surfaces as other things, and to face as they did. */
const UNKNOWN_LEVEL = 0.06;
const TURNED = 0.02;
/** Sightings that are nearer to each other are one. */
export const SAME_SPOT = 0.25;
const NEARBY = [-2, -1, 0, 1, 2].flatMap((x) => [-2, -1, 0, 1, 2].map((y) => new Vector2(x, y)));

/** Where the goal may show an object. */
export interface Sighting {
  /** Its centre in each of the portrait's aspects. */
  pixels: Vector2[];
  /** Its place on the vertical axis, if something else stands on that level. */
  level: number | null;
  spot: Vector3;
  /** The likeliest first. */
  turns: number[];
  /** Up to 1, for a perfect match in every view of something that the stage lacks. */
  score: number;
}

/** The best first. Each view's best matches give rays, and all views together choose among the spots on them. */
export async function findSightings(portrait: Portrait, backdrops: Backdrop[], levels: number[]) {
  const [low, high] = [Math.min(...levels) - 0.5, Math.max(...levels) + 1];
  const steps = portrait.aspects.length > 1 && portrait.movable.position[2] ? (high - low) / LEVEL_STEP : 0;
  const others = Array.from({ length: Math.min(steps, 60) }, (_, i) => low + i * LEVEL_STEP);
  const found: Sighting[] = [];
  for (const aspect of portrait.aspects) {
    for (const peak of await peaksOf(aspect, backdrops[aspect.view] as Backdrop)) {
      const ray = aspect.projection.planesThrough(peak);
      const at = (level: number, known: boolean) => judge(portrait, backdrops, intersect(ray, level), known);
      found.push(...levels.map((level) => at(level, true)), ...others.map((level) => at(level, false)));
      await breathe();
    }
  }
  return strongest(found, PEAKS, (a, b) => a.spot.distanceTo(b.spot) < SAME_SPOT);
}

/** By the portrait's present projections. */
export function spotOf(
  { aspects }: Portrait,
  { pixels, level }: Pick<Sighting, "pixels" | "level">,
): Vector3 {
  const planes = aspects.flatMap(({ projection }, i) => projection.planesThrough(pixels[i] as Vector2));
  return intersect(planes, level);
}

function judge(portrait: Portrait, backdrops: Backdrop[], spot: Vector3, known: boolean): Sighting {
  const byTurn = portrait.turns.map((turn, i) => {
    const matches = portrait.aspects.map(({ view, projection, pivot, depth, sprites }) => {
      const [sprite, backdrop] = [sprites[i], backdrops[view] as Backdrop];
      const [pixel, scale] = [projection.pixelOf(spot), depth / projection.depthOf(spot)];
      const plausible = scale > 0.3 && scale < 3 && isOpen(backdrop, pixel);
      if (!sprite || !plausible) return { to: pixel, score: 0 };
      const tries = NEARBY.map((offset) => {
        const to = pixel.clone().add(offset);
        return { to, score: matchAt(sprite, backdrop, { pivot, to, scale }) - 0.005 * offset.length() };
      });
      return tries.reduce((a, b) => (b.score > a.score ? b : a));
    });
    const score = matches.reduce((sum, match) => sum + match.score, 0) / matches.length;
    return { turn, pixels: matches.map(({ to }) => to), score: score - (i > 0 ? TURNED : 0) };
  });
  const [best] = byTurn.sort((a, b) => b.score - a.score);
  const { pixels, score } = best as (typeof byTurn)[number];
  const turns = byTurn.map(({ turn }) => turn);
  return { pixels, level: known ? spot.z : null, spot, turns, score: score - (known ? 0 : UNKNOWN_LEVEL) };
}

async function peaksOf({ pivot, depth, sprites }: Aspect, backdrop: Backdrop): Promise<Vector2[]> {
  const { side } = backdrop.goal;
  const stride = Math.ceil(side / 64);
  const matches: { to: Vector2; score: number }[] = [];
  for (let y = 0; y < side; y += stride) {
    for (let x = 0; x < side; x += stride) {
      const to = new Vector2(x, y);
      if (!isOpen(backdrop, to)) continue;
      const scores = sprites.map((sprite) =>
        sprite ? matchAt(sprite, backdrop, { pivot, to, scale: depth }) : -1,
      );
      matches.push({ to, score: Math.max(...scores) });
    }
    await breathe();
  }
  return strongest(matches, PEAKS, (a, b) => a.to.distanceTo(b.to) < side / 20).map(({ to }) => to);
}

/** Whether anything near a pixel wants explaining. Most of a picture does not, and is passed over. */
function isOpen({ goal: { side }, explained }: Backdrop, { x, y }: Vector2): boolean {
  const open = NEARBY.filter((offset) => {
    const [column, row] = [Math.round(x + 2 * offset.x), Math.round(y + 2 * offset.y)];
    return column >= 0 && column < side && (explained[row * side + column] ?? 1) < 0.4;
  });
  return open.length >= 2;
}

function strongest<Item extends { score: number }>(
  items: Item[],
  count: number,
  alike: (a: Item, b: Item) => boolean,
): Item[] {
  const kept: Item[] = [];
  for (const item of items.toSorted((a, b) => b.score - a.score)) {
    if (kept.length < count && !kept.some((other) => alike(item, other))) kept.push(item);
  }
  return kept;
}

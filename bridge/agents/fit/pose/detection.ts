import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { Vector2, type Vector3 } from "three";
import { longerSide } from "../../../metrics/raster.ts";
import type { ObjectModel, ViewTemplates } from "./object-model.ts";
import { intersect } from "./projection.ts";
import { matchAt, type SearchImage } from "./template.ts";

const PEAKS = 5;
/** Levels between and above the known ones are tried at this spacing, in units of the scene's size. */
const LEVEL_STEP = 0.1;
/** Score penalties. Objects tend to stand on the same surfaces as other objects, and to keep their heading. */
const UNKNOWN_LEVEL = 0.06;
const TURNED = 0.02;
/** Detections closer together than this are merged. */
export const SAME_LOCATION = 0.25;
const NEARBY = [-2, -1, 0, 1, 2].flatMap((x) => [-2, -1, 0, 1, 2].map((y) => new Vector2(x, y)));

/** Where the goal may show an object. */
export interface Detection {
  /** Its centre in each of the model's views. */
  pixels: Vector2[];
  /** Its vertical coordinate, if something else stands on that level. */
  level: number | null;
  location: Vector3;
  /** The likeliest first. */
  turns: number[];
  /** Up to 1, for a perfect match in every view of something that the scene lacks. */
  score: number;
}

/** An epipolar search: each view's best template matches give rays, and all views score the locations on them. */
export async function detect(model: ObjectModel, images: SearchImage[], levels: number[]) {
  const [low, high] = [Math.min(...levels) - 0.5, Math.max(...levels) + 1];
  const steps = model.views.length > 1 && model.movable.position[2] ? (high - low) / LEVEL_STEP : 0;
  const others = Array.from({ length: Math.min(steps, 60) }, (_, i) => low + i * LEVEL_STEP);
  const found: Detection[] = [];
  for (const seen of model.views) {
    for (const peak of await peaksOf(seen, images[seen.view] as SearchImage)) {
      const ray = seen.projection.planesThrough(peak);
      const at = (level: number, known: boolean) => scoreAt(model, images, intersect(ray, level), known);
      found.push(...levels.map((level) => at(level, true)), ...others.map((level) => at(level, false)));
      await yieldToEventLoop();
    }
  }
  return suppressNonMaxima(found, PEAKS, (a, b) => a.location.distanceTo(b.location) < SAME_LOCATION);
}

/** By the model's present projections. */
export function locationOf(
  { views }: ObjectModel,
  { pixels, level }: Pick<Detection, "pixels" | "level">,
): Vector3 {
  const planes = views.flatMap(({ projection }, i) => projection.planesThrough(pixels[i] as Vector2));
  return intersect(planes, level);
}

function scoreAt(model: ObjectModel, images: SearchImage[], location: Vector3, known: boolean): Detection {
  const byTurn = model.turns.map((turn, i) => {
    const matches = model.views.map(({ view, projection, pivot, depth, templates }) => {
      const [template, image] = [templates[i], images[view] as SearchImage];
      const [pixel, scale] = [projection.pixelOf(location), depth / projection.depthOf(location)];
      const plausible = scale > 0.3 && scale < 3 && isUnexplained(image, pixel);
      if (!template || !plausible) return { to: pixel, score: 0 };
      const tries = NEARBY.map((offset) => {
        const to = pixel.clone().add(offset);
        return { to, score: matchAt(template, image, { pivot, to, scale }) - 0.005 * offset.length() };
      });
      return tries.reduce((a, b) => (b.score > a.score ? b : a));
    });
    const score = matches.reduce((sum, match) => sum + match.score, 0) / matches.length;
    return { turn, pixels: matches.map(({ to }) => to), score: score - (i > 0 ? TURNED : 0) };
  });
  const [best] = byTurn.sort((a, b) => b.score - a.score);
  const { pixels, score } = best as (typeof byTurn)[number];
  const turns = byTurn.map(({ turn }) => turn);
  return {
    pixels,
    level: known ? location.z : null,
    location,
    turns,
    score: score - (known ? 0 : UNKNOWN_LEVEL),
  };
}

async function peaksOf({ pivot, depth, templates }: ViewTemplates, image: SearchImage): Promise<Vector2[]> {
  const { width, height } = image.goal;
  const side = longerSide(image.goal);
  const stride = Math.ceil(side / 64);
  const matches: { to: Vector2; score: number }[] = [];
  for (let y = 0; y < height; y += stride) {
    for (let x = 0; x < width; x += stride) {
      const to = new Vector2(x, y);
      if (!isUnexplained(image, to)) continue;
      const scores = templates.map((template) =>
        template ? matchAt(template, image, { pivot, to, scale: depth }) : -1,
      );
      matches.push({ to, score: Math.max(...scores) });
    }
    await yieldToEventLoop();
  }
  return suppressNonMaxima(matches, PEAKS, (a, b) => a.to.distanceTo(b.to) < side / 20).map(({ to }) => to);
}

/** Whether the goal differs from the scene near a pixel. Most of a picture does not, and is passed over. */
function isUnexplained({ goal: { width }, explained }: SearchImage, { x, y }: Vector2): boolean {
  const unexplained = NEARBY.filter((offset) => {
    const [column, row] = [Math.round(x + 2 * offset.x), Math.round(y + 2 * offset.y)];
    return column >= 0 && column < width && (explained[row * width + column] ?? 1) < 0.4;
  });
  return unexplained.length >= 2;
}

/** Non-maximum suppression. The best comes first. */
function suppressNonMaxima<Item extends { score: number }>(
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

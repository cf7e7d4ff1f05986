import { Vector2 } from "three";
import { blur, type Raster } from "./raster.ts";

/** A pixel belongs to an object when taking the object away changes it by this squared RGB distance. */
const CHANGED = 0.012;
/** What covers more of a view is a wall or a light, and no object to look for. */
const LARGEST_SHARE = 0.3;
const MATCHED_PIXELS = 160;

/** An object as one view shows it. */
export interface Sprite {
  picture: Raster;
  /** The same view without it. */
  background: Raster;
  /** Some of its pixels, evenly spread, and how many there are in all. */
  pixels: number[];
  area: number;
  centre: Vector2;
}

export interface Sighting {
  /** Where the sprite's centre would be. */
  centre: Vector2;
  /** From -1 to 1, where 1 is a perfect match of something that the background lacks. */
  score: number;
}

export function cutSprite(picture: Raster, background: Raster): Sprite | null {
  const { side } = picture;
  const pixels: number[] = [];
  const centre = new Vector2();
  let mass = 0;
  for (let pixel = 0; pixel < side * side; pixel++) {
    const change = distance(picture, pixel, background, pixel);
    if (change < CHANGED) continue;
    pixels.push(pixel);
    // Shadows and stray noise are faint, and should not drag the centre.
    const weight = Math.min(change, 6 * CHANGED);
    centre.addScaledVector(new Vector2(pixel % side, Math.floor(pixel / side)), weight);
    mass += weight;
  }
  if (pixels.length < 3 || pixels.length > LARGEST_SHARE * side * side) return null;
  const stride = Math.ceil(pixels.length / MATCHED_PIXELS);
  return {
    picture,
    background,
    pixels: pixels.filter((_, i) => i % stride === 0),
    area: pixels.length,
    centre: centre.divideScalar(mass),
  };
}

/** The best place for the sprite in the goal, once the `passedOver` better ones are out. */
export function findSprite(sprite: Sprite, goal: Raster, passedOver: number): Sighting {
  const [left, top] = [Math.round(sprite.centre.x), Math.round(sprite.centre.y)];
  return peakOf(goal.side, passedOver, (x, y) => ({
    centre: new Vector2(x - left, y - top).add(sprite.centre),
    score: matchAt(sprite, goal, x - left, y - top),
  }));
}

/** Where the goal has most that the background lacks. This also finds an object that looks otherwise there. */
export function findBlob(background: Raster, goal: Raster, passedOver: number): Sighting {
  const { side } = goal;
  const missing = goal.data.map((value, i) => Math.abs(value - (background.data[i] ?? 0)));
  const { data } = blur({ side, data: missing }, side, side / 32);
  return peakOf(side, passedOver, (x, y) => {
    const at = 3 * (y * side + x);
    return { centre: new Vector2(x, y), score: Math.hypot(...data.subarray(at, at + 3)) };
  });
}

function peakOf(side: number, passedOver: number, sightingAt: (x: number, y: number) => Sighting): Sighting {
  let sightings = Array.from({ length: side ** 2 }, (_, pixel) =>
    sightingAt(pixel % side, Math.floor(pixel / side)),
  );
  for (let rank = 0; ; rank++) {
    const best = sightings.reduce((a, b) => (b.score > a.score ? b : a));
    if (rank === passedOver) return best;
    sightings = sightings.filter(({ centre }) => centre.distanceTo(best.centre) > side / 12);
  }
}

/** Sets how much the goal differs there from the background against how much it differs from the sprite. */
export function matchAt(
  { picture, background, pixels }: Sprite,
  goal: Raster,
  dx: number,
  dy: number,
): number {
  const { side } = goal;
  let unexplained = 0;
  let mismatch = 0;
  for (const pixel of pixels) {
    const x = (pixel % side) + dx;
    const there = pixel + dy * side + dx;
    if (x < 0 || x >= side || there < 0 || there >= side * side) mismatch += CHANGED;
    else {
      const miss = distance(picture, pixel, goal, there);
      // Capped, so that covering another misplaced object with a floor-coloured one earns little.
      unexplained += Math.min(
        distance(background, there, goal, there),
        2 * distance(picture, pixel, background, pixel),
      );
      mismatch += miss;
    }
  }
  return (unexplained - mismatch) / (unexplained + mismatch + 1e-9);
}

function distance(a: Raster, i: number, b: Raster, j: number): number {
  let sum = 0;
  for (let channel = 0; channel < 3; channel++) {
    sum += ((a.data[i * 3 + channel] ?? 0) - (b.data[j * 3 + channel] ?? 0)) ** 2;
  }
  return sum;
}

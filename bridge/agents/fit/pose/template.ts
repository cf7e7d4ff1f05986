import { Vector2 } from "three";
import { pixelsOf, type Raster } from "../../../metrics/raster.ts";

/** A pixel belongs to an object when taking the object away changes it by this squared RGB distance. */
const CHANGED = 0.015;
const MATCHED_PIXELS = 100;
/** The squared distance at which two colours are half alike. */
const TOLERANCE = 0.012;
/** The same paint is lighter or darker in another place, so a change of brightness counts for this share only. */
const BRIGHTNESS = 0.35;
/** The cost of a pixel at which the goal shows the background. It is low, as something may stand in front. */
const CONTRADICTION = 0.3;

/** An object as one view shows it, without its shadow. */
export interface Template {
  picture: Raster;
  /** Some of its pixels, evenly spread, and how many there are in all. */
  pixels: number[];
  area: number;
  centre: Vector2;
  /** Whether the frame cuts it. */
  cropped: boolean;
}

/** One view of the goal, and from 0 to 1 for each pixel how well the scene explains it already. */
export interface SearchImage {
  goal: Raster;
  explained: Float32Array;
}

/** Background subtraction. Null where too little of the object shows. */
export function extractTemplate(picture: Raster, background: Raster): Template | null {
  const { width, height } = picture;
  const changed: number[] = [];
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (distance(picture, pixel, background, pixel, 1) > CHANGED) changed.push(pixel);
  }
  const lit = withoutSpecks(
    changed.filter((pixel) => !isShadow(picture, background, pixel)),
    width,
  );
  // A grey object on a white floor looks like a shadow. If little else is left, keep all changed pixels.
  const pixels = lit.length > 0.2 * changed.length ? lit : withoutSpecks(changed, width);
  if (pixels.length < 4) return null;
  const places = pixels.map((pixel) => new Vector2(pixel % width, Math.floor(pixel / width)));
  const stride = Math.max(1, pixels.length / MATCHED_PIXELS);
  return {
    picture,
    pixels: pixels.filter((_, i) => Math.floor(i / stride) > Math.floor((i - 1) / stride)),
    area: pixels.length,
    centre: places.reduce((sum, place) => sum.add(place), new Vector2()).divideScalar(places.length),
    cropped: places.some(({ x, y }) => Math.min(x, y) === 0 || x === width - 1 || y === height - 1),
  };
}

export function templatesOf(views: Raster[], backgrounds: Raster[]): (Template | null)[] {
  return views.map((view, i) => extractTemplate(view, backgrounds[i] ?? view));
}

export function searchImageOf(goal: Raster, render: Raster): SearchImage {
  const explained = new Float32Array(pixelsOf(goal)).map((_, pixel) => likeness(render, pixel, goal, pixel));
  return { goal, explained };
}

/** From 0 to 1: how much of a template the goal shows just where it is. */
export function agreement({ picture, pixels }: Template, goal: Raster): number {
  return pixels.reduce((sum, pixel) => sum + likeness(picture, pixel, goal, pixel), 0) / pixels.length;
}

/**
 * Template matching (Brunelli, Template Matching Techniques in Computer Vision, 2009). Up to 1: how much the template
 * would newly explain, if it were scaled about `pivot` and that moved to `to`.
 */
export function matchAt(
  { picture, pixels }: Template,
  { goal, explained }: SearchImage,
  { pivot, to, scale }: { pivot: Vector2; to: Vector2; scale: number },
): number {
  const { width, height } = goal;
  let sum = 0;
  for (const pixel of pixels) {
    const x = Math.round(to.x + ((pixel % width) - pivot.x) * scale);
    const y = Math.round(to.y + (Math.floor(pixel / width) - pivot.y) * scale);
    if (x < 0 || x >= width || y < 0 || y >= height) continue;
    const alike = likeness(picture, pixel, goal, y * width + x);
    const known = explained[y * width + x] as number;
    sum += alike * (1 - known) - CONTRADICTION * known * (1 - alike);
  }
  return sum / pixels.length;
}

function withoutSpecks(pixels: number[], width: number): number[] {
  const all = new Set(pixels);
  const around = [1, width - 1, width, width + 1].flatMap((offset) => [offset, -offset]);
  return pixels.filter((pixel) => around.filter((offset) => all.has(pixel + offset)).length >= 2);
}

function isShadow(picture: Raster, background: Raster, pixel: number): boolean {
  const ratios = [0, 1, 2].map(
    (i) => ((picture.data[pixel * 3 + i] ?? 0) + 0.05) / ((background.data[pixel * 3 + i] ?? 0) + 0.05),
  );
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)];
  return most < 1 && most - least < 0.16;
}

function likeness(a: Raster, i: number, b: Raster, j: number): number {
  return 1 / (1 + (distance(a, i, b, j, BRIGHTNESS) / TOLERANCE) ** 2);
}

function distance(a: Raster, i: number, b: Raster, j: number, brightness: number): number {
  const red = (a.data[i * 3] as number) - (b.data[j * 3] as number);
  const green = (a.data[i * 3 + 1] as number) - (b.data[j * 3 + 1] as number);
  const blue = (a.data[i * 3 + 2] as number) - (b.data[j * 3 + 2] as number);
  const sum = red + green + blue;
  return red * red + green * green + blue * blue - ((1 - brightness) * sum * sum) / 3;
}

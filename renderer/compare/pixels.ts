import { DIFFERENCE_SCALE, heatColor } from "./heat-scale.ts";

/** RGBA bytes, row by row from the top left. */
export type Pixels = Pick<ImageData, "width" | "height" | "data">;

/** A place in a picture, each from 0 to below 1, so that it means the same in pictures of any size. */
export interface Point {
  x: number;
  y: number;
}

/** The stored bytes of a picture, with no colour management. */
export async function loadPixels(url: string, signal: AbortSignal): Promise<Pixels> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`The picture could not be read (status ${response.status}).`);
  const bitmap = await createImageBitmap(await response.blob(), { colorSpaceConversion: "none" });
  const { width, height } = bitmap;
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("This browser cannot read the pixels of a picture.");
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  return context.getImageData(0, 0, width, height);
}

export function pixelAt({ width, height, data }: Pixels, { x, y }: Point): number[] {
  const offset = 4 * (Math.floor(y * height) * width + Math.floor(x * width));
  return [data[offset] ?? 0, data[offset + 1] ?? 0, data[offset + 2] ?? 0];
}

/** The root mean square over channels, from 0 to 255. PL is the mean of its square, on a scale of 0 to 1. */
export function colorDistance(a: number[], b: number[]): number {
  return Math.sqrt(a.reduce((sum, value, channel) => sum + (value - (b[channel] ?? 0)) ** 2, 0) / 3);
}

export interface Difference {
  width: number;
  height: number;
  values: Float32Array;
  largest: number;
}

const differences = new WeakMap<Pixels, WeakMap<Pixels, Difference>>();

/** At the size of `ours`; a picture of another size is read at its nearest pixel. Worked out once a pair. */
export function difference(ours: Pixels, theirs: Pixels): Difference {
  const known = differences.get(ours) ?? new WeakMap<Pixels, Difference>();
  const result = known.get(theirs) ?? subtract(ours, theirs);
  differences.set(ours, known.set(theirs, result));
  return result;
}

function subtract(ours: Pixels, theirs: Pixels): Difference {
  const { width, height } = ours;
  const values = new Float32Array(width * height);
  let largest = 0;
  for (let index = 0; index < values.length; index++) {
    const point = { x: ((index % width) + 0.5) / width, y: (Math.floor(index / width) + 0.5) / height };
    const value = colorDistance(pixelAt(ours, point), pixelAt(theirs, point));
    values[index] = value;
    largest = Math.max(largest, value);
  }
  return { width, height, values, largest };
}

/** RGBA bytes in which a difference of `range` or more takes the hottest colour. */
export function heatMap({ values }: Difference, range: number): Uint8ClampedArray<ArrayBuffer> {
  const bytes = new Uint8ClampedArray(4 * values.length).fill(255);
  values.forEach((value, index) => {
    bytes.set(heatColor(DIFFERENCE_SCALE, value / range), 4 * index);
  });
  return bytes;
}

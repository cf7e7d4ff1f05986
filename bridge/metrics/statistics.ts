import type { Box, Reference } from "../protocol/picture-goal.ts";
import type { Region } from "../protocol/settings.ts";
import type { Inputs } from "./definitions/metric.ts";
import { blur, longerSide, type Raster, readRaster, type Size, scaledTo } from "./raster.ts";

/** The compared part of a render is shrunk to at most this many pixels a side. */
const SIDE = 80;
const OCTAVES = 4;
const QUANTILES = 12;
/** The directions in RGB along which colours are compared. */
const HUES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, -1, 0],
  [0, 1, -1],
  [-1, 0, 1],
] as const;
/**
 * Slopes above `faint` are compared by their ratios. Like noise, it halves with each octave. `weight` sets how texture
 * counts against colour.
 */
const SLOPE = { faint: 0.02, weight: 0.1 };

/** The longer side at which a render and its reference are compared. Both get it, so patterns keep their relative size. */
export function comparedSide(resolution: number, { viewRegion }: Reference): number {
  return Math.min(resolution, Math.round(SIDE / Math.max(viewRegion.width, viewRegion.height)));
}

export async function statisticsPair(
  render: Uint8Array,
  goal: Uint8Array,
  reference: Reference,
): Promise<Inputs["statistics"]> {
  const ours = await readRaster(render, (own) => scaledTo(own, comparedSide(longerSide(own), reference)));
  const theirs = await readRaster(goal, (own) => scaledTo(own, longerSide(ours)));
  return { render: statisticsOf(ours, reference.viewRegion), goal: statisticsOf(theirs, reference.region) };
}

/** The distributions of texture and of colour within a box. They do not depend on where anything is. */
export function statisticsOf(picture: Raster, box: Box): Float32Array[] {
  const part = crop(picture, regionOf(box, picture));
  const octaves = Array.from({ length: OCTAVES }, (_, octave) =>
    blur(part, Math.max(2, longerSide(part) / 2 ** octave), 0.8),
  );
  const slopes = octaves.flatMap((shrunk, octave) => channelsOf(slopesOf(shrunk, SLOPE.faint / 2 ** octave)));
  const colours = HUES.map(([red, green, blue]) =>
    new Float32Array(part.data.length / 3).map((_, pixel) => {
      const [r = 0, g = 0, b = 0] = part.data.subarray(3 * pixel, 3 * pixel + 3);
      return red * r + green * g + blue * b;
    }),
  );
  return [slopes, colours].map((kind) => Float32Array.from(kind.flatMap((values) => quantilesOf(values))));
}

/** The mean of each of `count` equal parts of the sorted values, so that a rare value still shows. Sorts in place. */
export function quantilesOf(values: Float32Array, count = QUANTILES): number[] {
  values.sort();
  return Array.from({ length: count }, (_, i) => {
    const from = Math.floor((i * values.length) / count);
    const part = values.subarray(from, Math.max(from + 1, Math.floor(((i + 1) * values.length) / count)));
    return part.reduce((sum, value) => sum + value, 0) / part.length || 0;
  });
}

export function channelsOf({ data }: Pick<Raster, "data">): Float32Array[] {
  return [0, 1, 2].map((channel) => {
    const values = new Float32Array(data.length / 3);
    for (let i = 0; i < values.length; i++) values[i] = data[3 * i + channel] as number;
    return values;
  });
}

/** In whole pixels, and at least one. */
export function regionOf(box: Box, size: Size): Region {
  const [left, top] = [Math.floor(box.left * size.width), Math.floor(box.top * size.height)];
  const length = (share: number, whole: number, first: number) =>
    Math.max(1, Math.min(whole - first, Math.round(share * whole)));
  return {
    left,
    top,
    width: length(box.width, size.width, left),
    height: length(box.height, size.height, top),
  };
}

function crop(raster: Raster, { left, top, width, height }: Region): Raster {
  const data = new Float32Array(width * height * 3);
  for (let y = 0; y < height; y++) {
    const from = ((top + y) * raster.width + left) * 3;
    data.set(raster.data.subarray(from, from + width * 3), y * width * 3);
  }
  return { width, height, data };
}

/**
 * In place of red, green and blue: the change of brightness across and down, whose signs tell where the light comes
 * from, and the size of the change of hue.
 */
function slopesOf({ width, height, data }: Raster, faint: number): Pick<Raster, "data"> {
  const slopes: number[] = [];
  for (let y = 0; y < height - 1; y++) {
    for (let at = 3 * y * width; at < 3 * ((y + 1) * width - 1); at += 3) {
      let hue = 0;
      for (const offset of [3, 3 * width]) {
        const change = (channel: number) => (data[at + offset + channel] ?? 0) - (data[at + channel] ?? 0);
        const [red, green, blue] = [change(0), change(1), change(2)];
        const mean = (red + green + blue) / 3;
        slopes.push(mean);
        hue += (red - mean) ** 2 + (green - mean) ** 2 + (blue - mean) ** 2;
      }
      slopes.push(Math.sqrt(hue / 3));
    }
  }
  return { data: new Float32Array(slopes).map((slope) => SLOPE.weight * Math.asinh(slope / faint)) };
}

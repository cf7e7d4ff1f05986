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
/** Slopes above this are compared by their ratios. Like noise, it halves with each octave. */
const FAINT = 0.02;
/** Of texture, colour, and the third statistic. Under a light, most texture and some colour are the subject's own. */
const WEIGHTS = { material: [0.1, 1, 0.8], light: [0.03, 0.5, 1] } as const;
/** In pixels: the two blurs that fineness compares. */
const BLUR = { less: 1, more: 1.5 };
/** A mean slope below this is rounding. */
const FLAT = 1e-3;
/** Of a part's pixels, from dark to bright. */
const LIT = { from: 0.3, to: 0.9 };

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
  const { theirs, statisticsOf } = await compareWith(goal, reference, ours);
  return { render: statisticsOf(ours), goal: theirs };
}

/** The statistics of a reference, and how to get those of a render of that size. */
export async function compareWith(goal: Uint8Array, reference: Reference, size: Size) {
  const within = (picture: Raster, box: Box) => crop(picture, regionOf(box, picture));
  const wanted = within(await readRaster(goal, (own) => scaledTo(own, longerSide(size))), reference.region);
  // A plain material has no scale to match. Its fineness is that of the noise.
  const pattern = (meanSlope(wanted, BLUR.less) - meanSlope(wanted, BLUR.more)) ** 2;
  const [texture, colour, fineness] = WEIGHTS.material;
  const weights = reference.isMaterial
    ? [texture, colour, (fineness * pattern) / (pattern + FLAT ** 2)]
    : WEIGHTS.light;
  const of = (part: Raster) =>
    [...distributionsOf(part), reference.isMaterial ? [finenessOf(part)] : spreadOfLight(part)].map(
      (kind, i) => Float32Array.from(kind).map((value) => value * (weights[i] as number)),
    );
  return { theirs: of(wanted), statisticsOf: (view: Raster) => of(within(view, reference.viewRegion)) };
}

/** Of texture, and of colour. They do not depend on where anything is. */
function distributionsOf(part: Raster): number[][] {
  const octaves = Array.from({ length: OCTAVES }, (_, octave) =>
    blur(part, Math.max(2, longerSide(part) / 2 ** octave), 0.8),
  );
  const slopes = octaves.flatMap((shrunk, octave) => channelsOf(slopesOf(shrunk, FAINT / 2 ** octave)));
  return [slopes, huesOf(part)].map((kind) => kind.flatMap((values) => quantilesOf(values)));
}

function huesOf({ data }: Pick<Raster, "data">): Float32Array[] {
  return HUES.map(([red, green, blue]) =>
    new Float32Array(data.length / 3).map(
      (_, i) =>
        red * (data[3 * i] as number) +
        green * (data[3 * i + 1] as number) +
        blue * (data[3 * i + 2] as number),
    ),
  );
}

/**
 * How much of its mean slope a pattern loses to a little more blur. It tells the pattern's scale, whatever its contrast,
 * and however much of the region its spots happen to cover.
 */
function finenessOf(part: Raster): number {
  return Math.log((meanSlope(part, BLUR.less) + FLAT) / (meanSlope(part, BLUR.more) + FLAT));
}

function meanSlope(part: Raster, deviation: number): number {
  const { width, height, data } = blur(part, longerSide(part), deviation);
  const change = (at: number, by: number) => ((data[at + by] as number) - (data[at] as number)) ** 2;
  let sum = 0;
  for (let y = 0; y < height - 1; y++) {
    for (let at = 3 * y * width; at < 3 * ((y + 1) * width - 1); at += 3) {
      let squares = 0;
      for (let i = at; i < at + 3; i++) squares += change(i, 3) + change(i, 3 * width);
      sum += Math.sqrt(squares);
    }
  }
  return sum / (width * height);
}

/** The typical colour of what is lit in each ninth of the picture. Shadows and highlights belong to the subject. */
function spreadOfLight(part: Raster): number[] {
  const thirds = [0, 1 / 3, 2 / 3];
  const cells = thirds.flatMap((top) => thirds.map((left) => ({ left, top, width: 1 / 3, height: 1 / 3 })));
  return cells.flatMap((cell) => {
    const { data } = crop(part, regionOf(cell, part));
    const pixels = Array.from({ length: data.length / 3 }, (_, i) => [...data.subarray(3 * i, 3 * i + 3)]);
    const brightness = ([red = 0, green = 0, blue = 0]: number[]) => red + green + blue;
    pixels.sort((a, b) => brightness(a) - brightness(b));
    const lit = pixels.slice(Math.floor(LIT.from * pixels.length), Math.ceil(LIT.to * pixels.length));
    return huesOf({ data: Float32Array.from(lit.flat()) }).map(
      (values) => quantilesOf(values, 3)[1] as number,
    );
  });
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
  return { data: new Float32Array(slopes).map((slope) => Math.asinh(slope / faint)) };
}

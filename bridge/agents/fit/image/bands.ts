import { blur, longerSide, type Raster } from "../../../metrics/raster.ts";
import { contrastOf } from "./contrast.ts";

/**
 * The features on which pictures are compared: three levels of a Gaussian pyramid, and the local contrast at three
 * octaves. Each band holds all views, and is scaled so that its dot product with itself is its mean square.
 */
export type Bands = [fine: Float32Array, medium: Float32Array, coarse: Float32Array, contrast: Float32Array];
/** One number for each band: a weight, or a dot product. */
export type PerBand = [fine: number, medium: number, coarse: number, contrast: number];

/**
 * Weights of the bands in the loss. The blurred bands widen the basins and reduce noise; the fine band settles details.
 * The contrast band penalises fading a pattern or shrinking a misplaced part, which pixel differences alone reward.
 */
export const WEIGHTS: PerBand = [1, 2, 2, 6];

/** Four pixels. */
const RUN = 12;

/** Without contrast, that band is empty, and adds nothing to any product. */
export function bandsOf(views: Raster[], withContrast = false): Bands {
  const shrunk = (rasters: Raster[], sideFor: (side: number) => number) =>
    rasters.map((raster) => blur(raster, Math.ceil(sideFor(longerSide(raster))), 0.6));
  const fine = shrunk(views, (side) => side);
  const medium = shrunk(views, (side) => side / 4);
  const coarse = shrunk(medium, (side) => Math.min(side / 2, 7));
  const octaves = withContrast ? [...fine, ...shrunk(fine, (side) => side / 2), ...medium] : [];
  return [join(fine), join(medium), join(coarse), join(octaves.map(contrastOf))];
}

export function join(rasters: Raster[]): Float32Array {
  const joined = new Float32Array(rasters.reduce((sum, { data }) => sum + data.length, 0));
  let at = 0;
  for (const { data } of rasters) {
    joined.set(data, at);
    at += data.length;
  }
  return scale(joined, joined.length ** -0.5);
}

function eachBand(make: (band: 0 | 1 | 2 | 3) => Float32Array): Bands {
  return [make(0), make(1), make(2), make(3)];
}

/** (a - b) * factor */
export function difference(a: Bands, b: Bands, factor = 1): Bands {
  return eachBand((band) => scale(subtract(a[band], b[band]), factor));
}

/** Red, green or blue alone, times a factor. */
export function channelOf(bands: Bands, channel: number, factor: number): Bands {
  return eachBand((band) => bands[band].map((value, i) => (i % 3 === channel ? value * factor : 0)));
}

export function meanOf(all: Bands[]): Bands {
  return eachBand((band) => average(all.map((bands) => bands[band])));
}

export function average(all: Float32Array[]): Float32Array {
  const sum = new Float32Array(all[0]?.length ?? 0);
  for (const values of all) for (let i = 0; i < sum.length; i++) sum[i] = (sum[i] ?? 0) + (values[i] ?? 0);
  return scale(sum, 1 / all.length);
}

export function products(a: Bands, b: Bands): PerBand {
  return [dot(a[0], b[0]), dot(a[1], b[1]), dot(a[2], b[2]), dot(a[3], b[3])];
}

/** The weighted mean square. */
export function energy(bands: Bands): number {
  return weigh(products(bands, bands));
}

/** The mean square difference in the fine band. */
export function distance(a: Bands, b: Bands): number {
  const change = difference(a, b);
  return products(change, change)[0];
}

export function weigh(values: PerBand, weights = WEIGHTS): number {
  return values.reduce((sum, value, i) => sum + value * (weights[i] as number), 0);
}

/** How much two differences overlap in the picture, from 0 to 1, ignoring their signs. */
export function overlap(a: Bands, b: Bands): number {
  return dot(support(a), support(b));
}

/** The energy of `noise` in the places where `signal` lies. */
export function energyWithin(noise: Bands, signal: Bands): number {
  const [noisy, wanted] = [support(noise), support(signal)];
  const typical = wanted.reduce((sum, strength) => sum + strength ** 4, 0);
  const share = noisy.reduce(
    (sum, own, i) => sum + own ** 2 * Math.min(1, (wanted[i] ?? 0) ** 2 / typical),
    0,
  );
  return (share || 0) * energy(noise);
}

const supports = new WeakMap<Bands, Float32Array>();

/** How strong a difference is in each short run of pixels, as a unit vector. Blur would cancel a fine pattern. */
function support(bands: Bands): Float32Array {
  const known = supports.get(bands);
  if (known) return known;
  const [fine] = bands;
  const strengths = new Float32Array(Math.floor(fine.length / RUN));
  for (let i = 0; i < strengths.length; i++) {
    let sum = 0;
    for (let at = i * RUN; at < (i + 1) * RUN; at++) sum += (fine[at] as number) ** 2;
    strengths[i] = Math.sqrt(sum);
  }
  supports.set(
    bands,
    scale(strengths, dot(strengths, strengths) > 0 ? dot(strengths, strengths) ** -0.5 : 0),
  );
  return strengths;
}

export function subtract(a: Float32Array, b: Float32Array): Float32Array {
  const result = new Float32Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = (a[i] ?? 0) - (b[i] ?? 0);
  return result;
}

function scale(values: Float32Array, factor: number): Float32Array {
  for (let i = 0; i < values.length; i++) values[i] = (values[i] ?? 0) * factor;
  return values;
}

export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0, length = Math.min(a.length, b.length); i < length; i++)
    sum += (a[i] as number) * (b[i] as number);
  return sum;
}

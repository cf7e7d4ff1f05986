import type { Raster } from "../../../metrics/raster.ts";

/**
 * The features on which pictures are compared, from the finest detail to overall tone. Each band holds all views, and
 * is scaled so that its dot product with itself is its weighted mean square.
 */
export type Bands = Float32Array[];

/** Four pixels. */
const RUN = 12;

export function join(rasters: Pick<Raster, "data">[], weight = 1): Float32Array {
  const joined = new Float32Array(rasters.reduce((sum, { data }) => sum + data.length, 0));
  let at = 0;
  for (const { data } of rasters) {
    joined.set(data, at);
    at += data.length;
  }
  return scale(joined, Math.sqrt(weight / joined.length));
}

/** (a - b) * factor */
export function difference(a: Bands, b: Bands, factor = 1): Bands {
  return a.map((band, i) => scale(subtract(band, b[i] ?? band), factor));
}

export function weighted(bands: Bands, weights: Bands): Bands {
  return bands.map((band, i) => band.map((value, at) => value * (weights[i]?.[at] ?? 1)));
}

/** Red, green or blue alone, times a factor. Only for bands that hold those in turn. */
export function channelOf(bands: Bands, channel: number, factor: number): Bands {
  return bands.map((band) => band.map((value, i) => (i % 3 === channel ? value * factor : 0)));
}

export function average(all: Float32Array[]): Float32Array {
  const sum = new Float32Array(all[0]?.length ?? 0);
  for (const values of all) for (let i = 0; i < sum.length; i++) sum[i] = (sum[i] ?? 0) + (values[i] ?? 0);
  return scale(sum, 1 / all.length);
}

/** The dot product in each band. */
export function products(a: Bands, b: Bands): number[] {
  return a.map((band, i) => dot(band, b[i] ?? band));
}

export function energy(bands: Bands): number {
  return total(products(bands, bands));
}

/** The sum of a number for each band, the first ones times their `emphasis`. */
export function total(values: number[], emphasis: number[] = []): number {
  return values.reduce((sum, value, i) => sum + value * (emphasis[i] ?? 1), 0);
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
  const fine = bands[0] as Float32Array;
  const strengths = new Float32Array(Math.floor(fine.length / RUN));
  for (let i = 0; i < strengths.length; i++) {
    let sum = 0;
    for (let at = i * RUN; at < (i + 1) * RUN; at++) sum += (fine[at] as number) ** 2;
    strengths[i] = Math.sqrt(sum);
  }
  supports.set(bands, scale(strengths, 1 / (Math.sqrt(dot(strengths, strengths)) || 1)));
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

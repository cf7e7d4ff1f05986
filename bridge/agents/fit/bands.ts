import { blur, type Raster } from "./raster.ts";

/** All views at three degrees of blur, scaled so that a band's dot product with itself is its mean square. */
export type Bands = [fine: Float32Array, medium: Float32Array, coarse: Float32Array];
/** One number for each band: a weight, or a dot product. */
export type PerBand = [fine: number, medium: number, coarse: number];

/** In the loss. Blur widens the valleys and thins the noise; the fine band settles the details. */
export const WEIGHTS: PerBand = [1, 2, 2];

export function bandsOf(views: Raster[]): Bands {
  const band = (shrink: number) => {
    const parts = views.map((view) => blur(view, Math.ceil(view.side / shrink), 0.6).data);
    const joined = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
    for (const [i, part] of parts.entries()) joined.set(part, i * part.length);
    return scale(joined, joined.length ** -0.5);
  };
  return [band(1), band(4), band(10)];
}

/** (a - b) * factor */
export function difference(a: Bands, b: Bands, factor = 1): Bands {
  const band = (i: 0 | 1 | 2) => scale(subtract(a[i], b[i]), factor);
  return [band(0), band(1), band(2)];
}

export function products(a: Bands, b: Bands): PerBand {
  return [dot(a[0], b[0]), dot(a[1], b[1]), dot(a[2], b[2])];
}

export function weigh(values: PerBand, weights = WEIGHTS): number {
  return values[0] * weights[0] + values[1] * weights[1] + values[2] * weights[2];
}

/** From 0 to 1: how far two differences lie in the same places, whatever their signs. */
export function overlap(a: Bands, b: Bands): number {
  const [first, second] = [a[1].map(Math.abs), b[1].map(Math.abs)];
  return dot(first, second) / Math.sqrt(dot(first, first) * dot(second, second)) || 0;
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

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] ?? 0) * (b[i] ?? 0);
  return sum;
}

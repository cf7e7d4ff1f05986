import { blur, longerSide, type Raster } from "../../../metrics/raster.ts";
import { memo } from "../../../support/async.ts";
import { dot, join, subtract } from "../loss/bands.ts";

/** In pixels: coarser changes are not detail. */
const DEVIATION = 2;

const details = new WeakMap<Raster[], Float32Array>();

/** A high-pass of all views: patterns without the mean colour. Square roots keep highlights from dominating. */
export function detailOf(views: Raster[]): Float32Array {
  return memo(details, views, () =>
    subtract(join(views), join(views.map((view) => blur(view, longerSide(view), DEVIATION)))).map(
      (value) => Math.sign(value) * Math.sqrt(Math.abs(value)),
    ),
  );
}

/** What is left of a detail once the multiple of `other` that fits it best is taken away. */
export function without(detail: Float32Array, other: Float32Array): Float32Array {
  const factor = dot(detail, other) / dot(other, other) || 0;
  return detail.map((value, i) => value - factor * (other[i] as number));
}

/** By how many standard errors two details are correlated, with either sign and at any contrast. */
export function significance(a: Float32Array, b: Float32Array): number {
  const scores = [0, 1, 2].map((channel) => {
    let [sum, squares] = [0, 0];
    for (let i = channel; i < a.length; i += 3) {
      const product = (a[i] as number) * (b[i] as number);
      sum += product;
      squares += product ** 2;
    }
    return sum / Math.sqrt(squares) || 0;
  });
  return Math.hypot(...scores) / Math.sqrt(scores.length);
}

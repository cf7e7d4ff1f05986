import { blur, longerSide, type Raster } from "../../../metrics/raster.ts";
import { memo } from "../../../support/async.ts";
import { average, dot, join, subtract } from "../loss/bands.ts";
import { better, type Objective, type Sample } from "../problem/objective.ts";
import { coordinateOf, gridAround, moved } from "../problem/point.ts";
import type { Variable } from "../problem/variables.ts";

const GRID = { span: 0.85, count: 20 };
/** In pixels: coarser changes are not detail. */
const DEVIATION = 2;

/** The sample whose pattern is most nearly in phase with the goal's, even if faint or inverted. */
export interface Peak {
  sample: Sample;
  significance: number;
  /** Ratio of its significance to the highest one at distant values, which is the level of chance. */
  prominence: number;
  /** Whether it is at about the variable's present value. */
  isPresent: boolean;
}

/** A matched filter (Turin, 1960) on a grid along one variable, which is refined around its highest responses. */
export async function findPeak(
  objective: Objective,
  variable: Variable,
  from: Sample,
  offset: number,
): Promise<Peak | null> {
  const samples = await objective.evaluateNew(gridAround(from.point, variable, { ...GRID, offset }));
  if (samples.length < GRID.count / 2) return null;
  const at = ({ point }: Sample) => coordinateOf(point, variable);
  const spacing = (Math.max(...samples.map(at)) - Math.min(...samples.map(at))) / (samples.length - 1);
  const usual = average(samples.map(({ views }) => detailOf(views)));
  const [wanted, known] = [without(detailOf(objective.calibration.goal), usual), new Map<Sample, number>()];
  const response = (sample: Sample) =>
    memo(known, sample, () => significance(without(detailOf(sample.views), usual), wanted));
  const ranked = () => samples.toSorted((a, b) => response(b) - response(a));
  for (const [count, gap] of [
    [2, spacing / 3],
    [1, spacing / 8],
  ] as const) {
    // The filter misses a coarse pattern, so the sample with the lowest loss is refined too.
    const centres = [...ranked().slice(0, count), samples.reduce(better)];
    const around = centres.flatMap(({ point }) =>
      [-gap, gap].map((step) => moved(point, [[variable, step]])),
    );
    samples.push(...(await objective.evaluateNew(around)));
  }
  const [sample = from, ...others] = ranked();
  const distant = others.find((other) => Math.abs(at(other) - at(sample)) > 1.5 * spacing) ?? sample;
  const isPresent = Math.abs(at(sample) - at(from)) < spacing / 2;
  return {
    sample,
    significance: response(sample),
    prominence: response(sample) / response(distant),
    isPresent,
  };
}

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
function without(detail: Float32Array, other: Float32Array): Float32Array {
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

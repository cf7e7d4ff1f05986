import type { Axis } from "./axes.ts";
import { overlap, type PerBand, weigh } from "./bands.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { placeOf } from "./point.ts";
import { type Slope, Slopes } from "./slopes.ts";
import { type StepOptions, solveStep } from "./step.ts";

const BLURRED: PerBand = [0, 1, 2];
/** Slopes are used again, unmeasured, while a step saves this share of the loss. */
const GOOD_GAIN = 0.08;

/**
 * Few axes first: most values are right already, and stale slopes would spread the error of the few over all.
 * After a phase that saves `enough` of the loss, new slopes are a better buy than the next phase.
 */
const PHASES: { variants: StepOptions[]; enough: number }[] = [
  {
    variants: [
      { damping: 0.03, sparsity: 0.45, reach: 0.7 },
      { weights: BLURRED, damping: 0.03, sparsity: 0.2, reach: 0.7 },
    ],
    enough: 0.25,
  },
  {
    variants: [
      { damping: 0.05, sparsity: 0.06, reach: 0.5 },
      { weights: BLURRED, damping: 0.2, sparsity: 0.03, reach: 0.5 },
    ],
    enough: GOOD_GAIN,
  },
  { variants: [{ damping: 3, sparsity: 0.1, reach: 0.1 }], enough: 0 },
];

/** Steps downhill for as long as the given slopes serve. Where no step gains, gives the boldest miss. */
export async function descend(lab: Lab, slopes: Slope[], from: Sample): Promise<Sample> {
  let best = from;
  let miss: Sample | undefined;
  const attempt = async (variants: StepOptions[]) => {
    const before = best;
    const points = variants
      .map((options) => solveStep(slopes, before, options))
      .filter(({ expected }) => expected < 0.997)
      .map(({ point }) => point);
    const [reached] = await lab.evaluateAll(points);
    miss ??= reached;
    best = better(before, reached);
    return best.loss < before.loss * (1 - GOOD_GAIN);
  };
  for (const { variants, enough } of PHASES) {
    while (await attempt(variants));
    if (best.loss < from.loss * (1 - enough)) break;
  }
  return best === from ? (miss ?? from) : best;
}

/** Descends along a few axes, on slopes of their own: those from before a jump do not hold after it. */
export async function settle(lab: Lab, axes: Axis[], from: Sample, rounds: number): Promise<Sample> {
  const slopes = new Slopes(lab);
  let best = from;
  for (let round = 0; round < rounds; round++) {
    const before = best;
    const probe = await slopes.measure(before, axes);
    best = better(probe, await descend(lab, slopes.all, before));
    if (best.loss > before.loss * 0.97) break;
  }
  return best;
}

/** The stale slopes that matter most to the next step, in that order. */
export function worthMeasuring(slopes: Slopes, from: Sample): Axis[] {
  const { point } = solveStep(slopes.all, from, { damping: 0.2, sparsity: 0, reach: 0.5 });
  const worth = (slope: Slope) => {
    const step = placeOf(point, slope.axis) - placeOf(from.point, slope.axis);
    const travelled = Math.abs(placeOf(from.point, slope.axis) - placeOf(slope.at, slope.axis));
    // An axis that has moved far may pull hard, whatever its old slope says.
    const doubt = Math.min(1, 4 * travelled) * overlap(slope.bands, from.residual) * from.loss * 0.1;
    return Math.min(from.loss, step ** 2 * weigh(slope.times(slope))) + doubt;
  };
  return slopes.all
    .filter(({ at }) => at !== from.point)
    .map((slope) => ({ axis: slope.axis, worth: worth(slope) }))
    .filter(({ worth }) => worth > 0.001 * from.loss)
    .sort((a, b) => b.worth - a.worth)
    .map(({ axis }) => axis);
}

import type { Axis } from "./axes.ts";
import { overlap, type PerBand, weigh } from "./bands.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { placeOf } from "./point.ts";
import { type Slope, Slopes } from "./slopes.ts";
import { type StepOptions, solveStep } from "./step.ts";

const BLURRED: PerBand = [0, 0.5, 1, 1, 1];
/** Slopes are used again, unmeasured, while a step saves this share of the loss. */
const GOOD_GAIN = 0.08;
/** A point whose loss is up to so many times the best may yet be better: see `secondOpinion`. */
export const NEAR_MISS = 1.5;

/**
 * Few axes first: most values are right already, and stale slopes would spread the error of the few over all.
 * After a phase that saves `enough` of the loss, new slopes are a better buy than the next phase.
 */
const PHASES: { variants: StepOptions[]; enough: number }[] = [
  {
    variants: [
      { damping: 0.03, sparsity: 0.45, reach: 0.7 },
      { emphasis: BLURRED, damping: 0.03, sparsity: 0.2, reach: 0.7 },
    ],
    enough: 0.25,
  },
  {
    variants: [
      { damping: 0.05, sparsity: 0.06, reach: 0.5 },
      { emphasis: BLURRED, damping: 0.2, sparsity: 0.03, reach: 0.5 },
    ],
    enough: GOOD_GAIN,
  },
  {
    variants: [
      { damping: 3, sparsity: 0.1, reach: 0.1 },
      { damping: 0.1, sparsity: 0, thrift: 0.015, reach: 0.7 },
    ],
    enough: 0,
  },
];

/** Steps downhill for as long as the given slopes serve. Where no step gains, gives the boldest miss. */
export async function descend(lab: Lab, slopes: Slope[], from: Sample): Promise<Sample> {
  let best = from;
  let miss: Sample | undefined;
  const attempt = async (variants: StepOptions[]) => {
    const before = best;
    const points = variants
      .map((options) => solveStep(slopes, before, options))
      .filter(({ point, expected }) => expected * lab.surcharge(point) < 0.997 * lab.surcharge(before.point))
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

/**
 * Descends along a few axes, on slopes of their own: those from before a jump do not hold after it. It gives up
 * once it is no longer on course to beat the loss `toBeat`.
 */
export async function settle(
  lab: Lab,
  axes: Axis[],
  from: Sample,
  rounds: number,
  toBeat = Infinity,
): Promise<Sample> {
  const slopes = new Slopes(lab);
  let best = from;
  for (let round = 0; round < rounds; round++) {
    const before = best;
    const probe = await slopes.measure(before, round === 0 ? axes : worthMeasuring(slopes, before), {
      bothSides: round > 0 && lab.ample,
    });
    best = better(probe, await descend(lab, slopes.all, before));
    const left = best.loss / before.loss;
    if (left > 0.97 || best.loss * left ** 3 > NEAR_MISS * toBeat) break;
  }
  return best;
}

/** The best that any of them settles to. */
export async function settleEach(
  lab: Lab,
  axes: Axis[],
  starts: Sample[],
  toBeat: number,
): Promise<Sample | null> {
  let best: Sample | null = null;
  for (const start of starts) best = better(await settle(lab, axes, start, 5, toBeat), best);
  return best;
}

/** The slopes that matter most to the next step, in that order. By default only the stale ones. */
export function worthMeasuring(slopes: Slopes, from: Sample, freshToo = false): Axis[] {
  const { point } = solveStep(slopes.all, from, { damping: 0.2, sparsity: 0, reach: 0.5 });
  const worth = (slope: Slope) => {
    const step = placeOf(point, slope.axis) - placeOf(from.point, slope.axis);
    const travelled = Math.abs(placeOf(from.point, slope.axis) - placeOf(slope.at, slope.axis));
    // An axis that has moved far may pull hard, whatever its old slope says.
    const doubt = Math.min(1, 4 * travelled) * overlap(slope.bands, from.residual) * from.loss * 0.1;
    return Math.min(from.loss, step ** 2 * weigh(slope.times(slope), from.weights)) + doubt;
  };
  return slopes.all
    .filter(({ at }) => freshToo || at !== from.point)
    .map((slope) => ({ axis: slope.axis, worth: worth(slope) }))
    .filter(({ worth }) => worth > 0.001 * from.loss)
    .sort((a, b) => b.worth - a.worth)
    .map(({ axis }) => axis);
}

import { type Axis, areRelated, likelihood, quantityOf } from "./axes.ts";
import { difference, overlap } from "./bands.ts";
import { settle, settleEach } from "./descent.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { isLightType } from "./light-type.ts";
import { departure } from "./point.ts";
import { alongRidge } from "./ridge.ts";
import type { Landings } from "./scan.ts";
import { differ, type Slope } from "./slopes.ts";
import { solveStep } from "./step.ts";

const SETTLED_AXES = 6;

interface Leap {
  lab: Lab;
  /** Those that may move. */
  axes: Axis[];
  /** The one that leapt. */
  axis: Axis;
  slopes: Slope[];
  from: Sample;
  ample: boolean;
}

/** Lets the other axes make up for a leap, and gives the best outcome. Null where nothing visible changed. */
export async function followUp(leap: Leap, { samples, inStep }: Landings): Promise<Sample | null> {
  const { lab, axes, axis, slopes, from, ample } = leap;
  const landings = samples.filter((sample) => differ(sample, from));
  const [nearest] = landings;
  if (!nearest) return null;
  if (ample && quantityOf(axis) === "count" && departure(from.point, axis) > 0)
    landings.push(...(await followRidge(leap, nearest)));
  if (inStep) return landings.reduce(better, await matchContrast(leap, inStep));

  const related = axes.filter((other) => areRelated(other, axis) && !other.grain);
  // A light of another type must be aimed and sized before it can be judged, and what is turned must be moved.
  if (ample && isLightType(axis)) return settleEach(lab, related, landings, from.loss);
  if (ample && axis.parameter.kind === "angle" && related.length > 1) {
    const own = slopes.filter((slope) => related.includes(slope.axis));
    const placing = closest(own, (slope) => Number(slope.axis === axis), SETTLED_AXES);
    return settleEach(lab, placing, landings.slice(0, 2), from.loss);
  }
  return compensate(leap, landings, related);
}

function followRidge({ lab, axis, slopes, from }: Leap, nearest: Sample): Promise<Sample[]> {
  const acts = difference(nearest.bands, from.bands);
  const rank = (slope: Slope) =>
    overlap(slope.bands, acts) * (likelihood(slope.axis) + departure(from.point, slope.axis));
  return alongRidge(lab, axis, closest(slopes, rank, 4), from);
}

/** For a pattern that is in step with the goal's, but may be faint or inverted. */
async function matchContrast({ lab, axis, slopes, from }: Leap, inStep: Sample): Promise<Sample> {
  const acts = difference(inStep.bands, from.bands);
  const contrasts = slopes.filter(
    (slope) => quantityOf(slope.axis) === "colour" || areRelated(slope.axis, axis),
  );
  const ranked = closest(contrasts, (slope) => overlap(slope.bands, acts) * likelihood(slope.axis), 10);
  // Its own slope would lead it out of step for as long as the contrast is the wrong way round.
  const others = ranked.filter((other) => other !== axis);
  return settle(lab, [axis, ...others], await settle(lab, others, inStep, 1), 4, from.loss);
}

/** A landing is judged by what is left once the other axes have made up for it, as a size does for a count. */
async function compensate(leap: Leap, landings: Sample[], related: Axis[]): Promise<Sample> {
  const { lab, axis, slopes, from, ample } = leap;
  const others = slopes.filter((slope) => slope.axis.parameter !== axis.parameter);
  const options = { damping: 0.3, sparsity: 0.2, reach: 0.5 };
  const best = landings
    .map((landing) => ({ landing, ...solveStep(others, landing, options) }))
    .reduce((a, b) => (b.expected * b.landing.loss < a.expected * a.landing.loss ? b : a));
  const made = best.expected < 0.9 ? await lab.evaluate(best.point) : null;
  const result = better(landings.reduce(better), made);
  if (result.loss > from.loss * (axis.ordered && !ample ? 1.3 : 2)) return result;

  const rank = ({ axis: other, bands }: Slope) =>
    overlap(bands, result.residual) * likelihood(other) +
    0.3 * Number(related.includes(other)) +
    Number(other === axis);
  return settle(lab, closest(slopes, rank, SETTLED_AXES), result, ample ? 4 : 1, from.loss);
}

/** The real-valued axes that rank highest. */
function closest(slopes: Slope[], rank: (slope: Slope) => number, count: number): Axis[] {
  const ranked = slopes.filter(({ axis }) => !axis.grain).sort((a, b) => rank(b) - rank(a));
  return ranked.slice(0, count).map(({ axis }) => axis);
}

import type { Random } from "../../support/random.ts";
import { type Axis, areRelated, isSmooth, likelihood, quantityOf, rankAxes } from "./axes.ts";
import { difference, overlap, weigh } from "./bands.ts";
import { settle, settleEach } from "./descent.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { land } from "./landings.ts";
import { isLightType } from "./light-type.ts";
import { departure } from "./point.ts";
import { alongRidge } from "./ridge.ts";
import { differ, type Slope } from "./slopes.ts";
import { solveStep } from "./step.ts";

const SETTLED_AXES = 6;
const WORTH_A_LEAP = 0.975;

/** Large changes to one parameter at a time, for the minima that no slope leads to. */
export class Leaps {
  readonly #lab: Lab;
  readonly #axes: Axis[];
  readonly #random: Random;
  readonly #tried = new Map<Axis["parameter"], number>();

  constructor(lab: Lab, axes: Axis[], random: Random) {
    this.#lab = lab;
    this.#axes = axes;
    this.#random = random;
  }

  /** Prefers an axis that acts where the picture is wrong, and that has had few turns. */
  choose(slopes: Slope[], from: Sample): Axis | undefined {
    const overlaps = slopes.map((slope) => {
      // What barely shows, as a circle's resolution, cannot be much of what is wrong.
      const strength = Math.min(1, weigh(slope.times(slope), from.weights) / from.loss) ** 0.25;
      return { axis: slope.axis, value: strength * overlap(slope.bands, from.residual) };
    });
    const most = (axes: typeof overlaps) => Math.max(0, ...axes.map(({ value }) => value));
    const promise = (axis: Axis) => {
      const own = overlaps.filter((other) =>
        axis.ordered ? other.axis === axis : areRelated(other.axis, axis),
      );
      const place = own.length > 0 ? most(own) : axis.ordered ? 0.1 : 0.7 * most(overlaps) + 0.1;
      const turns = this.#tried.get(axis.parameter) ?? 0;
      // A count that has leapt once may have leapt only to mimic another value.
      const doubt = axis.grain ? 1 + 2 * departure(from.point, axis) : 1;
      return (place ** 2 * doubt * needsLeaps(axis) * this.#random.uniform(0.7, 1)) / (1 + turns) ** 2;
    };
    return rankAxes(this.#axes, promise)[0];
  }

  /** The best that comes of it, which may be worse than `from`. Null where nothing visible changed. */
  async leap(axis: Axis, slopes: Slope[], from: Sample): Promise<Sample | null> {
    const { ample } = this.#lab;
    const result = await this.#leap(axis, slopes, from, ample);
    // A value that nothing comes near to replacing is right.
    const turns = !result || result.loss > 2 * from.loss ? 3 : 1;
    this.#tried.set(axis.parameter, (this.#tried.get(axis.parameter) ?? 0) + (axis.ordered ? turns : 2));
    // A far value that gains next to nothing only mimics what is really wrong.
    return result && result.loss < from.loss && result.loss > WORTH_A_LEAP * from.loss && ample
      ? null
      : result;
  }

  async #leap(axis: Axis, slopes: Slope[], from: Sample, ample: boolean): Promise<Sample | null> {
    const lab = this.#lab;
    const { samples, inStep } = await land(
      lab,
      axis,
      from,
      this.#tried.get(axis.parameter) ?? 0,
      this.#random,
    );
    const landings = samples.filter((sample) => differ(sample, from));
    const [nearest] = landings;
    if (ample && nearest && quantityOf(axis) === "count" && departure(from.point, axis) > 0) {
      const acts = difference(nearest.bands, from.bands);
      const rank = (slope: Slope) =>
        overlap(slope.bands, acts) * (likelihood(slope.axis) + departure(from.point, slope.axis));
      landings.push(...(await alongRidge(lab, axis, closest(slopes, rank, 4), from)));
    }
    if (inStep) {
      const acts = difference(inStep.bands, from.bands);
      const contrasts = slopes.filter(
        (slope) => quantityOf(slope.axis) === "colour" || areRelated(slope.axis, axis),
      );
      const axes = closest(contrasts, (slope) => overlap(slope.bands, acts) * likelihood(slope.axis), 10);
      // Its own slope would lead it out of step for as long as the contrast is the wrong way round.
      const tinted = await settle(
        lab,
        axes.filter((other) => other !== axis),
        inStep,
        1,
      );
      return landings.reduce(better, await settle(lab, [...new Set([axis, ...axes])], tinted, 4, from.loss));
    }

    // A landing is judged by what is left once the other axes have made up for it, as a size does for a count.
    const others = slopes.filter((slope) => slope.axis.parameter !== axis.parameter);
    const options = { damping: 0.3, sparsity: 0.2, reach: 0.5 };
    const [best] = landings
      .map((landing) => ({ landing, ...solveStep(others, landing, options) }))
      .sort((a, b) => a.expected * a.landing.loss - b.expected * b.landing.loss);
    if (!best) return null;
    const related = this.#axes.filter((other) => areRelated(other, axis) && !other.grain);
    // A light of another type must be aimed and sized before it can be judged, and what is turned must be moved.
    if (ample && isLightType(axis)) return settleEach(lab, related, landings, from.loss);
    if (ample && axis.parameter.kind === "angle" && related.length > 1)
      return settleEach(
        lab,
        closest(
          slopes.filter((slope) => related.includes(slope.axis)),
          ({ axis: other }) => Number(other === axis),
          SETTLED_AXES,
        ),
        landings.slice(0, 2),
        from.loss,
      );
    let result = landings.reduce(better);
    if (best.expected < 0.9) result = better(result, await lab.evaluate(best.point));
    if (result.loss > from.loss * (axis.ordered && !ample ? 1.3 : 2)) return result;

    const rank = ({ axis: other, bands }: Slope) =>
      overlap(bands, result.residual) * likelihood(other) +
      0.3 * Number(related.includes(other)) +
      Number(other === axis);
    return settle(lab, closest(slopes, rank, SETTLED_AXES), result, ample ? 4 : 1, from.loss);
  }
}

/** The real-valued axes that rank highest. */
function closest(slopes: Slope[], rank: (slope: Slope) => number, count: number): Axis[] {
  const ranked = slopes.filter(({ axis }) => !axis.grain).sort((a, b) => rank(b) - rank(a));
  return ranked.slice(0, count).map(({ axis }) => axis);
}

/** Slopes alone find colours and strengths, but seldom a count, a heading or the scale of a pattern. */
function needsLeaps(axis: Axis): number {
  const { kind } = axis.parameter;
  const kindWeight = isSmooth(axis) ? 0.15 : axis.grain || kind === "angle" ? 1 : 0.6;
  return kindWeight * likelihood(axis) * (kind === "boolean" ? 0.5 : 1);
}

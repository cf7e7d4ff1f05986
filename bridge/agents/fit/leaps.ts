import type { Random } from "../../support/random.ts";
import { type Axis, areRelated, isSmooth, likelihood, rankAxes } from "./axes.ts";
import { overlap, weigh } from "./bands.ts";
import { followUp } from "./follow-up.ts";
import type { Lab, Sample } from "./lab.ts";
import { land } from "./landings.ts";
import { departure } from "./point.ts";
import type { Slope } from "./slopes.ts";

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
    const landings = await land(this.#lab, axis, from, this.#tried.get(axis.parameter) ?? 0, this.#random);
    const result = await followUp({ lab: this.#lab, axes: this.#axes, axis, slopes, from, ample }, landings);
    // A value that nothing comes near to replacing is right.
    const turns = !result || result.loss > 2 * from.loss ? 3 : 1;
    this.#tried.set(axis.parameter, (this.#tried.get(axis.parameter) ?? 0) + (axis.ordered ? turns : 2));
    // A far value that gains next to nothing only mimics what is really wrong.
    return result && result.loss < from.loss && result.loss > WORTH_A_LEAP * from.loss && ample
      ? null
      : result;
  }
}

/** Slopes alone find colours and strengths, but seldom a count, a heading or the scale of a pattern. */
function needsLeaps(axis: Axis): number {
  const { kind } = axis.parameter;
  const kindWeight = isSmooth(axis) ? 0.15 : axis.grain || kind === "angle" ? 1 : 0.6;
  return kindWeight * likelihood(axis) * (kind === "boolean" ? 0.5 : 1);
}

import type { Random } from "../../support/random.ts";
import { type Axis, areRelated, quantityOf } from "./axes.ts";
import { overlap } from "./bands.ts";
import { settle } from "./descent.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { isLightType, switchLight } from "./light-type.ts";
import { moved, type Point, placeOf } from "./point.ts";
import { differ, type Slope } from "./slopes.ts";
import { solveStep } from "./step.ts";

const TRIES = 4;
const SETTLED_AXES = 6;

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
    const overlaps = slopes.map(({ axis, bands }) => ({ axis, value: overlap(bands, from.residual) }));
    const most = (axes: typeof overlaps) => Math.max(0, ...axes.map(({ value }) => value));
    const promise = (axis: Axis) => {
      const own = overlaps.filter((other) =>
        axis.ordered ? other.axis === axis : areRelated(other.axis, axis),
      );
      const place = own.length > 0 ? most(own) : axis.ordered ? 0.1 : 0.7 * most(overlaps) + 0.1;
      const turns = this.#tried.get(axis.parameter) ?? 0;
      return (place ** 2 * needsLeaps(axis) * this.#random.uniform(0.7, 1)) / (1 + turns) ** 2;
    };
    const ranked = this.#axes.map((axis) => ({ axis, promise: promise(axis) }));
    return ranked.sort((a, b) => b.promise - a.promise)[0]?.axis;
  }

  /** The best that comes of it, which may be worse than `from`. Null where nothing visible changed. */
  async leap(axis: Axis, slopes: Slope[], from: Sample): Promise<Sample | null> {
    const lab = this.#lab;
    this.#tried.set(axis.parameter, (this.#tried.get(axis.parameter) ?? 0) + (axis.ordered ? 1 : 2));
    const power = this.#axes.find((other) => areRelated(other, axis) && quantityOf(other) === "power");
    const targets = this.#targets(axis, from.point);
    const samples =
      power && isLightType(axis)
        ? await switchLight(lab, { type: axis, power }, from.point, targets)
        : await lab.evaluateAll(targets);
    const landings = samples.filter((sample) => differ(sample, from));

    // A landing is judged by what is left once the other axes have made up for it, as a size does for a count.
    const others = slopes.filter((slope) => slope.axis.parameter !== axis.parameter);
    const options = { damping: 0.3, sparsity: 0.2, reach: 0.5 };
    const [best] = landings
      .map((landing) => ({ landing, ...solveStep(others, landing, options) }))
      .sort((a, b) => a.expected * a.landing.loss - b.expected * b.landing.loss);
    if (!best) return null;
    let result = landings.reduce(better);
    if (best.expected < 0.9) result = better(result, await lab.evaluate(best.point));
    if (result.loss > from.loss * (axis.ordered ? 1.3 : 2)) return result;

    const nearby = slopes
      .map((slope) => ({
        axis: slope.axis,
        rank:
          overlap(slope.bands, result.residual) +
          Number(areRelated(slope.axis, axis)) +
          Number(slope.axis === axis),
      }))
      .filter(({ axis: other }) => !other.grain)
      .sort((a, b) => b.rank - a.rank);
    return settle(
      lab,
      nearby.slice(0, SETTLED_AXES).map((other) => other.axis),
      result,
      1,
    );
  }

  #targets(axis: Axis, from: Point): Point[] {
    const random = this.#random;
    const place = placeOf(from, axis);
    const along = (steps: number[]) => steps.map((step) => moved(from, [[axis, step]]));
    if (!axis.ordered) {
      const steps = Array.from({ length: axis.high - axis.low + 1 }, (_, i) => axis.low + i - place);
      return along(random.shuffled(steps.filter((step) => step !== 0)).slice(0, TRIES));
    }
    if (axis.parameter.kind === "angle") return turns(axis, from, random.uniform(-0.2, 0.2));
    if (axis.grain) {
      const far = Math.max(3, Math.round(0.7 / axis.grain));
      const counts = [1, 2, random.integer(3, far), random.integer(3, far)].flatMap((count) => [
        count,
        -count,
      ]);
      const steps = [...new Set(counts)].map((count) => count * axis.grain);
      return along(steps.filter((step) => place + step > axis.low - 1e-9 && place + step < axis.high + 1e-9));
    }
    const whole = this.#axes.filter(({ parameter }) => parameter === axis.parameter);
    if (whole.length > 1) {
      return Array.from({ length: TRIES + 1 }, () =>
        moved(
          from,
          whole.map((part) => [part, 0.7 * random.normal()] as const),
        ),
      );
    }
    const [low, high] = [Math.max(axis.low, place - 0.9), Math.min(axis.high, place + 0.9)];
    const strata = Array.from({ length: TRIES + 1 }, (_, i) => (i + random.uniform()) / (TRIES + 1));
    return along(strata.map((share) => low + share * (high - low) - place));
  }
}

/** Five other ways to face. A full turn is 4 on the axis of an angle. */
export function turns(axis: Axis, from: Point, offset: number): Point[] {
  return [-2, -1, 1, 2, 3].map((sixths) => moved(from, [[axis, (sixths * 4) / 6 + offset]]));
}

/** Slopes alone find colours and strengths, but seldom a count, a heading or the scale of a pattern. */
function needsLeaps(axis: Axis): number {
  const { kind, named } = axis.parameter;
  const smooth = kind === "colour" || ["power", "fraction"].includes(quantityOf(axis) ?? "");
  const kindWeight = smooth ? 0.15 : axis.grain || kind === "angle" ? 1 : 0.6;
  return kindWeight * (named ? 1 : 0.4) * (kind === "boolean" ? 0.5 : 1);
}

import { type Axis, clamp, isSmooth, quantityOf } from "./axes.ts";
import { type Bands, difference, distance, overlap, type PerBand, products, weigh } from "./bands.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { moved, type Point, placeOf } from "./point.ts";

/** Probes in flight together. Fixed, so that the search does not depend on the machine. */
const BATCH = 6;
/** A smaller mean square change is a few pixels off by one level. */
const INVISIBLE = 2e-9;
/** How far a shape key may go once Blender is seen to accept values outside 0 to 1. */
const SHAPE_KEY_REACH = 10;

/** How the pictures change along one axis: a column of the Jacobian. */
export class Slope {
  readonly axis: Axis;
  readonly bands: Bands;
  /** Where it was measured. */
  readonly at: Point;
  readonly #products = new WeakMap<Slope, PerBand>();

  constructor(axis: Axis, bands: Bands, at: Point) {
    this.axis = axis;
    this.bands = bands;
    this.at = at;
  }

  times(other: Slope): PerBand {
    const known = this.#products.get(other) ?? other.#products.get(this) ?? products(this.bands, other.bands);
    this.#products.set(other, known);
    return known;
  }
}

/** The latest slope of each axis that has a visible effect. Slopes are kept while they are stale. */
export class Slopes {
  readonly #lab: Lab;
  readonly #slopes = new Map<Axis, Slope>();
  readonly #testedLimits = new Set<string>();

  constructor(lab: Lab) {
    this.#lab = lab;
  }

  get all(): Slope[] {
    return [...this.#slopes.values()];
  }

  /** Measures the axes in order, until the lab has used `share` of its budget. Gives the best point it met. */
  async measure(from: Sample, axes: Axis[], { share = 1, bothSides = false } = {}): Promise<Sample> {
    let best = from;
    for (let i = 0; i < axes.length && this.#lab.used < share; i += BATCH) {
      const batch = axes.slice(i, i + BATCH);
      const pairs = await Promise.all(batch.map((axis) => this.#straddle(from, axis, bothSides)));
      for (const [j, axis] of batch.entries()) {
        const [behind, ahead] = pairs[j] ?? [];
        if (!behind || !ahead) continue;
        best = better(better(best, ahead), behind);
        this.#record(axis, from, behind, ahead);
      }
    }
    return best;
  }

  /**
   * The two ends of a secant. Where an edge moves, one that ends at `from` shares the noise of the residual, and
   * promises gains that are not there. One across `from` costs a render more.
   */
  async #straddle(from: Sample, axis: Axis, bothSides: boolean): Promise<(Sample | null)[]> {
    const step = this.#stepFor(from, axis);
    if (!bothSides || axis.grain || isSmooth(axis)) return [from, await this.#probe(from, axis, step)];
    const ahead = this.#probe(from, axis, 0.7 * step);
    const behind = this.#lab.evaluate(moved(from.point, [[axis, -0.7 * step]]));
    const pair = await Promise.all([behind, ahead]);
    return [pair[0] ?? from, pair[1]];
  }

  /** Only the scene knows a shape key's limits. Where the goal pulls one past 0 or 1, this looks once. */
  async testLimits(from: Sample): Promise<void> {
    for (const slope of this.all.filter(({ axis }) => quantityOf(axis) === "shape-key")) {
      const { axis } = slope;
      const { step, gain } = this.pull(slope, from);
      const side = step > 0 ? "high" : "low";
      const key = `${axis.parameter.spans[0]?.from} ${side}`;
      if (gain < 0.03 * from.loss || Math.abs(placeOf(from.point, axis) - axis[side]) > 1e-6) continue;
      if (this.#testedLimits.has(key)) continue;
      this.#testedLimits.add(key);
      const beyond = await this.#lab.evaluate(
        new Map(from.point).set(axis, axis[side] + 0.2 * Math.sign(step)),
      );
      if (beyond && differ(beyond, from)) axis[side] += SHAPE_KEY_REACH * Math.sign(step);
    }
  }

  /** The best step along one axis alone, and the loss that it should save. */
  pull(slope: Slope, from: Sample): { step: number; gain: number } {
    const gradient = weigh(products(slope.bands, from.residual), from.weights);
    const step = -gradient / (weigh(slope.times(slope), from.weights) + 0.05 * from.loss);
    return { step, gain: -gradient * step };
  }

  /** Downhill, and about as large as the error that is left: such a secant is good where the next step lands. */
  #stepFor(from: Sample, axis: Axis): number {
    const { probe } = this.#lab.calibration.draft;
    const known = this.#slopes.get(axis);
    const error = known ? from.loss * overlap(known.bands, from.residual) : 0;
    const reach = known ? Math.sqrt(error / weigh(known.times(known), from.weights)) : probe;
    const size = Math.max(axis.grain, clamp(reach, probe / 2.5, probe * 1.5));
    const step = known && this.pull(known, from).step < 0 ? -size : size;
    const place = placeOf(from.point, axis) + step;
    return place > axis.high + 1e-9 || place < axis.low - 1e-9 ? -step : step;
  }

  async #probe(from: Sample, axis: Axis, step: number): Promise<Sample | null> {
    const probe = await this.#lab.evaluate(moved(from.point, [[axis, step]]));
    const start = axis.valueAt(0);
    if (probe || axis.grain || !Number.isInteger(start) || this.#lab.used >= 1) return probe;
    // An integer with no telling name, whose script fails on a fraction, is a count after all.
    const unit = Math.max(4, Math.abs(start));
    const valueAt = (place: number) => Math.round(start + place * unit);
    const original = Math.round(axis.valueAt(axis.home));
    Object.assign(axis, { valueAt, grain: 1 / unit, low: -1, high: 2, home: (original - start) / unit });
    return this.#lab.evaluate(moved(from.point, [[axis, axis.grain]]));
  }

  #record(axis: Axis, from: Sample, behind: Sample, ahead: Sample): void {
    const step = placeOf(ahead.point, axis) - placeOf(behind.point, axis);
    if (step === 0 || !differ(ahead, behind)) {
      this.#slopes.delete(axis);
      return;
    }
    const slope = new Slope(axis, difference(ahead.bands, behind.bands, 1 / step), from.point);
    this.#slopes.set(axis, slope);
    // Now rather than all at the next step, which would hold up the event loop.
    for (const other of this.#slopes.values()) slope.times(other);
  }
}

export function differ(a: Sample, b: Sample): boolean {
  return distance(a.bands, b.bands) > INVISIBLE;
}

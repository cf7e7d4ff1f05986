import { type Axis, clamp, quantityOf } from "./axes.ts";
import { type Bands, difference, type PerBand, products, weigh } from "./bands.ts";
import type { Lab, Sample } from "./lab.ts";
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
  readonly #slopes: Map<Axis, Slope>;
  readonly #testedLimits = new Set<string>();

  constructor(lab: Lab, slopes: Slope[] = []) {
    this.#lab = lab;
    this.#slopes = new Map(slopes.map((slope) => [slope.axis, slope]));
  }

  get all(): Slope[] {
    return [...this.#slopes.values()];
  }

  /** Measures the axes in order, until the lab has used `share` of its budget. Gives the best point it met. */
  async measure(from: Sample, axes: Axis[], share = 1): Promise<Sample> {
    let best = from;
    for (let i = 0; i < axes.length && this.#lab.used < share; i += BATCH) {
      const batch = axes.slice(i, i + BATCH);
      const probes = await Promise.all(
        batch.map((axis) => this.#probe(from, axis, this.#stepFor(from, axis))),
      );
      for (const [j, axis] of batch.entries()) {
        const probe = probes[j];
        if (!probe) continue;
        if (probe.loss < best.loss) best = probe;
        this.#record(axis, from, probe);
      }
    }
    return best;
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
    const gradient = weigh(products(slope.bands, from.residual));
    const step = -gradient / (weigh(slope.times(slope)) + 0.05 * from.loss);
    return { step, gain: -gradient * step };
  }

  /** Downhill, and about as large as the error that is left: such a secant is good where the next step lands. */
  #stepFor(from: Sample, axis: Axis): number {
    const { probe } = this.#lab.plan;
    const known = this.#slopes.get(axis);
    const reach = known ? Math.sqrt(from.loss / weigh(known.times(known))) : probe;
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
    Object.assign(axis, { valueAt, grain: 1 / unit, low: -1, high: 2 });
    return this.#lab.evaluate(moved(from.point, [[axis, axis.grain]]));
  }

  #record(axis: Axis, from: Sample, probe: Sample): void {
    const step = placeOf(probe.point, axis) - placeOf(from.point, axis);
    if (step === 0 || !differ(probe, from)) {
      this.#slopes.delete(axis);
      return;
    }
    const slope = new Slope(axis, difference(probe.bands, from.bands, 1 / step), from.point);
    this.#slopes.set(axis, slope);
    // Now rather than all at the next step, which would hold up the event loop.
    for (const other of this.#slopes.values()) slope.times(other);
  }
}

export function differ(a: Sample, b: Sample): boolean {
  const change = difference(a.bands, b.bands);
  return products(change, change)[0] > INVISIBLE;
}

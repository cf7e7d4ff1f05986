import { type Bands, difference, energy, products, weigh } from "../image/bands.ts";
import { textureDistance } from "../image/texture.ts";
import type { Effect } from "../least-squares/best-subset.ts";
import type { Objective, Sample } from "../problem/objective.ts";
import { coordinateOf, moved } from "../problem/point.ts";
import { clamp, prior, spreadOf, type Variable } from "../problem/variables.ts";

/** In spreads: how far a scan goes to either side. */
const REACH = 4;
/** In spreads: no gap is halved below this. */
const FINEST = 0.02;
/** Effects whose cosine is beyond this, for steps to the same side, lie on a line. */
const STRAIGHT = 0.85;
const LONGEST_MULTIPLE = 1.5;

interface Stop {
  step: number;
  /** The change from the base's pictures. */
  bands: Bands;
  /** The change from the base's loss. */
  excess: number;
  /** The distance to the goal's texture, which does not depend on a pattern's phase. */
  texture: number;
  /** The squared distance to the next stop's pictures. */
  toNext: number;
}

/** A step that is worth a render, and how much so. */
export interface Opening {
  scan: LineScan;
  step: number;
  /** The loss that the best value near it could save. */
  potential: number;
  priority: number;
}

/**
 * Renders along one variable, as finely as its pictures change, and only where the goal's value could hide. A right
 * value adds all that a change does to the error. A wrong pattern can be swapped for another at no cost, so the loss
 * may dip between two stops by as much as their pictures differ: a bound like Piyavskii's (1972).
 */
export class LineScan {
  readonly #objective: Objective;
  readonly #variable: Variable;
  readonly #base: Sample;
  readonly #baseEnergy: number;
  readonly #baseTexture: number;
  readonly #stops: Stop[];
  readonly #tried = new Set<number>([0]);
  readonly #effects = new Map<Stop, Effect>();

  constructor(objective: Objective, variable: Variable, base: Sample) {
    this.#objective = objective;
    this.#variable = variable;
    this.#base = base;
    this.#baseEnergy = energy(base.residual);
    this.#baseTexture = textureDistance(base.views, objective.calibration.target);
    const bands = difference(base.bands, base.bands);
    this.#stops = [{ step: 0, bands, excess: 0, texture: this.#baseTexture, toNext: 0 }];
  }

  /** One stop to either side, so many spreads away. At a bound, both go to the other side. */
  async begin(spreads: number): Promise<void> {
    const far = Math.max(spreads * spreadOf(this.#variable), this.#variable.increment);
    const [down, up] = [this.#reachable(-far), this.#reachable(far)];
    const steps = -down < far / 4 ? [up / 2, up] : up < far / 4 ? [down, down / 2] : [down, up];
    await Promise.all(steps.map((step) => this.visit(step)));
  }

  async visit(wanted: number): Promise<void> {
    const step = this.#reachable(wanted);
    if (this.#tried.has(step)) return;
    this.#tried.add(step);
    const base = this.#base;
    const sample = await this.#objective.evaluate(moved(base.point, [[this.#variable, step]]));
    if (!sample) return;
    const stop = {
      step,
      bands: difference(sample.bands, base.bands),
      excess: energy(sample.residual) - this.#baseEnergy,
      texture: textureDistance(sample.views, this.#objective.calibration.target),
      toNext: 0,
    };
    const stops = this.#stops;
    const at = stops.findLastIndex((other) => other.step < step) + 1;
    stops.splice(at, 0, stop);
    for (const [a, b] of [
      [stops[at - 1], stop],
      [stop, stops[at + 1]],
    ])
      if (a && b) a.toNext = energy(difference(a.bands, b.bands));
  }

  get effects(): Effect[] {
    const stops = this.#stops.filter(({ step }) => step !== 0);
    for (const stop of stops.filter((each) => !this.#effects.has(each))) {
      const isLinear = !this.#variable.increment && stops.some((other) => areInLine(stop, other));
      const range = isLinear ? { least: 0, most: LONGEST_MULTIPLE } : { least: 1, most: 1 };
      this.#effects.set(stop, { steps: [[this.#variable, stop.step]], bands: stop.bands, ...range });
    }
    return [...this.#effects.values()];
  }

  /** The middle of each gap, and a step beyond either end. */
  get openings(): Opening[] {
    const stops = this.#stops;
    const spread = spreadOf(this.#variable);
    const usual = stops.map(({ excess }) => excess).sort((a, b) => a - b)[Math.floor(stops.length / 2)] ?? 0;
    const openings = stops.slice(1).flatMap((b, i): Opening[] => {
      const a = stops[i] as Stop;
      const width = (b.step - a.step) / spread;
      const potential = a.toNext - Math.max(a.excess, b.excess);
      const likeness = clamp((this.#baseTexture / Math.min(a.texture, b.texture)) ** 2 || 1, 0.3, 4);
      const open = (step: number, weight: number): Opening => ({
        scan: this,
        step: this.#reachable(step),
        potential,
        priority: (potential * weight * likeness * prior(this.#variable)) / (1 + (step / (2 * spread)) ** 4),
      });
      // A stop that lies well below the others may be on the flank of a narrow minimum.
      const dip = clamp((usual - Math.min(a.excess, b.excess)) / a.toNext || 0, 0, 1);
      const ends = [...(i === 0 ? [a] : []), ...(i + 2 === stops.length ? [b] : [])];
      return [
        ...(width > FINEST ? [open((a.step + b.step) / 2, Math.max(width, dip ** 2))] : []),
        ...ends.map(({ step }) => open(clamp(2 * step, -REACH * spread, REACH * spread), 1)),
      ];
    });
    return openings.filter(({ step }) => !this.#tried.has(step));
  }

  #reachable(step: number): number {
    const [variable, { point }] = [this.#variable, this.#base];
    const reached = coordinateOf(moved(point, [[variable, step]]), variable) - coordinateOf(point, variable);
    return Number(reached.toFixed(9)) + 0;
  }
}

function areInLine(a: Stop, b: Stop): boolean {
  if (a === b) return false;
  const cosine = weigh(products(a.bands, b.bands)) / Math.sqrt(energy(a.bands) * energy(b.bands));
  // Unrelated patterns have a cosine of a half, since both take the base's away.
  return a.step * b.step < 0 ? cosine < 0 : cosine > STRAIGHT;
}

import { setImmediate } from "node:timers/promises";
import { memo } from "../../../support/async.ts";
import { type Bands, energy, products, weigh } from "../image/bands.ts";
import type { Sample } from "../problem/objective.ts";
import { moved, type Point } from "../problem/point.ts";
import { clamp, prior, type Variable } from "../problem/variables.ts";

const BEAM = 6;
const MOST_EFFECTS = 8;
/** The share of the loss that a likely effect must save to be taken. */
const PENALTY = 0.03;
const SWEEPS = 30;

/** What a step along some variables does to the pictures. */
export interface Effect {
  steps: [Variable, number][];
  bands: Bands;
  /** The multiples of the step that have that multiple of the effect. Only 1, where a pattern or an edge moves. */
  least: number;
  most: number;
}

interface Subset {
  effects: Effect[];
  factors: number[];
  score: number;
}

/**
 * Best subset regression by beam search (Miller, Subset Selection in Regression, 2002), as if effects added up. It
 * renders nothing, so it can weigh a set that explains the error against one whose first member only mimics it.
 */
export class BestSubset {
  readonly #base: Sample;
  readonly #loss: number;
  readonly #gradients = new Map<Effect, number>();
  readonly #products = new Map<Effect, Map<Effect, number>>();

  constructor(base: Sample) {
    this.#base = base;
    this.#loss = energy(base.residual);
  }

  /** The most promising points of each number of effects, since the sum is less true for more of them. */
  async points(effects: Effect[]): Promise<Point[]> {
    let beam: Subset[] = [{ effects: [], factors: [], score: this.#loss }];
    const found: Subset[] = [];
    for (let size = 1; size <= MOST_EFFECTS && beam.length > 0; size++) {
      const larger = new Map<string, Subset>();
      for (const subset of beam) {
        const taken = new Set(variablesIn(subset.effects));
        for (const effect of effects.filter(({ steps }) => !steps.some(([each]) => taken.has(each)))) {
          const next = this.#solve([...subset.effects, effect], [...subset.factors, 0]);
          // One for each set of variables, or the beam would fill with neighbouring values.
          const key = variablesIn(next.effects).map(nameOf).sort().join();
          if (next.score < Math.min(subset.score, larger.get(key)?.score ?? Infinity)) larger.set(key, next);
        }
        await setImmediate();
      }
      beam = [...larger.values()].sort((a, b) => a.score - b.score).slice(0, BEAM);
      found.push(...beam.slice(0, 2));
    }
    return found.map(({ effects, factors }) =>
      moved(
        this.#base.point,
        effects.flatMap(({ steps }, i) =>
          steps.map(([variable, step]) => [variable, step * (factors[i] ?? 0)] as const),
        ),
      ),
    );
  }

  /** Bounded least squares by coordinate descent. */
  #solve(effects: Effect[], factors: number[]): Subset {
    const { residual } = this.#base;
    const rows = effects.map((effect, i) => ({
      effect,
      gradient: memo(this.#gradients, effect, () => weigh(products(effect.bands, residual))),
      row: effects.map((other, j) => (i < j ? this.#product(effect, other) : this.#product(other, effect))),
    }));
    const times = (row: number[]) => row.reduce((sum, entry, j) => sum + entry * (factors[j] ?? 0), 0);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const [i, { effect, gradient, row }] of rows.entries()) {
        const free = (factors[i] ?? 0) - (gradient + times(row)) / (row[i] || 1);
        factors[i] = clamp(free, effect.least, effect.most);
      }
    }
    const loss = rows.reduce(
      (sum, { gradient, row }, i) => sum + (factors[i] ?? 0) * (2 * gradient + times(row)),
      this.#loss,
    );
    const penalty = effects.reduce(
      (factor, { steps }) => factor * (1 + PENALTY / Math.max(...steps.map(([each]) => prior(each))) ** 0.5),
      1,
    );
    return { effects, factors, score: loss * penalty };
  }

  #product(a: Effect, b: Effect): number {
    const row = memo(this.#products, a, () => new Map<Effect, number>());
    return memo(row, b, () => weigh(products(a.bands, b.bands)));
  }
}

function variablesIn(effects: Effect[]): Variable[] {
  return effects.flatMap(({ steps }) => steps.map(([variable]) => variable));
}

function nameOf({ parameter, component }: Variable): string {
  return `${parameter.spans[0]?.from} ${component}`;
}

import { energy } from "../loss/bands.ts";
import { differ, type Objective, type Sample } from "../problem/objective.ts";
import { coordinateOf } from "../problem/point.ts";
import { coordinateFor, quantityOf, type Variable } from "../problem/variables.ts";
import type { Column } from "./jacobian.ts";

/** Blender's own limit. */
const FARTHEST = 10;

/** A script does not show a shape key's range. Where the goal may need more than 0 to 1, this tests each bound once. */
export class ShapeKeyBounds {
  readonly #objective: Objective;
  readonly #tested = { low: new Set<Variable>(), high: new Set<Variable>() };

  constructor(objective: Objective) {
    this.#objective = objective;
  }

  async test(columns: Column[], from: Sample): Promise<void> {
    const keys = columns.filter(({ variable }) => quantityOf(variable) === "shape-key");
    const allTooWeak = keys.reduce((sum, { bands }) => sum + energy(bands), 0) < from.loss;
    if (allTooWeak && this.#tested.high.size === 0) {
      const [strongest] = keys.toSorted((a, b) => energy(b.bands) - energy(a.bands));
      if (strongest) await this.#widen(strongest.variable, "high", from);
    }
    for (const column of keys) {
      const { variable } = column;
      const { step, gain } = column.bestStep(from);
      const isAt = (bound: number) => Math.abs(coordinateOf(from.point, variable) - bound) < 1e-6;
      if (isAt(variable.high)) await this.#widen(variable, "high", from);
      // Most keys rest at their lower bound, so testing it also requires a predicted gain.
      else if (isAt(variable.low) && step < 0 && gain > 0.03 * from.loss)
        await this.#widen(variable, "low", from);
    }
  }

  async #widen(variable: Variable, side: "low" | "high", from: Sample): Promise<void> {
    if (this.#tested[side].has(variable)) return;
    this.#tested[side].add(variable);
    const at = (coordinate: number) =>
      Math.abs(coordinate - coordinateOf(from.point, variable)) < 1e-6
        ? from
        : this.#objective.evaluate(new Map(from.point).set(variable, coordinate));
    const [bound, beyond] = await Promise.all([
      at(variable[side]),
      at(variable[side] + (side === "high" ? 1 : -0.5)),
    ]);
    if (!bound || !beyond || !differ(bound, beyond)) return;
    // Assume that all of a scene's keys have the same upper bound.
    const keys = this.#objective.variables.filter((each) => quantityOf(each) === "shape-key");
    for (const key of side === "high" ? keys : [variable]) {
      setBound(key, side);
      this.#tested[side].add(key);
    }
  }
}

function setBound(variable: Variable, side: "low" | "high"): void {
  if (variable.bounds) return;
  const unbounded = { ...variable, low: -FARTHEST, high: FARTHEST };
  variable[side] = coordinateFor(unbounded, side === "high" ? FARTHEST : -FARTHEST);
}

import { products, total, weighted } from "../loss/bands.ts";
import type { Loss } from "../loss/loss.ts";
import type { Sample } from "../problem/objective.ts";
import { coordinateOf, moved, type Point } from "../problem/point.ts";
import { clamp, prior } from "../problem/variables.ts";
import { Column } from "./jacobian.ts";

const SWEEPS = 300;

export interface StepOptions {
  /** Factors on the first bands of the loss. */
  emphasis?: number[];
  /** What a step of 1 along a variable costs, as a share of the present loss. */
  damping: number;
  /**
   * Strength of the lasso. A variable that matches the residual less than this share of the best match returns to its
   * initial value. With 0, only `price` removes variables.
   */
  sparsity: number;
  /** A change that saves less than this share of the loss is not made, or is undone. */
  price?: number;
  costOf?: Loss["costOf"];
  /** The trust region: the longest step of any variable. */
  radius: number;
}

interface Unknown {
  column: Column;
  /** Its row of the normal equations, and their right-hand side. */
  row: Float64Array;
  gradient: number;
  curvature: number;
  low: number;
  high: number;
  /** The step that leads back to the start script's value. */
  initial: number;
  /** Its weight in the lasso: the length of its column, and more for a literal that is less likely to be what differs. */
  scale: number;
}

/**
 * A Levenberg-Marquardt step within bounds (Nocedal and Wright, Numerical Optimization, section 10.3), on the
 * variables that a lasso selects (Tibshirani, 1996). `expected` is the share of the loss that it should leave.
 * Guessed variables are always selected.
 */
export function solveStep(
  given: Column[],
  from: Sample,
  options: StepOptions,
): { point: Point; expected: number } {
  const { emphasis, damping, sparsity, price = 0, radius } = options;
  const { weights } = from;
  const columns = weights
    ? given.map(({ variable, bands, at }) => new Column(variable, weighted(bands, weights), at))
    : given;
  const residual = weights ? weighted(from.residual, weights) : from.residual;
  const squares = products(residual, residual);
  const loss = (from.error * total(squares, emphasis)) / total(squares);
  const unknowns = columns.map((column): Unknown => {
    const coordinate = coordinateOf(from.point, column.variable);
    return {
      column,
      row: Float64Array.from(columns, (other) => total(column.times(other), emphasis)),
      gradient: total(products(column.bands, residual), emphasis),
      curvature: total(column.times(column), emphasis) * (1 + damping / 20) + damping * loss + 1e-30,
      low: Math.max(-radius, column.variable.low - coordinate),
      high: Math.min(radius, column.variable.high - coordinate),
      initial: column.variable.initial - coordinate,
      scale: Math.sqrt(total(column.times(column), emphasis)) * prior(column.variable) ** -0.3,
    };
  });
  const steps = new Float64Array(columns.length);
  const inherited = unknowns.filter(({ column }) => !column.variable.guessed);
  if (sparsity > 0 || price > 0) {
    // The lasso only chooses the variables. They are then solved without it, which would shorten their steps.
    const free = unknowns.filter(({ gradient, low, high }) => (gradient > 0 ? low < 0 : high > 0));
    const strongest = Math.max(0, ...free.map(({ gradient, scale }) => Math.abs(gradient) / scale));
    coordinateDescent(unknowns, steps, sparsity > 0 ? sparsity * strongest : Math.sqrt(price * loss));
    for (const [i, unknown] of unknowns.entries())
      if (steps[i] === unknown.initial && inherited.includes(unknown)) pin(unknown, unknown.initial);
  }
  coordinateDescent(unknowns, steps, 0);
  eliminate(unknowns, steps, price * loss, options.costOf);
  // Counts are rounded, and the other variables make up for it.
  for (const [i, unknown] of unknowns.entries()) {
    const { increment } = unknown.column.variable;
    if (increment) pin(unknown, Math.round((steps[i] ?? 0) / increment) * increment);
  }
  coordinateDescent(unknowns, steps, 0);
  const change = unknowns.map(({ row, gradient }, i) => (steps[i] ?? 0) * (2 * gradient + dot(row, steps)));
  return {
    point: moved(
      from.point,
      columns.map(({ variable }, i) => [variable, steps[i] ?? 0] as const),
    ),
    expected: change.reduce((sum, term) => sum + term, loss) / loss,
  };
}

function pin(unknown: Unknown, step: number): void {
  Object.assign(unknown, { low: step, high: step });
}

/**
 * Backward elimination, in place: undoes the least useful change and solves again, while that change saves under
 * `least`.
 */
function eliminate(unknowns: Unknown[], steps: Float64Array, least: number, costOf: Loss["costOf"]): void {
  for (;;) {
    const [weakest] = unknowns
      .map((unknown, i) => ({
        unknown,
        saving:
          (((steps[i] ?? 0) - unknown.initial) ** 2 * (unknown.row[i] ?? 0)) /
          (costOf?.(unknown.column.variable) ?? 1),
      }))
      .filter(({ unknown: { column, low, high } }) => !column.variable.guessed && low < high)
      .filter(({ saving }) => saving > 0 && saving < least)
      .sort((a, b) => a.saving - b.saving);
    if (!weakest) return;
    pin(weakest.unknown, weakest.unknown.initial);
    coordinateDescent(unknowns, steps, 0);
  }
}

/** Cyclic coordinate descent with soft thresholding (Friedman, Hastie, Höfling and Tibshirani, 2007), in place. */
function coordinateDescent(unknowns: Unknown[], steps: Float64Array, lasso: number): void {
  for (let sweep = 0, largest = 1; sweep < SWEEPS && largest > 1e-5; sweep++) {
    largest = 0;
    for (const [i, { column, row, gradient, curvature, low, high, initial, scale }] of unknowns.entries()) {
      const old = steps[i] ?? 0;
      if (old === low && old === high) continue;
      const free = -(gradient + dot(row, steps) - (row[i] ?? 0) * old) / curvature;
      const threshold = column.variable.guessed ? 0 : (lasso * scale) / curvature;
      const away = Math.max(0, Math.abs(free - initial) - threshold);
      const step = clamp(initial + Math.sign(free - initial) * away, low, high);
      steps[i] = step;
      largest = Math.max(largest, Math.abs(step - old));
    }
  }
}

function dot(row: Float64Array, steps: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < row.length; i++) sum += (row[i] ?? 0) * (steps[i] ?? 0);
  return sum;
}

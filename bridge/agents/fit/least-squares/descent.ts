import { overlap, total } from "../loss/bands.ts";
import { better, type Objective, type Problem, type Sample } from "../problem/objective.ts";
import { coordinateOf } from "../problem/point.ts";
import type { Variable } from "../problem/variables.ts";
import { type Column, Jacobian } from "./jacobian.ts";
import { type StepOptions, solveStep } from "./step.ts";

const BLURRED: number[] = [0, 0.5];
/** The Jacobian is reused while each step saves this share of the loss. */
const GOOD_GAIN = 0.08;
/**
 * A loss within this factor of the best may still be better in a full render, since drafts favour their calibration
 * point.
 */
const NEAR_MISS = 1.5;

/**
 * Few variables first: most values are right already, and stale columns would spread the error of the few over all.
 * After a phase that saves `enough` of the loss, a new Jacobian is worth more than the next phase.
 */
const PHASES: { variants: StepOptions[]; enough: number }[] = [
  {
    variants: [
      { damping: 0.03, sparsity: 0.45, radius: 0.7 },
      { emphasis: BLURRED, damping: 0.03, sparsity: 0.2, radius: 0.7 },
    ],
    enough: 0.25,
  },
  {
    variants: [
      { damping: 0.05, sparsity: 0.06, radius: 0.5 },
      { emphasis: BLURRED, damping: 0.2, sparsity: 0.03, radius: 0.5 },
    ],
    enough: GOOD_GAIN,
  },
  {
    variants: [
      { damping: 3, sparsity: 0.1, radius: 0.1 },
      { damping: 0.1, sparsity: 0, radius: 0.7 },
    ],
    enough: 0,
  },
];

/**
 * Levenberg-Marquardt steps on a fixed Jacobian, for as long as they gain: the chord method (Kelley, Iterative
 * Methods for Linear and Nonlinear Equations, 1995). Where no step gains, gives the first that was tried.
 */
export async function descend(objective: Objective, columns: Column[], from: Sample): Promise<Sample> {
  let best = from;
  let first: Sample | undefined;
  const attempt = async (variants: StepOptions[]) => {
    const before = best;
    const price = objective.priceOfChange(before.error);
    const points = variants
      .map((options) => solveStep(columns, before, { ...options, price, costOf: objective.loss.costOf }))
      .filter(({ point, expected }) => {
        const error = expected * before.error;
        return error * objective.penalty(point, error) < 0.997 * before.loss;
      })
      .map(({ point }) => point);
    const [reached] = await objective.evaluateNew(points);
    first ??= reached;
    best = better(before, reached);
    return best.loss < before.loss * (1 - GOOD_GAIN);
  };
  for (const { variants, enough } of PHASES) {
    while (await attempt(variants));
    if (best.loss < from.loss * (1 - enough)) break;
  }
  return best === from ? (first ?? from) : best;
}

/**
 * Descends along a few variables, with a new Jacobian because a jump invalidates the old one. Stops early if its rate
 * of progress cannot beat the loss `toBeat`.
 */
export async function minimiseOver(
  problem: Problem,
  variables: Variable[],
  from: Sample,
  rounds: number,
  toBeat = Infinity,
): Promise<Sample> {
  const jacobian = new Jacobian(problem);
  let best = from;
  for (let round = 0; round < rounds; round++) {
    const before = best;
    const due = round === 0 ? variables : byImportance(jacobian.columns, before);
    const probe = await jacobian.measure(before, due, { careful: round > 0 && problem.budget.ample });
    best = better(probe, await descend(problem.objective, jacobian.columns, before));
    const left = best.loss / before.loss;
    if (left > 0.97 || best.loss * left ** 3 > NEAR_MISS * toBeat) break;
  }
  return best;
}

/** Variables sorted by how much their columns matter to the next step. By default only those with stale columns. */
export function byImportance(columns: Column[], from: Sample, freshToo = false): Variable[] {
  const { point } = solveStep(columns, from, { damping: 0.2, sparsity: 0, radius: 0.5 });
  const worth = (column: Column) => {
    const step = coordinateOf(point, column.variable) - coordinateOf(from.point, column.variable);
    const travelled = Math.abs(
      coordinateOf(from.point, column.variable) - coordinateOf(column.at, column.variable),
    );
    // A variable that has moved far may matter much, whatever its old column says.
    const doubt = Math.min(1, 4 * travelled) * overlap(column.bands, from.residual) * from.loss * 0.1;
    return Math.min(from.loss, step ** 2 * total(column.times(column))) + doubt;
  };
  return columns
    .filter(({ at }) => freshToo || at !== from.point)
    .map((column) => ({ variable: column.variable, worth: worth(column) }))
    .filter(({ worth }) => worth > 0.001 * from.loss)
    .sort((a, b) => b.worth - a.worth)
    .map(({ variable }) => variable);
}

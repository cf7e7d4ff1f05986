import { minimiseOver, multistart } from "../least-squares/descent.ts";
import type { Column } from "../least-squares/jacobian.ts";
import { solveStep } from "../least-squares/step.ts";
import { difference, overlap } from "../loss/bands.ts";
import { better, differ, type Sample } from "../problem/objective.ts";
import type { Problem } from "../problem/problem.ts";
import { areRelated, prior, quantityOf, type Variable } from "../problem/variables.ts";
import type { Trials } from "./grid-search.ts";
import { isLightType } from "./light-type.ts";

const COMPENSATING_VARIABLES = 6;

interface Jump {
  variable: Variable;
  /** The free variables of the same object, light or node. */
  related: Variable[];
  columns: Column[];
  from: Sample;
  /** The value of `Budget.ample` when the jump began. */
  ample: boolean;
}

/**
 * Scores a jump by the loss that remains after other variables have adjusted to it, such as a size to a new count. This
 * is the idea of variable projection (Golub and Pereyra, 1973). Null if no trial changed the picture.
 */
export async function compensate(
  problem: Problem,
  jump: Jump,
  { samples, inPhase }: Trials,
): Promise<Sample | null> {
  const { variable, columns, from, ample } = jump;
  const trials = samples.filter((sample) => differ(sample, from));
  if (trials.length === 0) return null;
  if (inPhase) return trials.reduce(better, await matchContrast(problem, jump, inPhase.sample));

  const related = jump.related.filter(({ increment }) => !increment);
  // A light of a new type must be aimed and sized again before its loss means anything. A rotated object must be moved.
  if (ample && isLightType(variable)) return multistart(problem, related, trials, from.loss);
  if (ample && variable.parameter.kind === "angle" && related.length > 1) {
    const own = columns.filter((column) => related.includes(column.variable));
    const pose = topContinuous(own, (column) => Number(column.variable === variable), COMPENSATING_VARIABLES);
    return multistart(problem, pose, trials.slice(0, 2), from.loss);
  }
  return compensateLinearly(problem, { ...jump, related }, trials);
}

/** Fits colours and related values to a pattern that is in phase with the goal's, but may be faint or inverted. */
async function matchContrast(
  problem: Problem,
  { variable, columns, from }: Jump,
  inPhase: Sample,
): Promise<Sample> {
  const effect = difference(inPhase.bands, from.bands);
  const contrasts = columns.filter(
    (column) => quantityOf(column.variable) === "colour" || areRelated(column.variable, variable),
  );
  const ranked = topContinuous(
    contrasts,
    (column) => overlap(column.bands, effect) * prior(column.variable),
    10,
  );
  // While the contrast is inverted, descent would take the pattern out of phase, so its scale is held at first.
  const others = ranked.filter((other) => other !== variable);
  const contrasted = await minimiseOver(problem, others, inPhase, 1);
  return minimiseOver(problem, [variable, ...others], contrasted, 4, from.loss);
}

/** Picks a trial by what the old Jacobian predicts for it, and descends from there if it comes close. */
async function compensateLinearly(problem: Problem, jump: Jump, trials: Sample[]): Promise<Sample> {
  const { variable, related, columns, from, ample } = jump;
  const others = columns.filter((column) => column.variable.parameter !== variable.parameter);
  const options = { damping: 0.3, sparsity: 0.2, radius: 0.5 };
  const best = trials
    .map((trial) => ({ trial, ...solveStep(others, trial, options) }))
    .reduce((a, b) => (b.expected * b.trial.loss < a.expected * a.trial.loss ? b : a));
  const stepped = best.expected < 0.9 ? await problem.objective.evaluate(best.point) : null;
  const result = better(trials.reduce(better), stepped);
  if (result.loss > from.loss * (variable.ordered && !ample ? 1.3 : 2)) return result;

  const rank = ({ variable: other, bands }: Column) =>
    overlap(bands, result.residual) * prior(other) +
    0.3 * Number(related.includes(other)) +
    Number(other === variable);
  return minimiseOver(
    problem,
    topContinuous(columns, rank, COMPENSATING_VARIABLES),
    result,
    ample ? 4 : 1,
    from.loss,
  );
}

/** The real-valued variables that rank highest. */
function topContinuous(columns: Column[], rank: (column: Column) => number, count: number): Variable[] {
  const ranked = columns.filter(({ variable }) => !variable.increment).sort((a, b) => rank(b) - rank(a));
  return ranked.slice(0, count).map(({ variable }) => variable);
}

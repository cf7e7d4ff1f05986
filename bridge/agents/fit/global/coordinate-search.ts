import { minimiseOver } from "../least-squares/descent.ts";
import type { Column } from "../least-squares/jacobian.ts";
import { solveStep } from "../least-squares/step.ts";
import { overlap } from "../loss/bands.ts";
import { titleOf } from "../problem/changes.ts";
import { better, differ, type Move, type Problem, type Sample } from "../problem/objective.ts";
import { displacement } from "../problem/point.ts";
import { areRelated, isSmooth, prior, rankVariables, type Variable } from "../problem/variables.ts";
import { isLightType } from "./light-type.ts";
import { tryValues } from "./trial-values.ts";

/** A jump must reduce the loss below this share. A smaller gain usually just compensates for another wrong value. */
const SUFFICIENT_DECREASE = 0.975;
const COMPENSATING_VARIABLES = 6;

/**
 * Randomised coordinate search (Nocedal and Wright, Numerical Optimization, section 9.3) with long steps: one
 * parameter at a time jumps to distant values, for the minima that descent does not reach.
 */
export class CoordinateSearch {
  readonly #problem: Problem;
  readonly #visits = new Map<Variable["parameter"], number>();

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  /** One jump, whose outcome may be worse than `from`. Null if nothing visible changed. */
  async next(variables: Variable[], columns: Column[], from: Sample): Promise<Move | null> {
    const variable = this.#choose(variables, columns, from);
    if (!variable) return null;
    const { ample } = this.#problem.budget;
    const visits = this.#visits.get(variable.parameter) ?? 0;
    const trials = (await tryValues(this.#problem, variable, from, visits)).filter((each) =>
      differ(each, from),
    );
    const outcome =
      trials.length > 0 ? await this.#compensate(variable, trials, { columns, from, ample }) : null;
    // If every alternative is far worse, the present value is probably right, so its next visit is postponed.
    const weight = !outcome || outcome.loss > 2 * from.loss ? 3 : 1;
    this.#visits.set(variable.parameter, visits + (variable.ordered ? weight : 2));
    if (!outcome || (ample && outcome.loss < from.loss && outcome.loss > SUFFICIENT_DECREASE * from.loss))
      return null;
    return { what: `Tried other values of ${titleOf(variable.parameter)}`, outcome };
  }

  /** Prefers a variable that acts where the picture is wrong, and that has had few visits. */
  #choose(variables: Variable[], columns: Column[], from: Sample): Variable | undefined {
    const most = (some: Column[]) => Math.max(0, ...some.map((column) => column.relevance(from)));
    const unknown = 0.7 * most(columns) + 0.1;
    return rankVariables(variables, (variable) => {
      const { ordered, increment, parameter } = variable;
      const own = columns.filter((each) =>
        ordered ? each.variable === variable : areRelated(each.variable, variable),
      );
      const relevance = own.length > 0 ? most(own) : ordered ? 0.1 : unknown;
      // A count that has already changed may only be compensating for another value, so it is revisited sooner.
      const doubt = increment ? 1 + 2 * displacement(from.point, variable) : 1;
      const chance = this.#problem.random.uniform(0.7, 1) / (1 + (this.#visits.get(parameter) ?? 0)) ** 2;
      return relevance ** 2 * doubt * needsJumps(variable) * chance;
    })[0];
  }

  /**
   * Lets other variables adjust to the jump, such as a size to a new count. This is the idea of variable projection
   * (Golub and Pereyra, 1973). The old Jacobian picks a trial, and descent goes on from there if that comes close.
   */
  async #compensate(
    variable: Variable,
    trials: Sample[],
    { columns, from, ample }: { columns: Column[]; from: Sample; ample: boolean },
  ): Promise<Sample> {
    const problem = this.#problem;
    const related = problem.objective.variables.filter(
      (each) => areRelated(each, variable) && !each.increment,
    );
    // A light of a new type must be aimed and sized again before its loss means anything.
    if (ample && isLightType(variable))
      return (
        await Promise.all(trials.map((each) => minimiseOver(problem, related, each, 5, from.loss)))
      ).reduce(better);
    const others = columns.filter((column) => column.variable.parameter !== variable.parameter);
    const best = trials
      .map((trial) => ({ trial, ...solveStep(others, trial, { damping: 0.3, sparsity: 0.2, radius: 0.5 }) }))
      .reduce((a, b) => (b.expected * b.trial.loss < a.expected * a.trial.loss ? b : a));
    const stepped = best.expected < 0.9 ? await problem.objective.evaluate(best.point) : null;
    const result = better(trials.reduce(better), stepped);
    if (result.loss > from.loss * (variable.ordered && !ample ? 1.3 : 2)) return result;

    const rank = ({ variable: other, bands }: Column) =>
      overlap(bands, result.residual) * prior(other) +
      0.3 * Number(related.includes(other)) +
      Number(other === variable);
    const ranked = columns.filter((column) => !column.variable.increment).sort((a, b) => rank(b) - rank(a));
    const chosen = ranked.slice(0, COMPENSATING_VARIABLES).map((column) => column.variable);
    return minimiseOver(problem, chosen, result, ample ? 4 : 1, from.loss);
  }
}

/** Descent alone finds colours and strengths, but seldom a count, a heading or the scale of a pattern. */
function needsJumps(variable: Variable): number {
  const { kind } = variable.parameter;
  const kindWeight = isSmooth(variable) ? 0.15 : variable.increment || kind === "angle" ? 1 : 0.6;
  return kindWeight * prior(variable) * (kind === "boolean" ? 0.5 : 1);
}

import type { Random } from "../../../support/random.ts";
import type { Column } from "../least-squares/jacobian.ts";
import { overlap, total } from "../loss/bands.ts";
import type { Sample } from "../problem/objective.ts";
import { displacement } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { areRelated, isSmooth, prior, rankVariables, type Variable } from "../problem/variables.ts";
import { compensate } from "./compensation.ts";
import { tryValues } from "./trial-values.ts";

/** A jump must reduce the loss below this share. A smaller gain usually just compensates for another wrong value. */
const SUFFICIENT_DECREASE = 0.975;

/**
 * Randomised coordinate search (Nocedal and Wright, Numerical Optimization, section 9.3) with long steps: one
 * parameter at a time jumps to distant values, for the minima that descent does not reach.
 */
export class CoordinateSearch {
  readonly #problem: Problem;
  readonly #random: Random;
  readonly #visits = new Map<Variable["parameter"], number>();

  constructor(problem: Problem, random: Random) {
    this.#problem = problem;
    this.#random = random;
  }

  /** Prefers a variable that acts where the picture is wrong, and that has had few visits. */
  choose(variables: Variable[], columns: Column[], from: Sample): Variable | undefined {
    const overlaps = columns.map((column) => {
      // A variable that barely changes the picture, such as a circle's resolution, cannot explain much of the error.
      const strength = Math.min(1, total(column.times(column)) / from.loss) ** 0.25;
      return { variable: column.variable, value: strength * overlap(column.bands, from.residual) };
    });
    const most = (some: typeof overlaps) => Math.max(0, ...some.map(({ value }) => value));
    const score = (variable: Variable) => {
      const own = overlaps.filter((other) =>
        variable.ordered ? other.variable === variable : areRelated(other.variable, variable),
      );
      const relevance = own.length > 0 ? most(own) : variable.ordered ? 0.1 : 0.7 * most(overlaps) + 0.1;
      const visits = this.#visits.get(variable.parameter) ?? 0;
      // A count that has already changed may only be compensating for another value, so it is revisited sooner.
      const doubt = variable.increment ? 1 + 2 * displacement(from.point, variable) : 1;
      return (
        (relevance ** 2 * doubt * needsJumps(variable) * this.#random.uniform(0.7, 1)) / (1 + visits) ** 2
      );
    };
    return rankVariables(variables, score)[0];
  }

  /** Returns the best sample of the jump, which may be worse than `from`. Null if nothing visible changed. */
  async jump(
    variable: Variable,
    variables: Variable[],
    columns: Column[],
    from: Sample,
  ): Promise<Sample | null> {
    const problem = this.#problem;
    const { ample } = problem.budget;
    const visits = this.#visits.get(variable.parameter) ?? 0;
    const trials = await tryValues(problem, variable, from, visits, this.#random);
    const related = variables.filter((other) => areRelated(other, variable));
    const result = await compensate(problem, { variable, related, columns, from, ample }, trials);
    // If every alternative is far worse, the present value is probably right, so its next visit is postponed.
    const weight = !result || result.loss > 2 * from.loss ? 3 : 1;
    this.#visits.set(variable.parameter, visits + (variable.ordered ? weight : 2));
    const marginal = result && result.loss < from.loss && result.loss > SUFFICIENT_DECREASE * from.loss;
    return marginal && ample ? null : result;
  }
}

/** Descent alone finds colours and strengths, but seldom a count, a heading or the scale of a pattern. */
function needsJumps(variable: Variable): number {
  const { kind } = variable.parameter;
  const kindWeight = isSmooth(variable) ? 0.15 : variable.increment || kind === "angle" ? 1 : 0.6;
  return kindWeight * prior(variable) * (kind === "boolean" ? 0.5 : 1);
}

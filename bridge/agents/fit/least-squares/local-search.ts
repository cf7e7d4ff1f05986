import type { Random } from "../../../support/random.ts";
import { better, type Problem, type Sample } from "../problem/objective.ts";
import { displacement } from "../problem/point.ts";
import { isSmooth, prior, rankVariables, type Variable } from "../problem/variables.ts";
import { byImportance, descend } from "./descent.ts";
import { Jacobian } from "./jacobian.ts";
import { ShapeKeyBounds } from "./shape-key-bounds.ts";
import { solveStep } from "./step.ts";

/** A round that leaves more than this share of the loss has stalled. */
export const STALLED = 0.85;
/** The share of the remaining budget that the first Jacobian may take. */
const FIRST_JACOBIAN_SHARE = 0.55;
/** Measuring columns stops once a step on the known ones is predicted to leave less than this share of the loss. */
const EXPLAINED = 0.12;
const SPARSE_STEP = { damping: 0.03, sparsity: 0.1, radius: 1 };
/** If a descent leaves less than this share of the loss, the next one adds no columns for unchanged variables. */
const GOOD_DESCENT = 0.5;
/** Up to this number of columns are measured by central differences, however small the budget. */
const FEW = 4;
/** Maximum number of stale columns that a round measures again. */
const UPDATED_COLUMNS = 10;

/** Rounds of least squares on one Jacobian, of which each round measures only the columns that matter most. */
export class LocalSearch {
  readonly jacobian: Jacobian;
  /** Whether the last round had the columns of all variables, as far as the budget allowed. */
  complete = false;
  readonly #problem: Problem;
  readonly #bounds: ShapeKeyBounds;
  /** The share of the loss that the last round left. Null before the first. */
  #left: number | null = null;

  constructor(problem: Problem) {
    this.#problem = problem;
    this.#bounds = new ShapeKeyBounds(problem.objective);
    this.jacobian = new Jacobian(problem);
  }

  /** The result may be worse than `from`. */
  async round(from: Sample, variables: Variable[]): Promise<Sample> {
    const probe = await this.#measure(from, byPrior(variables, from, this.#problem.random));
    await this.#bounds.test(this.jacobian.columns, from);
    const reached = await descend(this.#problem.objective, this.jacobian.columns, from);
    const outcome = probe.loss < 0.98 * Math.min(from.loss, reached.loss) ? probe : reached;
    this.#left = outcome.loss / from.loss;
    return outcome;
  }

  /** Few values are wrong, so the changed ones are measured first, and the rest only while those do not suffice. */
  async #measure(from: Sample, variables: Variable[]): Promise<Sample> {
    const { jacobian } = this;
    const { budget } = this.#problem;
    const lacking = variables.filter((variable) => jacobian.lacks(variable, from.point));
    const changed = lacking.filter((variable) => displacement(from.point, variable) > 0);
    const widen = this.#left === null ? changed.length === 0 : this.#left > GOOD_DESCENT;
    const stale = byImportance(jacobian.columns, from).slice(0, UPDATED_COLUMNS);
    const careful = widen && (stale.length <= FEW || (this.complete && budget.ample));
    const updated = await jacobian.measure(from, stale, { careful });
    // After a stall, measure every missing column, whatever the known ones predict.
    const isStuck = (this.#left ?? 0) > STALLED;
    let explained = false;
    const enough = () => {
      explained = !isStuck && solveStep(jacobian.columns, from, SPARSE_STEP).expected < EXPLAINED;
      return explained;
    };
    const share = budget.used + FIRST_JACOBIAN_SHARE * (1 - budget.used);
    const likely = lacking.filter((variable) => prior(variable) >= 1 || changed.includes(variable));
    // Unlikely variables are added last, since they could otherwise compensate for a likely one.
    const due = !widen ? changed : isStuck || likely.length + stale.length === 0 ? lacking : likely;
    const added = await jacobian.measure(from, due, { share, enough, careful: !widen && due.length <= FEW });
    this.complete = !explained && due.length === lacking.length;
    return better(updated, added);
  }
}

/** The variables that have a slope, changed and likely ones first. Ties are shuffled, but a tuple stays together. */
function byPrior(variables: Variable[], { point }: Sample, random: Random): Variable[] {
  const lots = new Map(variables.map(({ parameter }) => [parameter, random.uniform(0, 1e-6)]));
  return rankVariables(
    variables.filter(({ ordered }) => ordered),
    (each) =>
      prior(each) +
      displacement(point, each) +
      0.1 * Number(isSmooth(each)) +
      (lots.get(each.parameter) ?? 0),
  );
}

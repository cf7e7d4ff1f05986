import type { Random } from "../../../support/random.ts";
import { byImportance, descend } from "../least-squares/descent.ts";
import { Jacobian } from "../least-squares/jacobian.ts";
import { ShapeKeyBounds } from "../least-squares/shape-key-bounds.ts";
import { solveStep } from "../least-squares/step.ts";
import { titleOf } from "../problem/changes.ts";
import { better, type Sample } from "../problem/objective.ts";
import { displacement } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { isSmooth, prior, type Variable } from "../problem/variables.ts";
import { CoordinateSearch } from "./coordinate-search.ts";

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
/**
 * Jumping stops for the round if a jump multiplies the loss by more than this: the error is small enough for descent.
 */
const HOPELESS = 2.5;
/** Number of consecutive rounds without a new render after which the search counts as exhausted. */
const IDLE_ROUNDS = 8;

export interface Move {
  /** Describes the move to the user, as the start of a sentence. */
  what: string;
  /** May be worse than where the move began. */
  outcome: Sample | null;
  /** The outcome is the new best, under a new calibration, so losses from before no longer compare. */
  recalibrated?: true;
}

export interface SearchOptions {
  /** How many variables try distant values each time that descent stalls. */
  jumps: number;
  random: Random;
}

/**
 * Variable neighbourhood descent (Mladenović and Hansen, 1997) with two neighbourhoods: least-squares steps, and
 * jumps of one parameter where those stall.
 */
export class LocalSearch {
  jacobian: Jacobian;
  readonly #problem: Problem;
  readonly #only: Variable[] | undefined;
  readonly #options: SearchOptions;
  readonly #coordinates: CoordinateSearch;
  readonly #bounds: ShapeKeyBounds;
  /** The share of the loss that the last descent left. Null before the first on this Jacobian. */
  #left: number | null = null;
  #complete = false;
  #idle = 0;

  /** Without `only`, it searches all of the objective's variables. */
  constructor(problem: Problem, options: SearchOptions, only?: Variable[]) {
    this.#problem = problem;
    this.#only = only;
    this.#options = options;
    this.#coordinates = new CoordinateSearch(problem, options.random);
    this.#bounds = new ShapeKeyBounds(problem.objective);
    this.jacobian = new Jacobian(problem);
  }

  get #variables(): Variable[] {
    return this.#only ?? this.#problem.objective.variables;
  }

  /** Nothing is left to try. */
  get exhausted(): boolean {
    return this.#idle >= IDLE_ROUNDS;
  }

  /** Whether the last descent had the columns of all variables, as far as the budget allowed. */
  get complete(): boolean {
    return this.#complete;
  }

  /** Call after a long jump or a change of drafts, which invalidate the Jacobian. */
  resetJacobian(): void {
    this.jacobian = new Jacobian(this.#problem);
    this.#left = null;
  }

  /** One descent, and some jumps if it gained little. Each move begins at `best()`, which the caller keeps. */
  async *round(best: () => Sample, mayJump = true): AsyncGenerator<Move> {
    const { objective, budget } = this.#problem;
    const { jacobian } = this;
    const [from, renders] = [best(), budget.renders];
    const probe = await this.#measure(from);
    await this.#bounds.test(jacobian.columns, from);
    const reached = await descend(objective, jacobian.columns, from);
    const outcome = probe.loss < 0.98 * Math.min(from.loss, reached.loss) ? probe : reached;
    this.#left = outcome.loss / from.loss;
    yield { what: "Followed the slopes", outcome };

    const stalled = mayJump && this.#complete && outcome.loss > 0.85 * from.loss;
    for (let left = stalled ? this.#options.jumps : 0; left > 0 && budget.used < 1; left--) {
      const variable = this.#coordinates.choose(this.#variables, jacobian.columns, best());
      if (!variable) break;
      const jumped = await this.#coordinates.jump(variable, this.#variables, jacobian.columns, best());
      yield { what: `Tried other values of ${titleOf(variable.parameter)}`, outcome: jumped };
      if (jumped && jumped.loss > HOPELESS * best().loss) break;
    }
    this.#idle = budget.renders === renders ? this.#idle + 1 : 0;
  }

  /** Few values are wrong, so the changed ones are measured first, and the rest only while those do not suffice. */
  async #measure(from: Sample): Promise<Sample> {
    const { jacobian } = this;
    const { budget } = this.#problem;
    const lacking = this.#byPrior(from).filter((variable) => jacobian.lacks(variable, from.point));
    const changed = lacking.filter((variable) => displacement(from.point, variable) > 0);
    const widen = this.#left === null ? changed.length === 0 : this.#left > GOOD_DESCENT;
    const stale = byImportance(jacobian.columns, from).slice(0, UPDATED_COLUMNS);
    const careful = widen && (stale.length <= FEW || (this.#complete && budget.ample));
    const updated = await jacobian.measure(from, stale, { careful });
    // If the last descent gained little, measure every missing column, whatever the known ones predict.
    const isStuck = (this.#left ?? 0) > 0.85;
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
    this.#complete = !explained && due.length === lacking.length;
    return better(updated, added);
  }

  /** Changed and likely variables first. Ties are shuffled on each call. */
  #byPrior({ point }: Sample): Variable[] {
    const parameters = this.#options.random.shuffled([
      ...new Set(this.#variables.map(({ parameter }) => parameter)),
    ]);
    const priority = (variable: Variable) =>
      prior(variable) + displacement(point, variable) + 0.1 * Number(isSmooth(variable));
    return parameters
      .flatMap((parameter) =>
        this.#variables.filter((variable) => variable.ordered && variable.parameter === parameter),
      )
      .sort((a, b) => priority(b) - priority(a));
  }
}

import type { Random } from "../../../support/random.ts";
import type { Column } from "../least-squares/jacobian.ts";
import { energy, overlap } from "../loss/bands.ts";
import { movablesOf } from "../pose/movables.ts";
import type { Calibrator } from "../problem/calibration.ts";
import { better, type Sample } from "../problem/objective.ts";
import { displacement, reset } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { isPatternScale, prior, rankVariables, type Variable } from "../problem/variables.ts";
import { ensembleSearch } from "./ensemble.ts";
import { forwardSelection, probeFar } from "./forward-selection.ts";
import { LocalSearch, type Move, type SearchOptions } from "./local-search.ts";
import { type Patterns, patternSearch, patternsAlong, patternsAt } from "./pattern-search.ts";

const SELECTION = { variables: 64, what: "with the fewest changes" };
const PATTERNS = { variables: 48, what: "with a search for the goal's patterns" };
const ENSEMBLE = { variables: 24, what: "from what random values look like" };
const SMALL_ENSEMBLE = { ...ENSEMBLE, variables: 10 };
/** The order in which restarts cycle through the methods. `variables` limits how many variables a method searches. */
const ORDER = {
  withPatterns: [SELECTION, PATTERNS, ENSEMBLE, PATTERNS, SELECTION, PATTERNS, SMALL_ENSEMBLE],
  without: [ENSEMBLE, SELECTION, SMALL_ENSEMBLE, ENSEMBLE],
};
type Method = (typeof ORDER.withPatterns)[number];

const ROUNDS = 4;
/** A restart that leaves less than this share of the loss has succeeded. */
const CLEAR_GAIN = 0.7;
/**
 * Drafts are biased towards their calibration point, so a result within this factor of the best loss gets a full
 * render.
 */
const DOUBTFUL = 2;

export interface RestartOptions extends SearchOptions {
  calibrator: Calibrator;
  affordsFullRender(): boolean;
}

/** Global searches over the variables that act where the picture is wrong, each with a descent from what it finds. */
export class Restarts {
  readonly #problem: Problem;
  readonly #options: RestartOptions;
  readonly #methods: Method[];
  #turns = 0;
  /** Passed from the last forward selection to the next pattern search. */
  #patterns: Patterns | null = null;

  constructor(problem: Problem, options: RestartOptions) {
    this.#problem = problem;
    this.#options = options;
    const hasPatterns = problem.objective.loss.isInPlace && problem.objective.variables.some(isPatternScale);
    this.#methods = hasPatterns ? ORDER.withPatterns : ORDER.without;
  }

  /**
   * Position in the cycle of methods. A method that succeeds runs again, except forward selection, which would repeat
   * itself.
   */
  get turns(): number {
    return this.#turns;
  }

  get needsJacobian(): boolean {
    return this.#method !== PATTERNS || !this.#patterns;
  }

  async next(columns: Column[], best: Sample): Promise<Move | null> {
    const method = this.#method;
    const variables =
      method === PATTERNS && this.#patterns
        ? this.#patterns.variables
        : suspects(this.#problem.objective.variables, columns, best, this.#options.random).slice(
            0,
            method.variables,
          );
    let outcome: Sample | null = null;
    for await (const start of variables.length > 0 ? this.#starts(method, variables, best) : []) {
      outcome = better(
        await descendFrom(start, new LocalSearch(this.#problem, this.#options, variables)),
        outcome,
      );
      if (outcome.loss < CLEAR_GAIN * best.loss) break;
    }
    const move = outcome && (await this.#judge(`Started afresh, ${method.what}`, outcome, best));
    const gained = move?.recalibrated || (outcome?.loss ?? Infinity) < CLEAR_GAIN * best.loss;
    if (!gained || method === SELECTION) this.#turns++;
    return move;
  }

  get #method(): Method {
    return this.#methods[this.#turns % this.#methods.length] ?? ENSEMBLE;
  }

  async *#starts(method: Method, variables: Variable[], best: Sample): AsyncGenerator<Sample> {
    const problem = this.#problem;
    const { random } = this.#options;
    if (method === PATTERNS) {
      const patterns = this.#patterns ?? patternsAt(best, variables);
      this.#patterns = null;
      yield* patternSearch(problem, patterns, best, random);
      return;
    }
    const found = await (method === SELECTION
      ? this.#select(variables, best)
      : ensembleSearch(problem, variables, best, random));
    if (found) yield found;
  }

  async #select(variables: Variable[], best: Sample): Promise<Sample | undefined> {
    const { objective } = this.#problem;
    const start = await objective.evaluate(reset(best.point, variables));
    if (!start) return undefined;
    const probes = await probeFar(objective, variables, start, this.#options.random);
    const path = await forwardSelection(this.#problem, probes, start);
    this.#patterns = patternsAlong(probes, start, path);
    return path.at(-1);
  }

  async #judge(what: string, outcome: Sample, best: Sample): Promise<Move | null> {
    const { objective } = this.#problem;
    const { calibrator, affordsFullRender } = this.#options;
    if (outcome.loss < best.loss || outcome.loss > DOUBTFUL * best.loss || !affordsFullRender())
      return { what, outcome };
    const calibration = await calibrator.at(outcome.point, objective.calibration.draft);
    const confirmed = objective.recalibrate(calibration, objective.leftAt(best));
    return confirmed && { what, outcome: confirmed, recalibrated: true };
  }
}

async function descendFrom(start: Sample, search: LocalSearch): Promise<Sample> {
  let best = start;
  for (let round = 0, before = Infinity; round < ROUNDS && best.loss < 0.9 * before; round++) {
    before = best.loss;
    for await (const move of search.round(() => best, false)) best = better(best, move.outcome);
  }
  return best;
}

/** The variables that may be wrong, likeliest first. Positions and headings are left to `Relocation`. */
function suspects(variables: Variable[], columns: Column[], best: Sample, random: Random): Variable[] {
  const poses = movablesOf(variables).flatMap(({ position, heading }) => [...position, heading]);
  const relevance = new Map(
    columns.map(({ variable, bands }) => [
      variable,
      overlap(bands, best.residual) * Math.min(1, energy(bands) / best.loss) ** 0.25,
    ]),
  );
  const most = Math.max(1e-9, ...relevance.values());
  const changed = (variable: Variable) => displacement(best.point, variable);
  const candidates = variables.filter((each) => each.ordered && !poses.includes(each));
  // A changed variable with no column has made something vanish, which may hide the effects of other variables.
  const hides = candidates.some((each) => changed(each) > 0 && !relevance.has(each));
  return rankVariables(
    candidates.filter((each) => hides || relevance.has(each)),
    (each) =>
      (relevance.get(each) ?? (0.2 + 0.5 * changed(each)) * most) *
      (prior(each) + 0.5 * changed(each)) *
      random.uniform(0.6, 1),
  );
}

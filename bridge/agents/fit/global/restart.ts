import type { Column } from "../least-squares/jacobian.ts";
import { LocalSearch } from "../least-squares/local-search.ts";
import { movablesOf } from "../pose/movables.ts";
import { better, type Move, type Problem, type Sample } from "../problem/objective.ts";
import { displacement, movedTo, reset } from "../problem/point.ts";
import { isPatternScale, isSmooth, prior, rankVariables, type Variable } from "../problem/variables.ts";
import { ensembleSearch } from "./ensemble.ts";
import { patternSearch } from "./pattern-search.ts";

const ROUNDS = 4;
/** A restart that leaves less than this share of the loss has succeeded. */
const CLEAR_GAIN = 0.7;

/** `variables` limits how many a method searches. */
const ENSEMBLE = { variables: 24, what: "from what random values look like", seeks: "values" };
const SMALL_ENSEMBLE = { ...ENSEMBLE, variables: 10 };
const PATTERNS = { variables: 80, what: "with a search for the goal's patterns", seeks: "patterns" };
/** Descent may have moved a pattern that was right, so this begins at the start script's values. */
const FIRST_PATTERNS = { ...PATTERNS };
/** The methods take turns. One that succeeds runs again. */
const ORDER = {
  withPatterns: [FIRST_PATTERNS, ENSEMBLE, PATTERNS, SMALL_ENSEMBLE],
  without: [ENSEMBLE, SMALL_ENSEMBLE, ENSEMBLE, PATTERNS],
};

/** Global searches over the variables that act where the picture is wrong, each with a descent from what it finds. */
export class Restarts {
  turns = 0;
  readonly #problem: Problem;
  /** Position in the cycle of methods. */
  #next = 0;
  /** Values at which a pattern was in phase. They are right, even while other values keep the loss high. */
  readonly #inPhase = new Map<Variable, number>();

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  get hasUntried(): boolean {
    return this.#next < 2;
  }

  async next(columns: Column[], best: Sample): Promise<Move | null> {
    const problem = this.#problem;
    this.turns++;
    const { loss, variables: all } = problem.objective;
    const order = loss.isInPlace && all.some(isPatternScale) ? ORDER.withPatterns : ORDER.without;
    const method = (loss.isInPlace && order[this.#next % order.length]) || ENSEMBLE;
    // The columns know nothing of a pattern that descent has taken away.
    const variables = suspects(problem, method === FIRST_PATTERNS ? [] : columns, best).slice(
      0,
      method.variables,
    );
    // Colours may have brought a pattern to light, so they stay the first time. They may also have faded it.
    const undone = variables.filter((each) => this.#next >= order.length || !isSmooth(each));
    const start = movedTo(reset(best.point, undone), [...this.#inPhase]);
    const from = method === FIRST_PATTERNS ? await problem.objective.evaluate(start) : best;
    if (!from || variables.length === 0) return null;
    const starts =
      method.seeks === "patterns"
        ? patternSearch(problem, variables, from, best, this.#inPhase)
        : await ensembleSearch(problem, variables, best);
    let outcome: Sample | null = null;
    for await (const start of starts) {
      outcome = better(await descendFrom(problem, variables, start), outcome);
      if (outcome.loss < CLEAR_GAIN * best.loss) break;
    }
    if (!outcome || outcome.loss >= CLEAR_GAIN * best.loss) this.#next++;
    return outcome && { what: `Started afresh, ${method.what}`, outcome };
  }
}

async function descendFrom(problem: Problem, variables: Variable[], start: Sample): Promise<Sample> {
  const search = new LocalSearch(problem);
  let best = start;
  for (let round = 0, before = Infinity; round < ROUNDS && best.loss < 0.9 * before; round++) {
    before = best.loss;
    best = better(best, await search.round(best, variables));
  }
  return best;
}

/** The variables that may be wrong, likeliest first. Positions and headings are left to `Relocation`. */
function suspects(
  { objective: { variables }, random }: Problem,
  columns: Column[],
  best: Sample,
): Variable[] {
  const poses = movablesOf(variables).flatMap(({ position, heading }) => [...position, heading]);
  const relevance = new Map(columns.map((column) => [column.variable, column.relevance(best)]));
  const most = Math.max(1e-9, ...relevance.values());
  const changed = (variable: Variable) => displacement(best.point, variable);
  const candidates = variables.filter((each) => each.ordered && !poses.includes(each));
  // A changed variable with no column has made something vanish, which may hide the effects of other variables.
  const hides = columns.length === 0 || candidates.some((each) => changed(each) > 0 && !relevance.has(each));
  return rankVariables(
    candidates.filter((each) => hides || relevance.has(each)),
    (each) =>
      (relevance.get(each) ?? (0.2 + 0.5 * changed(each)) * most) *
      (prior(each) + 0.5 * changed(each)) *
      random.uniform(0.6, 1),
  );
}

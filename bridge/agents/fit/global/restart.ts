import { energy, overlap } from "../image/bands.ts";
import type { Column } from "../least-squares/jacobian.ts";
import { movablesOf } from "../pose/movables.ts";
import type { Calibrator } from "../problem/calibration.ts";
import { better, type Sample } from "../problem/objective.ts";
import { displacement } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { isPatternScale, prior, rankVariables, type Variable } from "../problem/variables.ts";
import { ensembleSearch } from "./ensemble.ts";
import { LocalSearch, type Move, type SearchOptions } from "./local-search.ts";
import { patternSearch } from "./pattern-search.ts";

const PATTERNS = {
  name: "pattern search",
  search: patternSearch,
  variables: 64,
  what: "Started afresh, with a search for the goal's patterns",
};
const ENSEMBLE = {
  name: "ensemble",
  search: ensembleSearch,
  variables: 24,
  what: "Started afresh, from what random values look like",
};
/** Restarts take these in turn, each over so many variables. */
const METHODS = [PATTERNS, ENSEMBLE, PATTERNS, { ...ENSEMBLE, variables: 10 }];
const ROUNDS = 4;
/** Drafts favour the point of their calibration, so a result with up to so many times its loss gets a full render. */
const DOUBTFUL = 2;

interface RestartOptions extends SearchOptions {
  variables: Variable[];
  calibrator: Calibrator;
  affordsFullRender(): boolean;
  /** How many restarts came before. */
  count: number;
}

/** A global search over the variables that act where the picture is wrong, and a descent from what it finds. */
export async function restart(
  problem: Problem,
  columns: Column[],
  best: Sample,
  options: RestartOptions,
): Promise<Move | null> {
  const { objective } = problem;
  const hasPatterns = options.variables.some(isPatternScale);
  const methods = METHODS.filter(
    (method) => method.name !== options.without && (method !== PATTERNS || hasPatterns),
  );
  const method = methods[options.count % methods.length];
  if (!method) return null;
  const { what } = method;
  const variables = suspects(columns, best, options).slice(0, method.variables);
  const found = variables.length > 0 ? await method.search(problem, variables, best, options.random) : null;
  if (!found) return null;
  const search = new LocalSearch(problem, variables, options);
  let outcome = found;
  for (let round = 0, before = Infinity; round < ROUNDS && outcome.loss < 0.9 * before; round++) {
    before = outcome.loss;
    for await (const move of search.round(() => outcome, false)) outcome = better(outcome, move.outcome);
  }
  if (outcome.loss < best.loss || outcome.loss > DOUBTFUL * best.loss || !options.affordsFullRender())
    return { what, outcome };
  const calibration = await options.calibrator.at(outcome.point, objective.calibration.draft);
  const confirmed = objective.recalibrate(calibration, objective.relativePl(best));
  return confirmed && { what, outcome: confirmed, recalibrated: true };
}

/** The likeliest first. Poses are left to relocation. */
function suspects(columns: Column[], best: Sample, { variables, random }: RestartOptions): Variable[] {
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
  // A changed value with no column has made something vanish, and so may hide what others do.
  const hides = candidates.some((each) => changed(each) > 0 && !relevance.has(each));
  return rankVariables(
    candidates.filter((each) => hides || relevance.has(each)),
    (each) =>
      (relevance.get(each) ?? (0.2 + 0.5 * changed(each)) * most) *
      (prior(each) + 0.5 * changed(each)) *
      random.uniform(0.6, 1),
  );
}

import type { Random } from "../../../support/random.ts";
import { minimiseOver } from "../least-squares/descent.ts";
import { titleOf } from "../problem/changes.ts";
import { better, type Sample } from "../problem/objective.ts";
import type { Problem } from "../problem/problem.ts";
import { isPatternScale, isSmooth, type Variable } from "../problem/variables.ts";
import { gridSearch } from "./grid-search.ts";
import type { Move } from "./local-search.ts";

/** The share of the remaining evaluations that all grids together may take. */
const SHARE = 0.4;
const GRID = { fewest: 10, wanted: 20, most: 40 };
/** A guessed scale is sought within a factor of 2. */
const SPAN = Math.LN2;

/**
 * A grid search over each guessed scale of a texture, for use before descent. The loss has a local minimum at each
 * beat between the pattern and the goal's, and descent from the wrong one fades the pattern away.
 */
export async function* searchPatternScales(
  problem: Problem,
  guessed: Variable[],
  best: () => Sample,
  random: Random,
): AsyncGenerator<Move> {
  const affordable = SHARE * problem.budget.evaluationsLeft;
  const scales = guessed.filter(isPatternScale).slice(0, Math.floor(affordable / GRID.fewest));
  const most = Math.min(GRID.most, affordable / scales.length);
  for (const scale of scales) {
    const from = best();
    const { samples, inPhase } = await gridSearch(problem.objective, scale, from, {
      span: SPAN,
      most,
      wanted: GRID.wanted,
      random,
    });
    // A sample that is in phase but has a higher loss has the wrong contrast.
    const contrasted =
      inPhase && inPhase.sample.loss > from.loss
        ? await minimiseOver(problem, guessed.filter(isSmooth), inPhase.sample, 1)
        : inPhase?.sample;
    yield {
      what: `Tried other values of ${titleOf(scale.parameter)}`,
      outcome: contrasted ?? samples.reduce(better, from),
    };
  }
}

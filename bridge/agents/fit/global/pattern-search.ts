import type { Random } from "../../../support/random.ts";
import { difference, energy, meanOf, subtract } from "../image/bands.ts";
import { detailOf, significance } from "../image/detail.ts";
import { minimiseOver } from "../least-squares/descent.ts";
import type { Objective, Sample } from "../problem/objective.ts";
import { moved, reset } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import {
  isPatternScale,
  isSmooth,
  prior,
  quantityOf,
  spreadOf,
  type Variable,
} from "../problem/variables.ts";
import { gridSearch } from "./grid-search.ts";

const GRID = { span: 0.85, most: 20, wanted: 20 };
/** Grids take this share of the evaluations that are left, and at most so many. */
const GRIDS = { share: 0.5, most: 600 };
/** A picture must differ from the mean of two distant values' by this share of their own difference. */
const LEAST_ROUGHNESS = 0.25;
/** And by this share of the loss. */
const LEAST_SHARE = 0.03;
/** A pattern that is so significant in the goal is in phase with it. Chance gives up to about 12. */
const IN_PHASE = 16;

interface Suspect {
  variable: Variable;
  priority: number;
}

/**
 * Descent fades a pattern that is out of phase with the goal's, until no scale shows. This goes back to the start
 * script's values, and searches grids along the variables that move such a pattern, whatever its colours.
 */
export async function patternSearch(
  problem: Problem,
  variables: Variable[],
  from: Sample,
  random: Random,
): Promise<Sample | null> {
  const { objective, budget } = problem;
  const start = await objective.evaluate(reset(from.point, variables));
  if (!start) return null;
  let base = start;
  const probe = async (some: Variable[]) =>
    (await Promise.all(some.map((each) => suspect(objective, each, base, from.loss)))).flat();
  let suspects = await probe(variables.filter((each) => quantityOf(each) !== "colour" && !each.increment));
  let likeliest: { sample: Sample; significance: number } | null = null;
  for (let left = Math.min(GRIDS.most, GRIDS.share * budget.evaluationsLeft); left > 0 && budget.used < 1; ) {
    const [next] = suspects.sort((a, b) => b.priority - a.priority);
    if (!next) break;
    next.priority /= 3;
    const { samples, inPhase } = await gridSearch(objective, next.variable, base, { ...GRID, random });
    left -= samples.length + 1;
    if (!inPhase) suspects.shift();
    else if (inPhase.significance >= IN_PHASE) {
      [base, likeliest] = [inPhase.sample, null];
      suspects = await probe(suspects.slice(1).map(({ variable }) => variable));
    } else if (inPhase.significance > (likeliest?.significance ?? 0)) likeliest = inPhase;
  }
  const found = base === start ? likeliest?.sample : base;
  // While the contrast is inverted, descent would take the pattern out of phase, so it is held at first.
  return found ? minimiseOver(problem, variables.filter(isSmooth), found, 3) : null;
}

/** Renders a distant value to either side. Empty unless they show a pattern that the goal lacks. */
async function suspect(
  objective: Objective,
  variable: Variable,
  base: Sample,
  loss: number,
): Promise<Suspect[]> {
  const [a, b] = await Promise.all(
    [-1, 1].map((side) => objective.evaluate(moved(base.point, [[variable, side * spreadOf(variable)]]))),
  );
  if (!a || !b) return [];
  const pattern = energy(difference(base.bands, meanOf([a.bands, b.bands])));
  const isRough = pattern > LEAST_ROUGHNESS * energy(difference(a.bands, b.bands));
  const share = Math.min(1, pattern / loss);
  if (!(isRough && share > LEAST_SHARE)) return [];
  // Each side has another probe taken away, so that they share nothing but the pattern.
  const less = (views: Sample["views"], probe: Sample) => subtract(detailOf(views), detailOf(probe.views));
  const { goal } = objective.calibration;
  const shared = Math.min(
    significance(less(base.views, a), less(goal, b)),
    significance(less(base.views, b), less(goal, a)),
  );
  const priority =
    (share ** 0.5 * prior(variable) * (isPatternScale(variable) ? 2 : 1)) / (1 + (2 * shared) / IN_PHASE);
  return shared < IN_PHASE ? [{ variable, priority }] : [];
}

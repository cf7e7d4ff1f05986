import type { Raster } from "../../../metrics/raster.ts";
import { minimiseOver } from "../least-squares/descent.ts";
import { average, type Bands, difference, energy, subtract } from "../loss/bands.ts";
import { PIXEL_BANDS } from "../loss/pixels.ts";
import { better, type Problem, type Sample } from "../problem/objective.ts";
import { coordinateOf, displacement, moved, movedTo } from "../problem/point.ts";
import {
  isPatternScale,
  isSmooth,
  prior,
  quantityOf,
  spreadOf,
  type Variable,
} from "../problem/variables.ts";
import { detailOf, findPeak, type Peak, significance } from "./matched-filter.ts";

/** Limits on grids without a find, in a row and of one variable, and the evaluations that must be left for another. */
const GRIDS = { most: 10, ofOne: 4, evaluations: 90 };
/** Steps of this size around a circle spread out evenly, however many there are. */
const GOLDEN = 0.618;
/** A variable moves a pattern if the picture differs from the mean of its probes by this share of their difference. */
const LEAST_ROUGHNESS = 0.25;
/** That difference must also be at least this share of the loss. */
const LEAST_SHARE = 0.02;
/** Minimum significance at which a pattern counts as in phase with the goal's. Chance gives up to about 12. */
const IN_PHASE = 16;
/** A lower significance is enough for a peak that stands out from its grid. A `flat` one only strengthens a pattern. */
const PROMINENT = { significance: 10, prominence: 1.7, flat: 1.2 };
/** A value counts as right if its probes raise the error by at least this share of their change to the picture. */
const RIGHT = 0.75;
/** A faint peak is kept if fitting the changed values to it leaves less than this share of the best loss. */
const PROMISING = 0.9;

/**
 * Grid searches along the variables that move a pattern, ignoring its colours. No slope leads to a pattern that is out
 * of phase. Yields each point at which one seems in phase, and adds the clear cases to `inPhase`.
 */
export async function* patternSearch(
  problem: Problem,
  variables: Variable[],
  start: Sample,
  best: Sample,
  inPhase = new Map<Variable, number>(),
): AsyncGenerator<Sample> {
  const { objective, budget } = problem;
  const suspectsAt = async (base: Sample, some: Variable[]) =>
    (await Promise.all(some.map((each) => suspect(problem, each, base, pixelError(best))))).flat();
  // While the contrast is inverted, descent would take the pattern out of phase, so it is held at first.
  const withContrast = (sample: Sample) => minimiseOver(problem, variables.filter(isSmooth), sample, 3);
  const continuous = variables.filter((each) => !each.increment && quantityOf(each) !== "colour");
  let [base, suspects] = [start, await suspectsAt(start, continuous)];
  let likeliest: Peak | undefined;
  for (let misses = 0; misses < GRIDS.most && budget.evaluationsLeft > GRIDS.evaluations; misses++) {
    const [next, ...others] = suspects.sort((a, b) => b.priority - a.priority);
    if (!next) break;
    // A peak may lie between the values of a grid, so the variable comes up again, with values in the gaps.
    next.priority /= 2;
    next.offset = (next.offset + GOLDEN) % 1;
    const peak = await findPeak(objective, next.variable, base, next.offset);
    if (!peak || isClear(peak) || ++next.turns === GRIDS.ofOne) suspects = others;
    if (!peak) continue;
    const { sample } = peak;
    if (isClear(peak) && !peak.isPresent) {
      inPhase.set(next.variable, coordinateOf(sample.point, next.variable));
      // Try the new value at the best point too, which may have other corrections and still show this pattern.
      const grafted = movedTo(best.point, [...inPhase]);
      yield await withContrast((await objective.evaluateNew([grafted])).reduce(better, sample));
      const rest = others.map(({ variable }) => variable);
      [misses, likeliest, base, suspects] = [-1, undefined, sample, await suspectsAt(sample, rest)];
      continue;
    }
    if (!peak.isPresent && peak.significance > (likeliest?.significance ?? 0)) likeliest = peak;
    if (sample.loss > base.loss) continue;
    const changed = variables.filter((variable) => displacement(sample.point, variable) > 0);
    const fitted = await minimiseOver(problem, changed, sample, 2, best.loss);
    if (fitted.loss < PROMISING * best.loss) yield fitted;
  }
  if (likeliest) yield await withContrast(likeliest.sample);
}

function isClear({ significance, prominence }: Peak): boolean {
  if (prominence < PROMINENT.flat) return false;
  return significance >= (prominence >= PROMINENT.prominence ? PROMINENT.significance : IN_PHASE);
}

/** Probes a variable on both sides. Empty unless that shows a pattern which the goal lacks. */
async function suspect({ objective, random }: Problem, variable: Variable, base: Sample, loss: number) {
  const [here, step] = [coordinateOf(base.point, variable), spreadOf(variable) * random.uniform(0.9, 1.3)];
  if (Math.min(here - variable.low, variable.high - here) < step / 10) return [];
  const [a, b] = await Promise.all(
    [-step, step].map((each) => objective.evaluate(moved(base.point, [[variable, each]]))),
  );
  if (!a || !b) return [];
  const { goal } = objective.calibration;
  // What both probes lack. It is nothing where the picture changes steadily.
  const pattern = apart(
    base.bands,
    a.bands.map((band, i) => average([band, b.bands[i] ?? band])),
  );
  if (pattern < Math.max(LEAST_ROUGHNESS * apart(a.bands, b.bands), LEAST_SHARE * loss)) return [];
  const added = (probe: Sample) => (pixelError(probe) - pixelError(base)) / apart(probe.bands, base.bands);
  const rightness = Math.max(0, (added(a) + added(b)) / 2);
  // Subtract a different probe from each side, so that the two have only the pattern in common.
  const less = (views: Raster[], probe: Sample) => subtract(detailOf(views), detailOf(probe.views));
  const shared = Math.min(
    significance(less(base.views, a), less(goal, b)),
    significance(less(base.views, b), less(goal, a)),
  );
  const doubt = (1 - rightness) ** 2 / (1 + (2 * shared) / IN_PHASE);
  const priority =
    Math.min(1, pattern / loss) ** 0.5 * prior(variable) * (isPatternScale(variable) ? 2 : 1) * doubt;
  return shared < IN_PHASE && rightness < RIGHT
    ? [{ variable, priority, turns: 0, offset: random.uniform() }]
    : [];
}

/** Only the bands of pixels tell one phase of a pattern from another. */
function apart(a: Bands, b: Bands): number {
  return energy(difference(a.slice(0, PIXEL_BANDS), b));
}

function pixelError({ residual }: Sample): number {
  return energy(residual.slice(0, PIXEL_BANDS));
}

import type { Raster } from "../../../metrics/raster.ts";
import type { Random } from "../../../support/random.ts";
import { minimiseOver } from "../least-squares/descent.ts";
import { type Bands, difference, energy, midway, subtract } from "../loss/bands.ts";
import { PIXEL_BANDS } from "../loss/pixels.ts";
import { better, type Sample } from "../problem/objective.ts";
import { coordinateOf, displacement, movedTo, type Point } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { isPatternScale, isSmooth, prior, quantityOf, type Variable } from "../problem/variables.ts";
import { detailOf, significance } from "./detail.ts";
import { type Probes, probeFar } from "./forward-selection.ts";
import { gridSearch, type Peak } from "./grid-search.ts";

const GRID = { span: 0.85, most: 20, wanted: 20 };
/** Budget for all grids: a share of the remaining evaluations, and an upper limit. */
const GRIDS = { share: 0.5, most: 300 };
/** Maximum number of grids for one variable. If all miss, the scale is not what is wrong. */
const MOST_TURNS = 3;
/**
 * A variable moves a pattern if the picture differs from the mean of its two probes by this share of their difference.
 */
const LEAST_ROUGHNESS = 0.25;
/** That difference must also be at least this share of the loss. */
const LEAST_SHARE = 0.02;
/** Minimum significance at which a pattern counts as in phase with the goal's. Chance gives up to about 12. */
const IN_PHASE = 16;
/** A lower significance is enough for a peak that stands out from the rest of its grid. */
const PROMINENT = { significance: 10, prominence: 1.7 };
/**
 * Fading a wrong pattern leaves at least half of its error, so a pick that leaves less than this share is a real gain.
 */
const FADED = 0.55;
/** A value counts as right if its probes raise the error by at least this share of their change to the picture. */
const RIGHT = 0.75;
/** A faint peak is kept if fitting the changed values to it leaves less than this share of the best loss. */
const PROMISING = 0.9;

/** Where a pattern search begins. */
export interface Patterns {
  /** The point after the last pick that gained more than fading could. */
  point: Point;
  /** The point before any pick. A pick that corrects a colour gains much, but may also fade a pattern. */
  origin: Point;
  variables: Variable[];
  /** The variables that move a pattern. */
  rough: Variable[];
}

interface Suspect {
  variable: Variable;
  priority: number;
  turns: number;
  /** A sample in which the variable's pattern is visible. */
  base: Sample;
}

/** Builds the search's input from a forward selection: its probes around `start`, and the sample after each pick. */
export function patternsAlong(probes: Probes[], start: Sample, path: Sample[]): Patterns {
  const { point } = path.findLast(({ loss }, i) => loss < FADED * (path[i - 1] ?? start).loss) ?? start;
  // Half the usual threshold, since the picks may have made a pattern stronger.
  const least = (LEAST_SHARE / 2) * pixelError(path.at(-1) ?? start);
  const rough = probes.filter((each) => patternOf(each, start) > least).map(({ variable }) => variable);
  return { point, origin: start.point, variables: probes.map(({ variable }) => variable), rough };
}

/** Builds the search's input from the present best point, where a pattern may have only now become visible. */
export function patternsAt({ point }: Sample, variables: Variable[]): Patterns {
  const rough = variables.filter((each) => !each.increment && quantityOf(each) !== "colour");
  return { point, origin: point, variables, rough };
}

/**
 * Grid searches along the variables that move a pattern, ignoring its colours. Descent cannot do this: it fades a
 * pattern that is out of phase until its scale has no effect. Yields each point at which a pattern seems in phase.
 */
export async function* patternSearch(
  problem: Problem,
  patterns: Patterns,
  best: Sample,
  random: Random,
): AsyncGenerator<Sample> {
  const { objective, budget } = problem;
  const { variables } = patterns;
  const start = await objective.evaluate(patterns.point);
  if (!start) return;
  const probe = async (some: Variable[], base: Sample) =>
    (await probeFar(objective, some, base, random)).flatMap((probes) =>
      suspect(probes, base, objective.calibration.goal, pixelError(best)),
    );
  // While the contrast is inverted, descent would take the pattern out of phase, so it is held at first.
  const withContrast = (sample: Sample) => minimiseOver(problem, variables.filter(isSmooth), sample, 3);
  let suspects = await probe(patterns.rough, start);
  const cleared = patterns.rough.filter((each) => !suspects.some(({ variable }) => variable === each));
  const origin = patterns.origin === patterns.point ? null : await objective.evaluate(patterns.origin);
  if (origin) suspects.push(...(await probe(cleared, origin)));
  let likeliest: Peak | undefined;
  for (let left = Math.min(GRIDS.most, GRIDS.share * budget.evaluationsLeft); left > 0 && budget.used < 1; ) {
    const [next] = suspects.sort((a, b) => b.priority - a.priority);
    if (!next) break;
    const { base } = next;
    const { samples, inPhase, isSparse } = await gridSearch(objective, next.variable, base, {
      ...GRID,
      random,
    });
    left -= samples.length + 1;
    next.priority /= 2;
    const others = suspects.slice(1);
    if (!isSparse || ++next.turns === MOST_TURNS || (inPhase && isClear(inPhase))) suspects = others;
    if (!inPhase) continue;
    const { sample } = inPhase;
    if (isClear(inPhase) && !inPhase.isPresent) {
      likeliest = undefined;
      // Try the new value at the best point too, which may have other corrections and still show this pattern.
      const value = [next.variable, coordinateOf(sample.point, next.variable)] as const;
      const isElsewhere = base.point !== best.point;
      const grafted = isElsewhere ? await objective.evaluate(movedTo(best.point, [value])) : null;
      yield await withContrast(better(sample, grafted));
      suspects = await probe(
        others.map(({ variable }) => variable),
        sample,
      );
      continue;
    }
    if (!inPhase.isPresent && inPhase.significance > (likeliest?.significance ?? 0)) likeliest = inPhase;
    if (sample.loss > base.loss) continue;
    const changed = variables.filter((variable) => displacement(sample.point, variable) > 0);
    const fitted = await minimiseOver(problem, changed, sample, 2, best.loss);
    if (fitted.loss < PROMISING * best.loss) yield fitted;
  }
  if (likeliest) yield await withContrast(likeliest.sample);
}

function isClear({ significance, prominence }: Peak): boolean {
  return significance >= (prominence >= PROMINENT.prominence ? PROMINENT.significance : IN_PHASE);
}

/** The energy of the pattern that both probes lack. It is 0 where the picture changes steadily. */
function patternOf({ variable, samples: [a, b] }: Probes, base: Sample): number {
  if (!a || !b || variable.increment) return 0;
  const stepTo = ({ point }: Sample) => coordinateOf(point, variable) - coordinateOf(base.point, variable);
  if (stepTo(a) * stepTo(b) > 0) return 0;
  const pattern = energy(apart(base.bands, midway(a.bands, b.bands)));
  return pattern > LEAST_ROUGHNESS * energy(apart(a.bands, b.bands)) ? pattern : 0;
}

/** Empty unless the probes show a pattern that the goal lacks. */
function suspect(probes: Probes, base: Sample, goal: Raster[], loss: number): Suspect[] {
  const { variable, samples } = probes;
  const [a, b] = samples;
  const share = Math.min(1, patternOf(probes, base) / loss);
  if (!a || !b || share < LEAST_SHARE) return [];
  const added = (probe: Sample) =>
    (pixelError(probe) - pixelError(base)) / energy(apart(probe.bands, base.bands));
  const rightness = Math.max(0, (added(a) + added(b)) / 2);
  // Subtract a different probe from each side, so that the two have only the pattern in common.
  const less = (views: Raster[], probe: Sample) => subtract(detailOf(views), detailOf(probe.views));
  const shared = Math.min(
    significance(less(base.views, a), less(goal, b)),
    significance(less(base.views, b), less(goal, a)),
  );
  const doubt = (1 - rightness) ** 2 / (1 + (2 * shared) / IN_PHASE);
  const priority = share ** 0.5 * prior(variable) * (isPatternScale(variable) ? 2 : 1) * doubt;
  return shared < IN_PHASE && rightness < RIGHT ? [{ variable, priority, turns: 0, base }] : [];
}

/** Only the bands of pixels tell one phase of a pattern from another. */
function apart(a: Bands, b: Bands): Bands {
  return difference(a.slice(0, PIXEL_BANDS), b);
}

function pixelError({ residual }: Sample): number {
  return energy(residual.slice(0, PIXEL_BANDS));
}

import type { Random } from "../../../support/random.ts";
import { difference } from "../image/bands.ts";
import { textureDistance } from "../image/texture.ts";
import { BestSubset, type Effect } from "../least-squares/best-subset.ts";
import { minimiseOver } from "../least-squares/descent.ts";
import { type Column, Jacobian } from "../least-squares/jacobian.ts";
import { better, type Objective, type Sample } from "../problem/objective.ts";
import { changedByParameter, coordinateOf, displacement, movedTo, reset } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { isPatternScale, quantityOf, type Variable } from "../problem/variables.ts";
import { LineScan } from "./line-scan.ts";

/** A change is kept from the outset if it leaves less than this share of the loss. */
const CLEAR_GAIN = 0.8;
/** A descent is made from a point that leaves this share of the loss at which the last one began. */
const PROMISING = 0.85;
/** The scans end once a point leaves this share of the best loss so far. */
const SUCCESS = 0.6;
const SCANS = { most: 600, between: 60, together: 6 };
/** The most that scans may take: a share of the evaluations left, and so many for each variable. */
const BRIEF = { share: 0.2, each: 5 };
/** For a pattern, whose minimum is narrow, and after other restarts have failed. */
const THOROUGH = { share: 0.5, each: 30 };
/** A gap is not worth a render that could save less than this share of the best loss. */
const LEAST_POTENTIAL = 0.1;
const REFINED = 2;

/**
 * Goes back to the start script's values, renders distant values of each variable, and looks for the few changes
 * that together explain the error. Descent leaves a right change among wrong ones that have come to depend on each
 * other, and fades a pattern whose scale is wrong until no scale shows.
 */
export async function subsetSelection(
  problem: Problem,
  variables: Variable[],
  from: Sample,
  { random, columns, count }: { random: Random; columns: Column[]; count: number },
): Promise<Sample | null> {
  const { objective, budget } = problem;
  const begun = await withClearChanges(objective, from, columns);
  if (!begun) return null;
  const { base, others } = begun;
  // Colours act almost linearly, so each needs one render and no scan.
  const colours = new Jacobian(problem);
  await colours.measure(base, variables.filter(isColour));
  const linear = colours.columns.map((column) => linearEffect(column, base));
  const scans = variables
    .filter((each) => !isColour(each))
    .map((variable) => new LineScan(objective, variable, base));
  await Promise.all(scans.map((scan) => scan.begin(random.uniform(0.8, 1.4))));

  const subsets = new BestSubset(base);
  const ownEffects = () => [...linear, ...scans.flatMap(({ effects }) => effects)];
  // First without the earlier changes, since one that hides what others do does not add up with them.
  const samples = [base, ...(await objective.evaluateNew(await subsets.points(ownEffects())))];
  let [best, refinedAt] = [base, from.loss];
  const { share, each } = count > 0 || variables.some(isPatternScale) ? THOROUGH : BRIEF;
  let left = Math.min(each * scans.length, share * budget.evaluationsLeft, SCANS.most);
  for (let isOpen = true; ; left -= SCANS.between) {
    const points = await subsets.points([...others, ...ownEffects()]);
    samples.push(...(await objective.evaluateNew(points)));
    const { loss } = samples.reduce(better, base);
    const isLast = !isOpen || left <= 0;
    if (isLast || loss < PROMISING * refinedAt) {
      refinedAt = loss;
      best = better(best, await refine(problem, samples.splice(0)));
    }
    if (isLast || best.loss < SUCCESS * from.loss) return best;
    isOpen = await scanFurther(problem, scans, Math.min(left, SCANS.between), LEAST_POTENTIAL * from.loss);
  }
}

/** The start script's values with those changes of `from` that are plainly right, and what the others would do. */
async function withClearChanges(objective: Objective, from: Sample, columns: Column[]) {
  // A value that no longer has any effect was pushed until something vanished.
  const shows = (parts: Variable[]) => columns.some(({ variable }) => parts.includes(variable));
  let changes = changedByParameter(from.point, objective.variables);
  let base = await objective.evaluate(reset(from.point, changes.flat()));
  const textureAt = ({ views }: Sample) => textureDistance(views, objective.calibration.target);
  while (base) {
    const here: Sample = base;
    const trials = await Promise.all(
      changes.map(async (parts) => {
        const targets = parts.map((each) => [each, coordinateOf(from.point, each)] as const);
        const sample = await objective.evaluate(movedTo(here.point, targets));
        return sample ? [{ parts, sample }] : [];
      }),
    ).then((all) => all.flat().sort((a, b) => a.sample.loss - b.sample.loss));
    // Fading a pattern away lowers the loss too, but leads away from the goal's texture.
    const clear = trials.find(
      ({ parts, sample }) =>
        shows(parts) && sample.loss < CLEAR_GAIN * here.loss && textureAt(sample) < textureAt(here),
    );
    if (!clear)
      return { base: here, others: trials.map(({ parts, sample }) => effectOf(parts, here, sample)) };
    base = clear.sample;
    changes = changes.filter((parts) => parts !== clear.parts);
  }
  return null;
}

function effectOf(parts: Variable[], base: Sample, sample: Sample): Effect {
  return {
    steps: parts.map((each) => [each, coordinateOf(sample.point, each) - coordinateOf(base.point, each)]),
    bands: difference(sample.bands, base.bands),
    least: 1,
    most: 1,
  };
}

function isColour(variable: Variable): boolean {
  return quantityOf(variable) === "colour";
}

function linearEffect({ variable, bands }: Column, { point }: Sample): Effect {
  const here = coordinateOf(point, variable);
  return { steps: [[variable, 1]], bands, least: variable.low - here, most: variable.high - here };
}

/** Visits the most promising gaps of all scans. Says whether any is left. */
async function scanFurther(
  { budget }: Problem,
  scans: LineScan[],
  most: number,
  least: number,
): Promise<boolean> {
  for (let count = 0; count < most; count += SCANS.together) {
    const openings = scans.flatMap(({ openings }) => openings).filter(({ potential }) => potential > least);
    if (openings.length === 0 || budget.used >= 1) return false;
    const chosen = openings.sort((a, b) => b.priority - a.priority).slice(0, SCANS.together);
    await Promise.all(chosen.map(({ scan, step }) => scan.visit(step)));
  }
  return true;
}

/** Descends along the changed variables of the best few. */
async function refine(problem: Problem, samples: Sample[]): Promise<Sample | null> {
  let best: Sample | null = null;
  for (const sample of samples.sort((a, b) => a.loss - b.loss).slice(0, REFINED)) {
    const changed = problem.objective.variables.filter(
      (each) => each.ordered && displacement(sample.point, each) > 0,
    );
    best = better(await minimiseOver(problem, changed, sample, 3, best?.loss), best);
  }
  return best;
}

import type { Random } from "../../../support/random.ts";
import { better, type Problem, type Sample } from "../problem/objective.ts";
import { coordinateOf, movedTo, type Point } from "../problem/point.ts";
import { clamp, isSmooth, prior, quantityOf, spreadOf, type Variable } from "../problem/variables.ts";
import { type Estimate, inverseRegression } from "./regression.ts";

const GENERATIONS = 8;
const MEMBERS = { fewest: 12, perVariable: 2.5, most: 48 };
/** The share of the remaining evaluations that the ensemble may take. */
const SHARE = 0.6;
/** Probability that a member perturbs a variable whose `prior` is 1. */
const VARIED = 0.85;
/** A variable follows the regression once the pictures explain this share of its variance. Until then it is redrawn. */
const READABLE = 0.2;
/** Added noise, relative to the regression error and the last move. Without it the ensemble collapses too early. */
const JITTER = 0.3;
/** The share of a generation, lowest loss first, from which the next one is made. */
const KEPT = 0.6;

/**
 * Ensemble Kalman inversion. It renders random points, regresses their values on their pictures, and moves the ensemble
 * to the values predicted for the goal's pictures. Variables with large effects settle first, which reveals the smaller
 * ones. It does not minimise the loss, so it has no incentive to shrink a part or fade a pattern.
 */
export async function ensembleSearch(
  problem: Problem,
  variables: Variable[],
  from: Sample,
): Promise<Sample[]> {
  const { objective, budget, random } = problem;
  const affordable = (SHARE * budget.evaluationsLeft) / GENERATIONS;
  const size = Math.round(
    clamp(Math.min(MEMBERS.perVariable * variables.length, affordable), MEMBERS.fewest, MEMBERS.most),
  );
  const pointAt = (coordinate: (variable: Variable) => number): Point =>
    movedTo(
      from.point,
      variables.map((each) => [each, coordinate(each)]),
    );
  const steered = new Set<Variable>();
  let points = Array.from({ length: size }, () => pointAt((variable) => draw(variable, from.point, random)));
  let earlier: Sample[] = [];
  let best: Sample | null = null;

  for (let generation = 0; generation < GENERATIONS; generation++) {
    const members = (await Promise.all(points.map((point) => objective.evaluate(point))))
      .filter((member) => member !== null)
      .sort((a, b) => a.loss - b.loss);
    if (members.length < size / 2) break;
    const examples = [...members, ...earlier];
    earlier = members;
    const features = examples.map(({ bands }) => bands);
    const regress = await inverseRegression(features, objective.calibration.target);
    const beliefs = new Map<Variable, Belief>();
    for (const variable of variables) {
      const values = examples.map(({ point }) => coordinateOf(point, variable));
      const estimate = regress(values);
      if (estimate.explained > READABLE) steered.add(variable);
      if (steered.has(variable))
        beliefs.set(variable, beliefOf(variable, estimate, values.slice(0, members.length)));
    }
    const centre = await objective.evaluate(
      pointAt((each) => beliefs.get(each)?.centre ?? usual(each, from.point)),
    );
    if (centre) best = better(centre, best);
    points = points.map((_, i) =>
      pointAt((variable) => {
        const belief = beliefs.get(variable);
        if (!belief) return draw(variable, from.point, random);
        const error = belief.errors[i % Math.ceil(KEPT * members.length)] ?? 0;
        return belief.centre + error + belief.jitter * random.normal();
      }),
    );
  }
  return best ? [best] : [];
}

/** A variable's estimated coordinate, and the spread of the members around it. */
interface Belief {
  centre: number;
  errors: number[];
  jitter: number;
}

function beliefOf(variable: Variable, { value, errors }: Estimate, latest: number[]): Belief {
  const deviation = Math.hypot(...errors.slice(0, latest.length)) / Math.sqrt(latest.length);
  const move = value - latest.reduce((sum, each) => sum + each) / latest.length;
  const unchanged = !variable.guessed && Math.abs(value - variable.initial) < 0.3 * deviation;
  const jitter = Math.hypot(JITTER * deviation, JITTER * move, 0.5 * variable.increment);
  return { centre: unchanged ? variable.initial : value, errors, jitter };
}

/** The coordinate of a variable with no estimate. Descent is reliable for colours and powers; others are reset. */
function usual(variable: Variable, from: Point): number {
  return isSmooth(variable) ? coordinateOf(from, variable) : variable.initial;
}

function draw(variable: Variable, from: Point, random: Random): number {
  if (quantityOf(variable) === "shape-key") return random.uniform(variable.low, variable.high);
  const mean = random.chance(0.5) ? variable.initial : coordinateOf(from, variable);
  return mean + (random.chance(VARIED * prior(variable) ** 2) ? spreadOf(variable) * random.normal() : 0);
}

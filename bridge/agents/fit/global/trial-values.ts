import type { Problem, Sample } from "../problem/objective.ts";
import { coordinateOf, gridAround, moved, otherHeadings, type Point, reset } from "../problem/point.ts";
import { areRelated, quantityOf, type Variable } from "../problem/variables.ts";
import { isLightType, switchLight } from "./light-type.ts";

const TRIES = 5;
/** How far a real number goes to either side. Successive visits alternate between them. */
const SPANS = [0.9, 0.25];

/** Renders distant values of one parameter. `visits` grows with each jump that it has had. */
export function tryValues(
  problem: Problem,
  variable: Variable,
  from: Sample,
  visits: number,
): Promise<Sample[]> {
  const { objective } = problem;
  const related = objective.variables.filter((other) => areRelated(other, variable));
  const power = related.find((other) => quantityOf(other) === "power");
  if (!power || !isLightType(variable))
    return objective.evaluateNew(targetsFor(problem, variable, from.point, visits));
  // Descent may have moved a light to compensate for its wrong type.
  const placing = related.filter(
    (other) => other.ordered && quantityOf(other) !== "colour" && other !== power,
  );
  const base = visits % 4 === 0 ? reset(from.point, placing) : from.point;
  return switchLight(objective, { type: variable, power }, base, targetsFor(problem, variable, base, visits));
}

function targetsFor(
  { objective, budget, random }: Problem,
  variable: Variable,
  from: Point,
  visits: number,
): Point[] {
  const { low, high, increment, parameter } = variable;
  const here = coordinateOf(from, variable);
  const along = (steps: number[]) =>
    steps
      .filter((step) => step !== 0 && here + step > low - 1e-9 && here + step < high + 1e-9)
      .map((step) => moved(from, [[variable, step]]));
  if (!variable.ordered)
    return random
      .shuffled(along(Array.from({ length: high - low + 1 }, (_, i) => low + i - here)))
      .slice(0, TRIES - 1);
  if (parameter.kind === "angle") return otherHeadings(from, variable, random.uniform(-0.2, 0.2));
  if (increment) {
    const far = Math.max(1, Math.round(0.7 / increment) - 2);
    const distant = random.shuffled(Array.from({ length: Math.min(far, 100) }, (_, i) => i + 5));
    const counts = [1, 2, 3, 4, ...distant.slice(0, budget.ample ? 10 : 1)];
    return along(counts.flatMap((count) => [count * increment, -count * increment]));
  }
  const whole = objective.variables.filter((other) => other.parameter === parameter);
  const scatter = () => whole.map((part) => [part, 0.7 * random.normal()] as const);
  if (whole.length > 1) return Array.from({ length: TRIES }, () => moved(from, scatter()));
  const span = (SPANS[visits % SPANS.length] ?? 1) * (quantityOf(variable) === "other" ? 0.6 : 1);
  return gridAround(from, variable, { span, count: TRIES, offset: random.uniform() });
}

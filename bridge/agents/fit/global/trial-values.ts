import type { Random } from "../../../support/random.ts";
import type { Sample } from "../problem/objective.ts";
import { coordinateOf, moved, otherHeadings, type Point, reset } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { areRelated, quantityOf, type Variable } from "../problem/variables.ts";
import { gridSearch, type Trials } from "./grid-search.ts";
import { isLightType, switchLight } from "./light-type.ts";

const TRIES = 4;
const DENSEST_GRID = 40;
/** Half-widths of the grid. Successive visits alternate between them. */
const SPANS = [0.9, 0.25];

/** Renders distant values of one parameter. `visits` grows with each jump that it has had. */
export async function tryValues(
  problem: Problem,
  variable: Variable,
  from: Sample,
  visits: number,
  random: Random,
): Promise<Trials> {
  const related = problem.objective.variables.filter((other) => areRelated(other, variable));
  const power = related.find((other) => quantityOf(other) === "power");
  if (power && isLightType(variable)) {
    // Descent may have moved a light to compensate for its wrong type.
    const placing = related.filter(
      (other) => other.ordered && quantityOf(other) !== "colour" && other !== power,
    );
    const base = visits % 4 === 0 ? reset(from.point, placing) : from.point;
    const targets = targetsFor(problem, variable, base, random) ?? [];
    return { samples: await switchLight(problem.objective, { type: variable, power }, base, targets) };
  }
  const targets = targetsFor(problem, variable, from.point, random);
  if (targets) return { samples: await problem.objective.evaluateNew(targets) };
  const span = (SPANS[visits % SPANS.length] ?? 1) * (quantityOf(variable) === "other" ? 0.6 : 1);
  return gridSearch(problem.objective, variable, from, {
    span,
    most: problem.budget.ample ? DENSEST_GRID : 0,
    random,
  });
}

/** Null for a lone real number, which gets a grid. */
function targetsFor(
  { objective, budget }: Problem,
  variable: Variable,
  from: Point,
  random: Random,
): Point[] | null {
  const coordinate = coordinateOf(from, variable);
  const along = (steps: number[]) => steps.map((step) => moved(from, [[variable, step]]));
  if (!variable.ordered) {
    const steps = Array.from(
      { length: variable.high - variable.low + 1 },
      (_, i) => variable.low + i - coordinate,
    );
    return along(random.shuffled(steps.filter((step) => step !== 0)).slice(0, TRIES));
  }
  if (variable.parameter.kind === "angle") return otherHeadings(from, variable, random.uniform(-0.2, 0.2));
  if (variable.increment) {
    const far = Math.max(1, Math.round(0.7 / variable.increment) - 2);
    const distant = random.shuffled(Array.from({ length: Math.min(far, 100) }, (_, i) => i + 5));
    const counts = [1, 2, 3, 4, ...distant.slice(0, budget.ample ? 10 : 1)].flatMap((count) => [
      count,
      -count,
    ]);
    const steps = [...new Set(counts)].map((count) => count * variable.increment);
    return along(
      steps.filter(
        (step) => coordinate + step > variable.low - 1e-9 && coordinate + step < variable.high + 1e-9,
      ),
    );
  }
  const whole = objective.variables.filter(({ parameter }) => parameter === variable.parameter);
  if (whole.length === 1) return null;
  return Array.from({ length: TRIES + 1 }, () =>
    moved(
      from,
      whole.map((part) => [part, 0.7 * random.normal()] as const),
    ),
  );
}

import { better, type Objective, type Sample } from "../problem/objective.ts";
import { coordinateOf, movedTo, type Point } from "../problem/point.ts";
import { clamp, coordinateFor, type Variable } from "../problem/variables.ts";

/** The energy at which each type lights something 3 m in front of it about as brightly. */
const EQUAL_ENERGY: Record<string, number> = { POINT: 1, SPOT: 1, AREA: 0.3, SUN: 0.01 };

export function isLightType({ parameter }: Variable): boolean {
  return parameter.kind === "choice" && parameter.value in EQUAL_ENERGY;
}

/** Renders points at which a light has another type, each with the power that gives the goal's brightness. */
export async function switchLight(
  objective: Objective,
  { type, power }: { type: Variable; power: Variable },
  from: Point,
  targets: Point[],
): Promise<Sample[]> {
  const options = type.parameter.kind === "choice" ? type.parameter.options : [];
  const energyAt = (point: Point) => {
    const name = options[type.valueAt(coordinateOf(point, type))] ?? "";
    return (EQUAL_ENERGY[name] ?? 1) / (name === "SUN" ? power.metre ** 2 : 1);
  };
  const points = targets.map((target) => scaled(target, power, energyAt(target) / energyAt(from)));
  return Promise.all(
    (await objective.evaluateNew(points)).map((each) => matchBrightness(objective, power, each)),
  );
}

/** One step of the secant method on the mean brightness. */
async function matchBrightness(objective: Objective, power: Variable, from: Sample): Promise<Sample> {
  const excess = ({ residual }: Sample) => residual.at(-1)?.reduce((sum, value) => sum + value, 0) ?? 0;
  const step = excess(from) > 0 ? -0.6 : 0.6;
  const probe = await objective.evaluate(scaled(from.point, power, Math.exp(step)));
  if (!probe || excess(probe) === excess(from)) return from;
  const root = clamp((step * excess(from)) / (excess(from) - excess(probe)), -2.2, 2.2);
  return better(better(from, probe), await objective.evaluate(scaled(from.point, power, Math.exp(root))));
}

function scaled(point: Point, power: Variable, factor: number): Point {
  return movedTo(point, [[power, coordinateFor(power, factor * power.valueAt(coordinateOf(point, power)))]]);
}

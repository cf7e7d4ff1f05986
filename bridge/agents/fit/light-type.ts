import { type Axis, clamp } from "./axes.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { moved, type Point, placeOf } from "./point.ts";

/** The energy at which each type lights something 3 m in front of it about as brightly. */
const EQUAL_ENERGY: Record<string, number> = { POINT: 1, SPOT: 1, AREA: 0.3, SUN: 0.01 };

export function isLightType({ parameter }: Axis): boolean {
  return parameter.kind === "choice" && parameter.value in EQUAL_ENERGY;
}

/** Renders points at which a light has another type, each with the power that gives the goal's brightness. */
export async function switchLight(
  lab: Lab,
  { type, power }: { type: Axis; power: Axis },
  from: Point,
  targets: Point[],
): Promise<Sample[]> {
  const options = type.parameter.kind === "choice" ? type.parameter.options : [];
  const energyAt = (point: Point) => EQUAL_ENERGY[options[type.valueAt(placeOf(point, type))] ?? ""] ?? 1;
  const perUnit = Math.log(power.valueAt(1) / power.valueAt(0));
  const samples: Sample[] = [];
  for (const target of targets) {
    const step = Math.log(energyAt(target) / energyAt(from)) / perUnit;
    const [first] = await lab.evaluateAll([moved(target, [[power, Number.isFinite(step) ? step : 0]])]);
    if (first) samples.push(await matchBrightness(lab, power, first));
  }
  return samples;
}

/** One step of the secant method on the mean brightness. */
async function matchBrightness(lab: Lab, power: Axis, from: Sample): Promise<Sample> {
  const excess = ({ residual }: Sample) => residual[2].reduce((sum, value) => sum + value, 0);
  const step = excess(from) > 0 ? -0.4 : 0.4;
  const probe = await lab.evaluate(moved(from.point, [[power, step]]));
  if (!probe || excess(probe) === excess(from)) return from;
  const root = clamp((step * excess(from)) / (excess(from) - excess(probe)), -1.5, 1.5);
  return better(better(from, probe), await lab.evaluate(moved(from.point, [[power, root]])));
}

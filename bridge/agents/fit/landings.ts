import type { Random } from "../../support/random.ts";
import { type Axis, areRelated, quantityOf } from "./axes.ts";
import type { Lab, Sample } from "./lab.ts";
import { isLightType, switchLight } from "./light-type.ts";
import { moved, type Point, placeOf, undone } from "./point.ts";
import { type Landings, scan } from "./scan.ts";

const TRIES = 4;
const DENSEST_SCAN = 40;
/** How far a scan goes to either side, by turns. */
const SPANS = [0.9, 0.25];

/** Renders distant values of one parameter. `turn` counts the leaps that it has had. */
export async function land(
  lab: Lab,
  axis: Axis,
  from: Sample,
  turn: number,
  random: Random,
): Promise<Landings> {
  const related = lab.axes.filter((other) => areRelated(other, axis));
  const power = related.find((other) => quantityOf(other) === "power");
  if (power && isLightType(axis)) {
    // A light of the wrong type gets moved about to mimic the right one.
    const placing = related.filter(
      (other) => other.ordered && quantityOf(other) !== "colour" && other !== power,
    );
    const base = turn % 4 === 0 ? undone(from.point, placing) : from.point;
    const targets = targetsFor(lab, axis, base, random) ?? [];
    return { samples: await switchLight(lab, { type: axis, power }, base, targets) };
  }
  const targets = targetsFor(lab, axis, from.point, random);
  if (targets) return { samples: await lab.evaluateAll(targets) };
  const span = (SPANS[turn % SPANS.length] ?? 1) * (quantityOf(axis) === "other" ? 0.6 : 1);
  return scan(lab, axis, from, { span, most: lab.ample ? DENSEST_SCAN : 0, random });
}

/** Null for a lone real number, which is scanned. */
function targetsFor(lab: Lab, axis: Axis, from: Point, random: Random): Point[] | null {
  const place = placeOf(from, axis);
  const along = (steps: number[]) => steps.map((step) => moved(from, [[axis, step]]));
  if (!axis.ordered) {
    const steps = Array.from({ length: axis.high - axis.low + 1 }, (_, i) => axis.low + i - place);
    return along(random.shuffled(steps.filter((step) => step !== 0)).slice(0, TRIES));
  }
  if (axis.parameter.kind === "angle") return turns(axis, from, random.uniform(-0.2, 0.2));
  if (axis.grain) {
    const far = Math.max(3, Math.round(0.7 / axis.grain));
    const distant = random.shuffled(Array.from({ length: Math.min(far, 100) }, (_, i) => i + 3));
    const counts = [1, 2, ...distant.slice(0, lab.ample ? 12 : 2)].flatMap((count) => [count, -count]);
    const steps = [...new Set(counts)].map((count) => count * axis.grain);
    return along(steps.filter((step) => place + step > axis.low - 1e-9 && place + step < axis.high + 1e-9));
  }
  const whole = lab.axes.filter(({ parameter }) => parameter === axis.parameter);
  if (whole.length === 1) return null;
  return Array.from({ length: TRIES + 1 }, () =>
    moved(
      from,
      whole.map((part) => [part, 0.7 * random.normal()] as const),
    ),
  );
}

/** Seven other ways to face. A full turn is 4 on the axis of an angle. */
export function turns(axis: Axis, from: Point, offset: number): Point[] {
  return [-3, -2, -1, 1, 2, 3, 4].map((eighths) => moved(from, [[axis, eighths / 2 + offset]]));
}

import { type Axis, clamp, isSmooth } from "./axes.ts";
import { worthMeasuring } from "./descent.ts";
import type { Lab, Sample } from "./lab.ts";
import { departure, moved, type Point, placeOf } from "./point.ts";
import type { Slopes } from "./slopes.ts";
import { solveStep } from "./step.ts";

const AXES = 18;
const STEPS = 6;
const STRETCH = { first: 1.3, least: 0.7, most: 3.5 };

/**
 * Gauss-Newton on the exact residual, with a full render for each step. Within a pixel of the goal, a draft's noise
 * outweighs what a step gains, yet drafts still give good slopes. The lab ends up calibrated at the outcome,
 * and `left` is the share of the PL that it leaves.
 */
export async function polish(
  lab: Lab,
  slopes: Slopes,
  from: Sample,
): Promise<{ outcome: Sample; left: number }> {
  const { draft, point } = lab.calibration;
  let best = point === from.point ? from : await lab.recalibrate(from.point, draft);
  if (!best) return { outcome: from, left: 1 };
  const { remains } = lab.calibration;
  const changed = slopes.all.map(({ axis }) => axis).filter((axis) => departure(from.point, axis) > 0);
  const wanted = worthMeasuring(slopes, best, true);
  const axes = [...new Set([...wanted.slice(0, AXES / 2), ...changed, ...wanted])].filter(
    ({ grain }) => !grain,
  );
  const chosen = axes.slice(0, AXES);
  await slopes.measure(best, chosen, { bothSides: true });
  const fresh = slopes.all.filter(({ axis }) => chosen.includes(axis));
  const stretch = stretcher(chosen.filter((axis) => !isSmooth(axis)));

  for (let step = 0, damping = 0.03; step < STEPS && damping < 2 && lab.used < 1; step++) {
    const { point: solved, expected } = solveStep(fresh, best, {
      damping,
      sparsity: 0,
      thrift: 0.004,
      reach: 0.25,
    });
    if (expected > 0.975) break;
    const here = best.point;
    const next = stretch(here, solved);
    const toBeat = (lab.calibration.remains * lab.surcharge(here)) / lab.surcharge(next);
    const reached = await lab.recalibrateBelow(toBeat, next);
    if (reached) best = reached;
    else damping *= 40;
    if (reached ? lab.calibration.remains > 0.95 * toBeat : step > 0) break;
  }
  return { outcome: best, left: lab.calibration.remains / remains };
}

/**
 * Noise lengthens a slope, and so shortens the step that is solved from it. How much of one step is asked for
 * again in the next tells by how much, for each axis.
 */
function stretcher(axes: Axis[]): (from: Point, solved: Point) => Point {
  const last = new Map<Axis, { step: number; factor: number }>();
  return (from, solved) => {
    const changed = axes.filter((axis) => departure(solved, axis) > 0);
    const extras = changed.map((axis) => {
      const step = placeOf(solved, axis) - placeOf(from, axis);
      const before = last.get(axis);
      const again = before?.step ? step / before.step : 1;
      const factor =
        before && again < 1 ? clamp(before.factor / (1 - again), STRETCH.least, STRETCH.most) : STRETCH.first;
      last.set(axis, { step, factor });
      return [axis, (factor - 1) * step] as const;
    });
    return moved(solved, extras);
  };
}

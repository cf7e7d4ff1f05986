import type { Calibrator } from "../problem/calibration.ts";
import type { Sample } from "../problem/objective.ts";
import { coordinateOf, displacement, moved, type Point } from "../problem/point.ts";
import type { Problem } from "../problem/problem.ts";
import { clamp, isSmooth, type Variable } from "../problem/variables.ts";
import { byImportance } from "./descent.ts";
import type { Jacobian } from "./jacobian.ts";
import { solveStep } from "./step.ts";

const MAX_VARIABLES = 18;
const STEPS = 6;
const RELAXATION = { first: 1.3, least: 0.7, most: 3.5 };

/**
 * Defect correction: Gauss-Newton steps with the Jacobian from drafts and the residual from full
 * renders. Within a pixel of the goal, a draft's noise outweighs what a step gains, yet its Jacobian is still good.
 * The objective ends up calibrated at the outcome, and `left` is the share of the error that it leaves.
 */
export async function polish(
  { objective, budget }: Problem,
  { calibrator, affordsFullRender }: { calibrator: Calibrator; affordsFullRender(): boolean },
  jacobian: Jacobian,
  from: Sample,
): Promise<{ outcome: Sample; left: number }> {
  const { draft, point } = objective.calibration;
  let best = point === from.point ? from : objective.recalibrate(await calibrator.at(from.point, draft));
  if (!best) return { outcome: from, left: 1 };
  const { left } = objective.calibration;
  const changed = jacobian.columns
    .map(({ variable }) => variable)
    .filter((variable) => displacement(from.point, variable) > 0);
  const wanted = byImportance(jacobian.columns, best, true);
  const variables = [...new Set([...wanted.slice(0, MAX_VARIABLES / 2), ...changed, ...wanted])].filter(
    ({ increment }) => !increment,
  );
  const chosen = variables.slice(0, MAX_VARIABLES);
  await jacobian.measure(best, chosen, { careful: true });
  const fresh = jacobian.columns.filter(({ variable }) => chosen.includes(variable));
  const overRelax = overRelaxation(chosen.filter((variable) => !isSmooth(variable)));

  for (
    let step = 0, damping = 0.03;
    step < STEPS && damping < 2 && budget.used < 1 && affordsFullRender();
    step++
  ) {
    const { point: solved, expected } = solveStep(fresh, best, {
      damping,
      sparsity: 0,
      price: 0.004,
      radius: 0.25,
    });
    if (expected > 0.975) break;
    const here = best.point;
    const next = overRelax(here, solved);
    const toBeat = objective.calibration.left * (objective.penalty(here) / objective.penalty(next));
    const reached = objective.recalibrate(await calibrator.at(next, draft), toBeat);
    if (reached) best = reached;
    else damping *= 40;
    if (reached ? objective.calibration.left > 0.95 * toBeat : step > 0) break;
  }
  return { outcome: best, left: objective.calibration.left / left };
}

/**
 * Aitken's dynamic relaxation, for each variable. Noise lengthens a column, and so shortens the step that is solved
 * from it. The ratio of two successive steps tells by how much.
 */
function overRelaxation(variables: Variable[]): (from: Point, solved: Point) => Point {
  const last = new Map<Variable, { step: number; factor: number }>();
  return (from, solved) => {
    const changed = variables.filter((variable) => displacement(solved, variable) > 0);
    const extras = changed.map((variable) => {
      const step = coordinateOf(solved, variable) - coordinateOf(from, variable);
      const before = last.get(variable);
      const again = before?.step ? step / before.step : 1;
      const factor =
        before && again < 1
          ? clamp(before.factor / (1 - again), RELAXATION.least, RELAXATION.most)
          : RELAXATION.first;
      last.set(variable, { step, factor });
      return [variable, (factor - 1) * step] as const;
    });
    return moved(solved, extras);
  };
}

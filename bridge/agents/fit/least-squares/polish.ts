import type { Calibrator } from "../problem/calibration.ts";
import type { Problem, Sample } from "../problem/objective.ts";
import { coordinateOf, displacement, moved } from "../problem/point.ts";
import { isSmooth } from "../problem/variables.ts";
import { byImportance } from "./descent.ts";
import type { Jacobian } from "./jacobian.ts";
import { solveStep } from "./step.ts";

const MAX_VARIABLES = 18;
const STEPS = 6;
/** Where an edge moves, noise lengthens the column, and so shortens the step that is solved from it. */
const OVER_RELAXATION = 1.4;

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

  let damping = 0.03;
  for (let step = 0; step < STEPS && damping < 2 && budget.used < 1 && affordsFullRender(); step++) {
    const options = { damping, sparsity: 0, price: 0.004, radius: 0.25 };
    const { point: solved, expected } = solveStep(fresh, best, options);
    if (expected > 0.975) break;
    const here = best.point;
    const extras = chosen
      .filter((each) => !isSmooth(each) && displacement(solved, each) > 0)
      .map(
        (each) =>
          [each, (OVER_RELAXATION - 1) * (coordinateOf(solved, each) - coordinateOf(here, each))] as const,
      );
    const next = moved(solved, extras);
    const toBeat = objective.calibration.left * (objective.penalty(here) / objective.penalty(next));
    const reached = objective.recalibrate(await calibrator.at(next, draft), toBeat);
    if (reached) best = reached;
    else damping *= 40;
    if (reached ? objective.calibration.left > 0.95 * toBeat : step > 0) break;
  }
  return { outcome: best, left: objective.calibration.left / left };
}

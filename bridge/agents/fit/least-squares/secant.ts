import { difference, energy } from "../loss/bands.ts";
import { better, type Problem, type Sample } from "../problem/objective.ts";
import { coordinateOf, moved } from "../problem/point.ts";
import { coordinateFor, expanded, isSmooth, quantityOf, type Variable } from "../problem/variables.ts";

/** If a probe's effect exceeds the loss by this factor, it has overshot, and is repeated with a shorter step. */
const OVERSHOOT = 8;
/** A dark light is turned up until it changes the picture by this share of the error. */
const CLEAR_EFFECT = 0.3;
/** The coordinate of a light that is on, but adds nothing that shows. */
const FAINT = 1e-3;

/** The two ends of a finite difference. One is null where the script fails, or the budget is spent. */
export interface Secant {
  behind: Sample | null;
  ahead: Sample | null;
}

/**
 * Where an edge moves, a forward difference shares the noise of the residual, and predicts gains that are not there.
 * A `central` difference does not, and costs a render more.
 */
export async function secant(
  problem: Problem,
  variable: Variable,
  from: Sample,
  wanted: number,
  central: boolean,
): Promise<Secant> {
  const here = coordinateOf(from.point, variable);
  const within = (step: number) => here + step < variable.high + 1e-9 && here + step > variable.low - 1e-9;
  const probe = (step: number) => problem.objective.evaluate(moved(from.point, [[variable, step]]));
  const effect = (other: Sample) => energy(difference(other.bands, from.bands)) / from.loss;

  if (variable.increment) {
    // Probe a count in both directions: either neighbour may be the goal's.
    const sides = await Promise.all([variable.increment, -variable.increment].filter(within).map(probe));
    return { behind: from, ahead: sides.reduce((a, b) => (a ? better(a, b) : b), null) };
  }
  if (quantityOf(variable) === "power" && variable.valueAt(here) === 0) {
    // Turning a light on changes Cycles' noise, so the difference is taken from a faint light, not from none.
    if (variable.unscaled) await scalePower(variable, from, probe);
    const [behind, ahead] = await Promise.all([probe(FAINT), probe(0.5)]);
    return { behind, ahead };
  }

  const step = within(wanted) ? wanted : -wanted;
  if (central && !isSmooth(variable)) {
    const [behind, ahead] = await Promise.all([probe(-0.7 * step), probe(0.7 * step)]);
    return { behind: behind ?? from, ahead };
  }
  const ahead = await probe(step);
  if (!ahead && Number.isInteger(variable.valueAt(0)) && problem.budget.used < 1) {
    makeCount(variable);
    return secant(problem, variable, from, wanted, central);
  }
  // Moving a thin part by more than its width gives no usable slope.
  if (ahead && !isSmooth(variable) && effect(ahead) > OVERSHOOT)
    return {
      behind: from,
      ahead: (await probe(step / Math.min(12, 1.5 * Math.sqrt(effect(ahead))))) ?? ahead,
    };
  return { behind: from, ahead };
}

/**
 * Finds the power at which a light that is off becomes visible, and makes that the unit. Up to there the coordinate is
 * linear.
 */
async function scalePower(
  variable: Variable,
  from: Sample,
  probe: (step: number) => Promise<Sample | null>,
): Promise<void> {
  const faint = await probe(FAINT);
  for (let step = 1; faint && step <= variable.high; step++) {
    const lit = await probe(step);
    if (!lit) return;
    if (energy(difference(lit.bands, faint.bands)) < CLEAR_EFFECT * from.loss) continue;
    const unit = variable.valueAt(step);
    const valueAt = (coordinate: number) => unit * expanded(coordinate);
    Object.assign(variable, { valueAt, high: 5, unscaled: false });
    variable.initial = coordinateFor(variable, variable.startValue ?? 0);
    return;
  }
}

/** Treats a variable as an integer. Used when its script fails on a fraction. */
function makeCount(variable: Variable): void {
  const start = variable.valueAt(0);
  const unit = Math.max(4, Math.abs(start));
  Object.assign(variable, {
    initial: (Math.round(variable.valueAt(variable.initial)) - start) / unit,
    valueAt: (coordinate: number) => Math.round(start + coordinate * unit),
    increment: 1 / unit,
    low: -1,
    high: 2,
  });
}

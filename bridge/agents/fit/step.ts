import { clamp, likelihood } from "./axes.ts";
import { type PerBand, products, weigh } from "./bands.ts";
import type { Sample } from "./lab.ts";
import { moved, type Point, placeOf } from "./point.ts";
import type { Slope } from "./slopes.ts";

const SWEEPS = 300;

export interface StepOptions {
  /** Factors on the weights of the loss. */
  emphasis?: PerBand;
  /** What a step of 1 along an axis costs, as a share of the present loss. */
  damping: number;
  /** Axes that match the residual less well than this share of the best one go home. */
  sparsity: number;
  /** So do those whose change saves less than about this share of the loss. */
  thrift?: number;
  /** The longest step along any axis. */
  reach: number;
}

interface Unknown {
  slope: Slope;
  /** Its row of the normal equations, and their right-hand side. */
  row: Float64Array;
  gradient: number;
  curvature: number;
  low: number;
  high: number;
  /** The step that leads back to the start script's value. */
  home: number;
  /** The length of its slope, and more for a literal that is less likely to be what differs. */
  price: number;
}

/** A Levenberg-Marquardt step within the axes' limits, and the share of the loss that it should leave. */
export function solveStep(
  slopes: Slope[],
  from: Sample,
  options: StepOptions,
): { point: Point; expected: number } {
  const { emphasis, damping, sparsity, thrift = 0, reach } = options;
  const weights = from.weights.map((weight, band) => weight * (emphasis?.[band] ?? 1)) as PerBand;
  const loss = weigh(products(from.residual, from.residual), weights);
  const unknowns = slopes.map((slope): Unknown => {
    const place = placeOf(from.point, slope.axis);
    return {
      slope,
      row: Float64Array.from(slopes, (other) => weigh(slope.times(other), weights)),
      gradient: weigh(products(slope.bands, from.residual), weights),
      curvature: weigh(slope.times(slope), weights) * (1 + damping / 20) + damping * loss + 1e-30,
      low: Math.max(-reach, slope.axis.low - place),
      high: Math.min(reach, slope.axis.high - place),
      home: slope.axis.home - place,
      price: Math.sqrt(weigh(slope.times(slope), weights)) * likelihood(slope.axis) ** -0.3,
    };
  });
  const steps = new Float64Array(slopes.length);
  const pin = (unknown: Unknown, step: number) => Object.assign(unknown, { low: step, high: step });
  for (const unknown of unknowns) {
    if ((unknown.home * unknown.price) ** 2 < 0.3 * thrift * loss) pin(unknown, unknown.home);
  }
  if (sparsity > 0 || thrift > 0) {
    // The lasso only chooses the axes. They are then solved without it, which would shorten their steps.
    const free = unknowns.filter(({ gradient, low, high }) => (gradient > 0 ? low < 0 : high > 0));
    const strongest = Math.max(0, ...free.map(({ gradient, price }) => Math.abs(gradient) / price));
    relax(unknowns, steps, Math.max(sparsity * strongest, Math.sqrt(thrift * loss)));
    for (const [i, unknown] of unknowns.entries()) if (steps[i] === unknown.home) pin(unknown, unknown.home);
  }
  relax(unknowns, steps, 0);
  // Counts are rounded, and the other axes make up for it.
  for (const [i, unknown] of unknowns.entries()) {
    const { grain } = unknown.slope.axis;
    if (grain) pin(unknown, Math.round((steps[i] ?? 0) / grain) * grain);
  }
  relax(unknowns, steps, 0);
  const change = unknowns.map(({ row, gradient }, i) => (steps[i] ?? 0) * (2 * gradient + along(row, steps)));
  return {
    point: moved(
      from.point,
      slopes.map(({ axis }, i) => [axis, steps[i] ?? 0] as const),
    ),
    expected: change.reduce((sum, term) => sum + term, loss) / loss,
  };
}

/** Coordinate descent, which takes limits and the lasso in its stride. */
function relax(unknowns: Unknown[], steps: Float64Array, lasso: number): void {
  for (let sweep = 0, largest = 1; sweep < SWEEPS && largest > 1e-5; sweep++) {
    largest = 0;
    for (const [i, { row, gradient, curvature, low, high, home, price }] of unknowns.entries()) {
      const old = steps[i] ?? 0;
      const free = -(gradient + along(row, steps) - (row[i] ?? 0) * old) / curvature;
      const away = Math.max(0, Math.abs(free - home) - (lasso * price) / curvature);
      const step = clamp(home + Math.sign(free - home) * away, low, high);
      steps[i] = step;
      largest = Math.max(largest, Math.abs(step - old));
    }
  }
}

function along(row: Float64Array, steps: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < row.length; i++) sum += (row[i] ?? 0) * (steps[i] ?? 0);
  return sum;
}

import type { Metric } from "./metric.ts";

/** Smaller differences count by their squares, and larger ones by their size, so that a few cannot dominate. */
const KNEE = 0.02;

/** The pseudo-Huber function. It is the square near 0. */
export function huber(difference: number): number {
  return 2 * KNEE * (Math.hypot(difference, KNEE) - KNEE);
}

/** The weight with which least squares has the slope of `huber`. */
export function huberWeight(difference: number): number {
  return KNEE / Math.hypot(difference, KNEE);
}

/** Between the statistics of two pictures. For distributions, a sliced Wasserstein distance (Rabin et al., 2011). */
export const look = {
  name: "look",
  label: "Look",
  title: "Look distance",
  better: "lower",
  input: "statistics",
  measure({ render, goal }): number {
    const means = render.map(
      (ours, kind) =>
        ours.reduce((sum, value, i) => sum + huber(value - (goal[kind]?.[i] ?? 0)), 0) / ours.length,
    );
    return means.reduce((sum, mean) => sum + mean) / (2 * KNEE);
  },
} as const satisfies Metric;

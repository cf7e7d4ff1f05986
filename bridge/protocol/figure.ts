import type { MetricName, Metrics } from "./evaluation.ts";
import type { Estimates } from "./leaderboard.ts";

export interface Point {
  k: number;
  /** Null in verifier scaling. */
  budget: number | null;
  /** Measured, for one task. In verifier scaling, those of one selection. */
  queries: number;
  /** The measured share of verification among them. */
  share: number;
  /** Intervals are computed after subtracting each task's mean, so they describe the differences between points. */
  metrics: Estimates;
  /** Among the points of its budget, from 1. Null in verifier scaling. */
  ranks: Record<MetricName, number | null> | null;
}

/** `GET /api/benchmarks/:id/figure`: an experiment's result, on the tasks that every point covers. */
export interface Figure {
  kind: "scaling" | "allocation";
  tasks: number;
  xLabel: string;
  curves: { label: string; points: Point[] }[];
  /** Drawn as horizontal lines. */
  bounds: { label: string; metrics: Metrics }[];
  caption: string;
  /** The part of the caption that names missing files, and differences from a published protocol. */
  notes?: string;
}

import type { Metric } from "./metric.ts";

/** In diagonals of the goal's box. Two samplings of one surface lie well within it. */
const NEAR = 0.02;

/** The harmonic mean of the shares of each surface that lie near the other. */
export const fscore = {
  name: "fscore",
  label: "F-score",
  title: "F-score of the surfaces",
  better: "higher",
  needsStage: true,
  input: "shapes",
  measure(shapes): number {
    if (!shapes) return 0;
    const [precision = 0, recall = 0] = shapes.distances.map(
      (oneWay) => oneWay.filter((distance) => distance <= NEAR * shapes.diagonal).length / oneWay.length,
    );
    return precision + recall > 0 ? (2 * precision * recall) / (precision + recall) : 0;
  },
} as const satisfies Metric;

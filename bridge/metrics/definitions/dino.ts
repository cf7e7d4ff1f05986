import type { Metric } from "./metric.ts";
import { nclip } from "./nclip.ts";

/** The cosine of the two class tokens of DINOv2-small. */
export const dino = {
  name: "dino",
  label: "DINO",
  title: "DINOv2 similarity",
  better: "higher",
  needsStage: true,
  input: "features",
  measure: (features): number => 1 - nclip.measure(features),
} as const satisfies Metric;

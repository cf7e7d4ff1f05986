import type { Metric } from "./metric.ts";

/** No two clouds that are centred in the unit sphere are farther apart. */
const WORST = 4;

/** 3DCodeBench's Chamfer distance: the two mean squared distances, added. Place and size do not count. */
export const unitChamfer = {
  name: "ucd",
  label: "Unit CD",
  title: "Chamfer distance in the unit sphere",
  better: "lower",
  needsStage: true,
  input: "shapes",
  measure(shapes): number {
    if (!shapes) return WORST;
    const meanSquare = (oneWay: Float64Array) => oneWay.reduce((sum, d) => sum + d * d, 0) / oneWay.length;
    return shapes.unitDistances.reduce((sum, oneWay) => sum + meanSquare(oneWay), 0);
  },
} as const satisfies Metric;

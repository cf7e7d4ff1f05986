import type { Metric } from "./metric.ts";

/** What both silhouettes cover, over what either does. */
export const iou = {
  name: "iou",
  label: "IoU",
  title: "Silhouette IoU",
  better: "higher",
  needsStage: true,
  input: "silhouettes",
  measure({ render, goal }): number {
    let [both, either] = [0, 0];
    for (let at = 0; at < render.length; at++) {
      both += Math.min(render[at] ?? 0, goal[at] ?? 0);
      either += Math.max(render[at] ?? 0, goal[at] ?? 0);
    }
    return either > 0 ? both / either : 0;
  },
} as const satisfies Metric;

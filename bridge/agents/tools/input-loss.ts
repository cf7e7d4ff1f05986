import { iou } from "../../metrics/definitions/iou.ts";
import { backgroundOf, silhouetteOn } from "../../metrics/silhouette.ts";
import type { Picture } from "../agent.ts";
import { viewsLoss } from "../distance.ts";
import { pairViews } from "./difference.ts";
import type { ToolContext } from "./tool.ts";

/** PL on the input views, or their look distance to a reference, which an agent could work out from its own pictures. Null for a goal in words. */
export async function inputLoss(views: Picture[], goal: Picture[]): Promise<number | null> {
  return goal.length > 0 && views.length > 0 ? viewsLoss(views, goal) : null;
}

/** The mean IoU of the silhouettes in those same pictures. Undefined off a stage, or where the goal has none. */
export async function inputIou(views: Picture[], context: ToolContext): Promise<number | undefined> {
  const pairs = context.isOnStage ? await pairViews(views, await context.goal()) : [];
  const values = pairs.flatMap(({ render, goal }) => {
    const background = backgroundOf(goal);
    if (!background) return [];
    return iou.measure({
      render: silhouetteOn(background, render).cover,
      goal: silhouetteOn(background, goal).cover,
    });
  });
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.length > 0 ? Number(mean.toFixed(3)) : undefined;
}

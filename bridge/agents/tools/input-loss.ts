import type { Picture } from "../agent.ts";
import { viewsLoss } from "../distance.ts";

/** PL on the input views, or their look distance to a reference, which an agent could work out from its own pictures. Null for a goal in words. */
export async function inputLoss(views: Picture[], goal: Picture[]): Promise<number | null> {
  return goal.length > 0 && views.length > 0 ? viewsLoss(views, goal) : null;
}

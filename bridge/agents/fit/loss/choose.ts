import type { GoalPicture } from "../../agent.ts";
import { lookLoss } from "./look.ts";
import type { Loss } from "./loss.ts";
import { pixelLoss } from "./pixels.ts";

export function lossFor(goal: GoalPicture[]): Loss {
  const [first] = goal;
  return first?.reference ? lookLoss(first, first.reference) : pixelLoss(goal);
}

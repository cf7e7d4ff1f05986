import { look } from "../metrics/definitions/look.ts";
import { photometricLoss } from "../metrics/photometric-loss.ts";
import { pixelPair } from "../metrics/pixels.ts";
import { statisticsPair } from "../metrics/statistics.ts";
import type { GoalPicture, Picture } from "./agent.ts";

/** In a photograph, a pixel that is off by much more than this is taken for something that the scene lacks. */
export const UNEXPLAINED = 0.1;

/** The metric that the run shows, over the goal's views: PL, or the look distance to a reference. */
export function viewsLoss(views: Picture[], goal: GoalPicture[]): Promise<number> {
  return meanOver(views, goal, metricOf);
}

/** What candidates are chosen by. It is `viewsLoss`, except that a photograph's unexplained pixels are discounted. */
export function viewsDistance(views: Picture[], goal: GoalPicture[]): Promise<number> {
  return meanOver(views, goal, (png, wanted) =>
    wanted.isPhotograph ? discountedLoss(png, wanted.png) : metricOf(png, wanted),
  );
}

export function nameOfDistance([first]: GoalPicture[]): string {
  if (first?.reference) return look.title;
  return first?.isPhotograph ? "PL with the unexplained pixels discounted" : "PL";
}

async function metricOf(png: Uint8Array, { reference, png: goal }: GoalPicture): Promise<number> {
  return reference ? look.measure(await statisticsPair(png, goal, reference)) : photometricLoss(png, goal);
}

/** Cauchy's loss. It equals PL where all errors are small. */
async function discountedLoss(png: Uint8Array, photograph: Uint8Array): Promise<number> {
  const { render, goal } = await pixelPair(png, photograph);
  let sum = 0;
  for (let at = 0; at < render.length; at += 3) {
    let squares = 0;
    for (let i = at; i < at + 3; i++) squares += ((render[i] ?? 0) - (goal[i] ?? 0)) ** 2;
    sum += Math.log1p(squares / 3 / (255 * UNEXPLAINED) ** 2);
  }
  return (UNEXPLAINED ** 2 * sum) / (render.length / 3);
}

async function meanOver(
  views: Picture[],
  goal: GoalPicture[],
  measure: (png: Uint8Array, wanted: GoalPicture) => Promise<number>,
): Promise<number> {
  const losses = await Promise.all(
    goal.map((wanted) => {
      const view = views.find(({ camera }) => camera === wanted.camera);
      // A missing view is as wrong as a picture can be.
      return view ? measure(view.png, wanted) : 1;
    }),
  );
  return losses.reduce((sum, value) => sum + value, 0) / losses.length;
}

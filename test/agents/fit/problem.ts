import { expect } from "vitest";
import { pixelLoss } from "../../../bridge/agents/fit/loss/pixels.ts";
import { Budget } from "../../../bridge/agents/fit/problem/budget.ts";
import { Calibrator } from "../../../bridge/agents/fit/problem/calibration.ts";
import { Objective } from "../../../bridge/agents/fit/problem/objective.ts";
import { Renderer } from "../../../bridge/agents/fit/problem/renderer.ts";
import { variablesOf } from "../../../bridge/agents/fit/problem/variables.ts";
import type { RenderSettings } from "../../../bridge/protocol/settings.ts";
import { findParameters } from "../../../bridge/python/parameters.ts";
import { Random } from "../../../bridge/support/random.ts";
import { type Scene, siblings } from "./flatland.ts";

/** Calibrated at the start script, for testing one method alone. */
export async function problemOf(
  scene: Scene,
  script: string,
  goal: string,
  settings: RenderSettings,
  renders = 200,
) {
  const [request] = (await siblings(scene, script, goal, 1, settings)).requests;
  const budget = new Budget({ renders });
  const renderer = new Renderer({ script, goal: request.brief.goal, settings }, request, budget);
  const loss = pixelLoss(request.brief.goal);
  const calibrator = new Calibrator({ renderer, budget, loss, target: 0 }, 1);
  const calibration = (await calibrator.from(new Map(), request.parent.views)) ?? expect.fail("No draft.");
  const objective = new Objective({ renderer, loss }, variablesOf(findParameters(script), []), calibration);
  return { objective, budget, random: new Random(0) };
}

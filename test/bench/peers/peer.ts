import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Generator } from "../../../bridge/agents/agent.ts";
import { viewsLoss } from "../../../bridge/agents/distance.ts";
import { pixelLoss } from "../../../bridge/agents/fit/loss/pixels.ts";
import { Budget } from "../../../bridge/agents/fit/problem/budget.ts";
import { Calibrator, isHidden } from "../../../bridge/agents/fit/problem/calibration.ts";
import { scriptAt } from "../../../bridge/agents/fit/problem/changes.ts";
import {
  better,
  Objective,
  type Problem,
  type Sample,
} from "../../../bridge/agents/fit/problem/objective.ts";
import { coordinateOf, moved } from "../../../bridge/agents/fit/problem/point.ts";
import { Renderer } from "../../../bridge/agents/fit/problem/renderer.ts";
import { type Variable, variablesOf } from "../../../bridge/agents/fit/problem/variables.ts";
import { Schedule } from "../../../bridge/agents/fit/schedule.ts";
import type { RunConfig } from "../../../bridge/protocol/run-config.ts";
import { findParameters } from "../../../bridge/python/parameters.ts";
import { packagePath } from "../../../bridge/support/paths.ts";

export const PEERS = ["DFO-LS", "CMA-ES"];
/** A solver begins again on finer drafts only once it leaves less than this share, since it then forgets its model. */
const GAIN = 0.3;

/**
 * A solver from PyPI as the generator of a 1x1 run. It has fit's variables, bounds, ladder of drafts and residual,
 * but not its choices and booleans, which have no order. Without
 * the run's minutes, its budget is `renders`.
 */
export function createPeer(python: string, solver: string, config: RunConfig, renders: number): Generator {
  return {
    async propose(request) {
      const { parent, brief, settings } = request;
      const schedule = config.minutes === null ? null : new Schedule(config.minutes);
      const budget = new Budget(schedule ? { secondsLeft: schedule.secondsLeft(request, 1) } : { renders });
      const renderer = new Renderer({ script: parent.script, goal: brief.goal, settings }, request, budget);
      const variables = variablesOf(findParameters(parent.script), []).filter(
        ({ ordered, low, high }) => ordered && low < high,
      );
      const options = { renderer, budget, loss: pixelLoss(brief.goal), target: 0 };
      const calibrator = new Calibrator(options, await viewsLoss(parent.views, brief.goal));
      const calibration = await calibrator.from(new Map(), parent.views);
      if (!calibration) throw new Error("The start script fails as a draft.");
      // With no variables named, the loss has no penalty for changing them, as the solver's own has none.
      const objective = new Objective(options, [], calibration);

      const problem = { objective, budget, variables };
      const isFinest = () => objective.calibration.draft === calibrator.drafts.at(-1);
      let best = await solve(problem, { python, solver, seed: config.seed, isFinest });
      while (budget.used < 1 && objective.recalibrate(await calibrator.at(best.point)))
        best = await solve(problem, { python, solver, seed: config.seed, isFinest });
      return { script: scriptAt(parent.script, await calibrator.bestWith(best.point)) };
    },
  };
}

/** From the calibration's point, until the budget is spent or what is left lies in the noise. */
async function solve(
  { objective, budget, variables }: Omit<Problem, "random"> & { variables: Variable[] },
  { python, solver, seed, isFinest }: { python: string; solver: string; seed: number; isFinest(): boolean },
): Promise<Sample> {
  const child = spawn(python, [packagePath("test", "bench", "peers", "solve.py"), solver], {
    stdio: ["pipe", "pipe", "inherit"],
    env: { ...process.env, OMP_NUM_THREADS: "1" },
  });
  const closed = once(child, "close");
  const send = (message: unknown) => child.stdin.write(`${JSON.stringify(message)}\n`);
  const { anchor, calibration } = objective;
  send({
    start: variables.map((each) => coordinateOf(anchor.point, each)),
    low: variables.map((each) => each.low),
    high: variables.map((each) => each.high),
    left: calibration.left,
    seed,
  });
  let best = anchor;
  for await (const line of createInterface(child.stdout)) {
    const points = (JSON.parse(line) as number[][]).map((coordinates) =>
      moved(
        new Map(),
        variables.map((variable, i) => [variable, coordinates[i]]),
      ),
    );
    const samples = await Promise.all(points.map((point) => objective.evaluate(point)));
    best = samples.reduce(better, best);
    const isLimited = isHidden(objective.leftAt(best), calibration);
    const isDue = best.loss < GAIN * anchor.loss && isLimited;
    if (budget.used >= 1 || (isDue && !isFinest())) break;
    // A script that fails counts as much worse than the start.
    send(samples.map((sample) => (sample ? encode(sample, 1) : encode(anchor, 2))));
  }
  child.stdin.end();
  const [status] = await closed;
  if (status !== 0) throw new Error(`${solver} failed with status ${status}.`);
  return best;
}

/** One vector whose squared length is the loss. */
function encode({ residual }: Sample, factor: number): string {
  const bands = residual.map((band) => band.map((value) => value * factor));
  return Buffer.concat(bands.map(({ buffer }) => Buffer.from(buffer))).toString("base64");
}

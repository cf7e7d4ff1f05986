import { rm } from "node:fs/promises";
import type { Generator, ProposalRequest } from "../../bridge/agents/agent.ts";
import { createFit } from "../../bridge/agents/fit/fit.ts";
import { METHODS, type Method } from "../../bridge/agents/fit/global/local-search.ts";
import { TARGET } from "../../bridge/agents/fit/strategy.ts";
import type { RunConfig } from "../../bridge/protocol/run-config.ts";
import { memo } from "../../bridge/support/async.ts";
import { hashOf } from "../../bridge/support/hash.ts";
import { measure, openBench } from "./closeness/measure.ts";
import { chosenTasks } from "./closeness/rows.ts";

/** Timed searches have their row's settings and minutes. Only they polish, or take regions. */
const TIMED = process.env.GYMBAL_BENCH_TIMED === "1";
const CHOSEN = METHODS.filter(
  (method) =>
    process.env.GYMBAL_BENCH_WITHOUT?.includes(method) ?? (TIMED || !["regions", "polish"].includes(method)),
);
const EVALUATIONS = Number(process.env.GYMBAL_BENCH_EVALUATIONS ?? 800);
/** What `fit` spends in its first iteration with a share of 1. */
const DEFAULT_RENDERS = 300;
/** Those of the cheapest draft, so that every evaluation costs the same. */
const SETTINGS = { resolution: 64, samples: 4, denoise: true };

/** What `fit` leaves without each of its methods, over what it leaves with all, on the tasks of `closeness`. */
export async function run() {
  // Searches are alike up to the first use of the missing method, and share those renders.
  const renders = new Map<string, ReturnType<ProposalRequest["render"]>>();
  const fitWithout = (without?: Method): Generator => ({
    propose(request) {
      const share = (EVALUATIONS * request.brief.goal.length) / DEFAULT_RENDERS;
      const render: ProposalRequest["render"] = (...what) =>
        memo(renders, hashOf(...what), () => request.render(...what));
      return createFit({ minutes: null, share, without }).propose({ ...request, render });
    },
  });
  const variants = [undefined, ...CHOSEN].map((method) => [
    method ? `without ${method}` : "whole",
    ({ minutes }: RunConfig) => (TIMED ? createFit({ minutes, without: method }) : fitWithout(method)),
  ]);
  const workbench = await openBench({ generators: Object.fromEntries(variants) });
  const ratios = new Map<Method, number[]>();
  for await (const { config } of chosenTasks(workbench)) {
    const left = async (generator: string) => {
      const single = { task: config.task, generator, settings: SETTINGS, depth: 1, breadth: 1 };
      // The search stops there, so what lies below is chance.
      return Math.max(
        TARGET.visible,
        await measure(workbench, TIMED ? { ...config, generator } : single, generator),
      );
    };
    // Otherwise the first search alone would pay for rendering the goal and the start.
    if (TIMED)
      await (await workbench.scoring.scorer(await workbench.tasks.load(config.task), config)).renderStart();
    const whole = await left("whole");
    for (const method of CHOSEN)
      memo(ratios, method, () => []).push((await left(`without ${method}`)) / whole);
    renders.clear();
  }
  await workbench.close();
  await rm(workbench.home, { recursive: true });
  return Object.fromEntries(
    [...ratios].flatMap(([method, each]) => [
      [`without ${method}, geometric mean`, each.reduce((all, ratio) => all * ratio ** (1 / each.length), 1)],
      [`without ${method}, tasks at least twice as bad`, each.filter((ratio) => ratio >= 2).length],
      [`without ${method}, tasks at least twice as good`, each.filter((ratio) => ratio <= 0.5).length],
    ]),
  );
}

import type { Agents } from "../../agents/agents.ts";
import { comparisons, priceDemands } from "../../agents/estimate.ts";
import type { JudgeBench, JudgeForecast } from "../../protocol/judge-bench.ts";
import { configOf, openJudge } from "./ask-model.ts";
import { type DrawServices, openSources } from "./drawing/draw.ts";
import { turnsOf } from "./sets.ts";

type Dependencies = DrawServices & { agents: Agents };

/** What a benchmark of judges is expected to ask and cost. It stores nothing, and needs neither Blender nor a key. */
export async function forecastBench(deps: Dependencies, bench: JudgeBench): Promise<JudgeForecast> {
  await openSources(deps, bench.draw);
  const { pairs } = bench.draw;
  const each = pairs * turnsOf({ bench }, bench.repeats ?? 1);
  const configs = bench.verifiers.map((name) => configOf(name, bench));
  for (const config of configs) deps.agents.checkNames(config);
  const demands = configs.flatMap((config) => comparisons(config, each));
  return { pairs, verdicts: each * configs.length, ...priceDemands(demands, deps.agents.price) };
}

/** Throws now what would otherwise stop it after its pairs have been rendered. */
export async function checkBench(deps: Dependencies, bench: JudgeBench): Promise<void> {
  await openSources(deps, bench.draw);
  for (const name of bench.verifiers) openJudge(deps.agents, name, { bench, maxCost: bench.maxCost });
}

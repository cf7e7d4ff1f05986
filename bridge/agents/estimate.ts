import { costOf, type Price } from "../models/prices.ts";
import { findAgent } from "../protocol/agents.ts";
import type { Forecast } from "../protocol/benchmark.ts";
import type { RunConfig } from "../protocol/run-config.ts";
import { CHARACTERS_A_TOKEN } from "../protocol/tokens.ts";
import { InputError } from "../support/errors.ts";
import type { Demand } from "./demand.ts";
import { AGENTS } from "./list.ts";

export type PriceOf = (model: string) => Price | null;

/** What one run is expected to ask, as its agents declare it. `scriptLength` is that of the start script. */
export function demandsOf(config: RunConfig, scriptLength: number): Demand[] {
  const { depth, breadth, k, maxQueries } = config;
  const found = findAgent(AGENTS.generators, config.generator);
  const generation = found?.agent.expects?.(
    { config, argument: found.argument },
    scriptLength / CHARACTERS_A_TOKEN,
  );
  const isJudged = found?.agent.options.includes("verifier") ?? true;
  const all = [
    ...(generation ?? []),
    ...(isJudged ? comparisons(config, depth * (k * breadth + k - 1)) : []),
  ];
  const allowed = Math.min(1, (maxQueries ?? Number.POSITIVE_INFINITY) / countOf(all));
  return repeated(all, allowed).map((demand) => withinOutputLimit(demand, config));
}

/** What the config's verifier asks to decide `count` matches. */
export function comparisons(config: RunConfig, count: number): Demand[] {
  const found = findAgent(AGENTS.verifiers, config.verifier);
  return repeated(found?.agent.expects?.({ config, argument: found.argument }) ?? [], count);
}

export function repeated(demands: Demand[], times: number): Demand[] {
  return demands.map((demand) => ({ ...demand, count: demand.count * times }));
}

export function priceDemands(demands: Demand[], price: PriceOf): Omit<Forecast, "tasks" | "runs"> {
  const costs = demands.map((demand) => costOf(price(demand.model), demand));
  const verification = countOf(demands.filter(({ role }) => role === "verifier"));
  return {
    queries: {
      generation: Math.round(countOf(demands) - verification),
      verification: Math.round(verification),
    },
    cost: demands.reduce((sum, { count }, at) => sum + count * (costs[at] ?? 0), 0),
    unpriced: [...new Set(demands.flatMap(({ model }, at) => (costs[at] === null ? model : [])))],
  };
}

/** Throws unless a spending cap can be kept for every model that the config is expected to ask. */
export function checkPriced(config: RunConfig, price: PriceOf): void {
  const [unpriced] = priceDemands(demandsOf(config, 0), price).unpriced;
  if (unpriced) throw noPriceError(unpriced);
}

export function noPriceError(model: string): InputError {
  return new InputError(
    `No price is known for ${model}, so a cap cannot be kept. Drop the cap, or write its dollars for a million ` +
      `tokens to prices.json in Gymbal's home: {"${model}": {"input": 2.5, "output": 10}}.`,
  );
}

function countOf(demands: Demand[]): number {
  return demands.reduce((sum, { count }) => sum + count, 0);
}

function withinOutputLimit(demand: Demand, { modelSettings }: RunConfig): Demand {
  const limit = modelSettings?.[demand.role]?.maxTokens ?? Number.POSITIVE_INFINITY;
  return { ...demand, outputTokens: Math.min(demand.outputTokens, limit) };
}

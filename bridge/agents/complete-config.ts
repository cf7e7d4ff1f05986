import { findAgent } from "../protocol/agents.ts";
import type { AgentSettings } from "./definition.ts";
import { AGENTS } from "./list.ts";

/**
 * The settings as a run records them. It adds those that the generator fixes, and drops the tool agent's for other
 * generators. One command can then name different kinds of generator, and equivalent runs get equal configs.
 */
export function completeConfig<Config extends AgentSettings>(config: Config): Config {
  const { tools: _, maxSteps: __, ...common } = config;
  return { ...common, ...findAgent(AGENTS.generators, config.generator)?.agent.fixes?.(config) } as Config;
}

import type { AgentList } from "../protocol/agents.ts";
import type { Generator } from "./agent.ts";
import type { GeneratorDefinition, ToolAgent, VerifierDefinition } from "./definition.ts";
import { fit } from "./fit/fit.ts";
import { oneShot } from "./one-shot.ts";
import { paper } from "./paper/generator.ts";
import { hybrid, hybridWithRepair } from "./paper/hybrid.ts";
import { repair } from "./paper/repair.ts";
import { toolAgent } from "./tool-agent.ts";
import { TOOL_NAMES } from "./tools/list.ts";
import { differenceJudge } from "./verifiers/difference.ts";
import { modelJudge } from "./verifiers/model.ts";
import { none } from "./verifiers/none.ts";
import { oracle, simulated } from "./verifiers/oracle.ts";
import { person } from "./verifiers/person.ts";
import { pixel } from "./verifiers/pixel.ts";

/** Every built-in agent, in the order in which it is offered. */
export const AGENTS: AgentList<GeneratorDefinition<Generator | ToolAgent>, VerifierDefinition> = {
  generators: [fit, paper, repair, hybrid, hybridWithRepair, oneShot, toolAgent],
  verifiers: [pixel, modelJudge, differenceJudge, person, none, oracle, simulated],
  tools: TOOL_NAMES,
};

import type { Model } from "../models/model.ts";
import { priceOf } from "../models/prices.ts";
import { createModel } from "../models/providers.ts";
import { type AgentInfo, findAgent, isModel, usageOf } from "../protocol/agents.ts";
import type { RunConfig } from "../protocol/run-config.ts";
import { memo } from "../support/async.ts";
import { InputError } from "../support/errors.ts";
import type { Generator, Verifier } from "./agent.ts";
import type { ToolAgent, TrueLoss } from "./definition.ts";
import { checkPriced, type PriceOf } from "./estimate.ts";
import { AGENTS } from "./list.ts";
import { withPayingCacheMarks } from "./prompts/cache-marks.ts";

/** A program's own agents, by the names that a run's config may use. Each is created once for each run. */
export interface CustomAgents {
  generators?: Record<string, (config: RunConfig) => Generator>;
  verifiers?: Record<string, (config: RunConfig) => Verifier>;
}

/** A config's verifier, and the models that it may ask. */
export interface Judge {
  /** Null where a person gives the verdicts. */
  verifier(loss: TrueLoss): Verifier | null;
  model(name: string): Model;
  price: PriceOf;
}

export interface System extends Judge {
  generator: Generator | ToolAgent;
}

type CheckModel = (name: string) => void;

const noScores: TrueLoss = () =>
  Promise.reject(new Error("A verifier must declare `readsScores` to read them."));

/** Makes agents from their names. It throws, before anything is rendered or paid for, if a name or key is wrong. */
export class Agents {
  readonly #env: NodeJS.ProcessEnv;
  readonly #custom: CustomAgents;

  constructor(env: NodeJS.ProcessEnv, custom: CustomAgents) {
    this.#env = env;
    this.#custom = custom;
  }

  readonly price: PriceOf = (name) => priceOf(name, this.#env);

  system(config: RunConfig): System {
    const model = this.#models();
    const agents = { generator: this.#generator(config, model), verifier: this.#verifier(config, model) };
    if (config.maxCost) checkPriced(config, this.price);
    return { ...agents, model, price: this.price };
  }

  judge(config: RunConfig): Judge {
    const model = this.#models();
    return { verifier: this.#verifier(config, model), model, price: this.price };
  }

  /** As `system`, but it asks for no key, and makes no custom agent. */
  checkNames(config: RunConfig): void {
    if (!ownAgent(this.#custom.generators, config.generator)) this.#generator(config, () => {});
    this.#verifier(config, () => {});
  }

  #models(): Judge["model"] {
    const models = new Map<string, Model>();
    return (name) => memo(models, name, () => withPayingCacheMarks(createModel(name, this.#env)));
  }

  #generator(config: RunConfig, model: CheckModel): System["generator"] {
    const own = ownAgent(this.#custom.generators, config.generator);
    if (own) return own(config);
    const { agent, argument } = choose(AGENTS.generators, config.generator, "generator", model);
    if (config.editor) {
      if (!agent.options.includes("editor")) {
        throw new InputError(
          `${usageOf(agent)} uses no code editor. Name a model as generator, or drop the editor.`,
        );
      }
      if (!isModel(config.editor))
        throw new InputError(`"${config.editor}" is no code editor. Use ${A_MODEL}.`);
      model(config.editor);
    }
    return agent.create({ config, argument });
  }

  #verifier(config: RunConfig, model: CheckModel): Judge["verifier"] {
    const own = ownAgent(this.#custom.verifiers, config.verifier);
    if (own) return () => own(config);
    const { agent, argument } = choose(AGENTS.verifiers, config.verifier, "verifier", model);
    const blind = agent.create({ config, argument }, noScores);
    return (loss) => (agent.readsScores ? agent.create({ config, argument }, loss) : blind);
  }
}

const A_MODEL = "a model such as openai/gpt-5.6-terra";

function ownAgent<Make>(agents: Record<string, Make> = {}, name: string): Make | undefined {
  return Object.hasOwn(agents, name) ? agents[name] : undefined;
}

function choose<Info extends AgentInfo>(list: Info[], name: string, role: string, model: CheckModel) {
  const found = findAgent(list, name);
  if (!found) {
    const names = list.filter((agent) => agent.name !== "").map(usageOf);
    throw new InputError(`"${name}" is no ${role}. Use ${names.join(", ")}, or ${A_MODEL}.`);
  }
  if (found.agent.argument === "MODEL") model(found.argument);
  return found;
}

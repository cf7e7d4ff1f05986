import type { Generator, Verifier } from "../agents/agent.ts";
import { createFit } from "../agents/fit/fit.ts";
import { createHybridGenerator } from "../agents/hybrid-generator.ts";
import { createModelVerifier } from "../agents/model-verifier.ts";
import { createPaperGenerator } from "../agents/paper-generator.ts";
import { pixelVerifier } from "../agents/pixel-verifier.ts";
import { createRepairingGenerator } from "../agents/repairing-generator.ts";
import type { Model } from "../models/model.ts";
import { createModel } from "../models/providers.ts";
import { parseGenerator, type RunConfig } from "../protocol/run-config.ts";
import { memo } from "../support/async.ts";
import { InputError } from "../support/errors.ts";
import { analysisVerifier, type TrueLoss } from "./analysis-verifiers.ts";

/** A program's own agents, by the names that a run's config may use. Each is made once a run. */
export interface CustomAgents {
  generators?: Record<string, (config: RunConfig) => Generator>;
  verifiers?: Record<string, (config: RunConfig) => Verifier>;
}

export interface System {
  generator: Generator;
  /** Null where a person gives the verdicts. */
  verifier(loss: TrueLoss): Verifier | null;
  model(name: string): Model;
}

/** Throws before anything is rendered or paid for if a name is unknown or a key is missing. */
export function createSystem(config: RunConfig, env: NodeJS.ProcessEnv, custom: CustomAgents): System {
  const models = new Map<string, Model>();
  const model = (name: string): Model => memo(models, name, () => createModel(name, env));
  const checked = (name: string, role: string, builtIn: string): string => {
    if (!name.includes("/")) {
      throw new InputError(`"${name}" is no ${role}. Use ${builtIn}a model such as openai/gpt-4o.`);
    }
    model(name);
    return name;
  };
  const { prompts } = config;

  const generator = (): Generator => {
    const own = new Map(Object.entries(custom.generators ?? {})).get(config.generator);
    if (own) return own(config);
    if (config.generator === "fit") {
      if (config.editor)
        throw new InputError("fit uses no code editor. Name a model as generator, or drop the editor.");
      return createFit({ minutes: config.minutes, seed: config.seed });
    }
    const { base, hybrid, repair } = parseGenerator(config.generator);
    const brainstormer = checked(base, "generator", base === config.generator ? "fit, or " : "");
    const editor = checked(config.editor ?? brainstormer, "code editor", "");
    const paper = createPaperGenerator({ brainstormer, editor, prompts });
    const writer = repair ? createRepairingGenerator(paper, { editor, prompts }) : paper;
    return hybrid ? createHybridGenerator(writer, config) : writer;
  };

  const verifier = (): System["verifier"] => {
    const name = config.verifier;
    const own = new Map(Object.entries(custom.verifiers ?? {})).get(name);
    if (own) return () => own(config);
    if (name === "person") return () => null;
    if (name === "pixel") return () => pixelVerifier;
    const analysis = analysisVerifier(name);
    if (analysis) return analysis;
    const judge = createModelVerifier({
      model: checked(name, "verifier", "pixel, oracle, person, or "),
      prompts,
    });
    return () => judge;
  };

  return { generator: generator(), verifier: verifier(), model };
}

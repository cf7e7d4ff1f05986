import { type Command, Option } from "commander";
import { AGENTS } from "../agents/list.ts";
import { readPrompts } from "../agents/prompts/folder.ts";
import { chooseTools } from "../agents/tools/list.ts";
import { fromReferenceId } from "../benchmarks/reference/model-ids.ts";
import { type AgentInfo, usageOf } from "../protocol/agents.ts";
import type { RunConfig, RunConfigInput } from "../protocol/run-config.ts";
import { QUALITIES } from "../protocol/settings.ts";
import { InputError } from "../support/errors.ts";
import { choiceOption } from "./choice-option.ts";
import {
  addRenderFlags,
  addSpelling,
  commaList,
  positiveNumber,
  type RenderFlags,
  renderOptions,
  treeShape,
  wholeNumber,
} from "./flags.ts";
import { addModelFlags, MODEL_FLAGS_HELP, type ModelFlags, modelSettingsOf } from "./model-flags.ts";

export interface SearchFlags extends RenderFlags, ModelFlags {
  generator?: string;
  editor?: string;
  verifier?: string;
  tree?: { depth: number; breadth: number };
  k?: number;
  seed?: number;
  minutes?: number;
  variant?: RunConfig["variant"];
  description?: boolean;
  maxQueries?: number;
  concurrency?: number;
  draftSearch?: boolean;
  views?: string[];
  prompts?: string;
  tools?: string[];
  maxSteps?: number;
}

/** These shape Gymbal's own search, which an outside program replaces. */
export const SEARCH_ONLY = [
  "editor",
  "verifier",
  "tree",
  "k",
  "variant",
  "maxQueries",
  "maxSteps",
  "prompts",
  "temperature",
  "effort",
  "maxTokens",
] as const;

function describeAgents(): string {
  const rows = (list: AgentInfo[]): string[] =>
    list.map((agent) => `  ${usageOf(agent).padEnd(21)}${agent.summary}`);
  return [
    ...["", "Generators:", ...rows(AGENTS.generators)],
    ...["", "Verifiers:", ...rows(AGENTS.verifiers)],
    ...["", "A MODEL is PROVIDER/NAME, such as openai/gpt-5.6-terra."],
    "--generator MODEL alone runs with the pixel verifier. The paper's system is --generator MODEL --verifier MODEL.",
    ...["", MODEL_FLAGS_HELP],
  ].join("\n");
}

export function toolsOption(): Option {
  const help = `the tools to keep, or each after a minus to take away, as in -tune: ${AGENTS.tools.join(", ")}`;
  return new Option("--tools <names>", help).argParser((text) => chooseTools(commaList(text)));
}

/** Adds the model and render flags too. */
export function addSearchFlags(command: Command): Command {
  command
    .option("--generator <name>", "one of the generators below (default: fit)")
    .option("--editor <model>", "the code editor's model (default: the generator's)")
    .option("--verifier <name>", "one of the verifiers below (default: pixel)")
    .option("--tree <DxB>", "depth x breadth (default: 3x4)", treeShape)
    .option("-k <n>", "shuffled tournaments an iteration (default: 1)", wholeNumber(1, 256))
    .option("--seed <n>", "for fit, the shuffles and the sides (default: 0)", wholeNumber(0))
    .option(
      "--minutes <n>",
      "how long a run may work (default: fit has a fixed number of renders)",
      positiveNumber,
    )
    .addOption(choiceOption("--variant <modes>", "the brainstormer's modes", ["alternate", "tune", "leap"]))
    .option("--description", "let agents read the task's description")
    .option("--max-queries <n>", "end the search after this many model queries", wholeNumber(1))
    .option(
      "--max-steps <n>",
      "end the tool agent after this many tool calls (default: 40)",
      wholeNumber(1, 10_000),
    )
    .addOption(toolsOption())
    .option("--concurrency <n>", "model queries at once (default: 16)", wholeNumber(1, 64))
    .option("--draft-search", "search on draft renders, and score only the selected script in full")
    .option("--views <cameras>", "the input views, such as Camera1,Camera3", commaList)
    .option("--prompts <folder>", "prompt templates, as `gymbal prompts` writes them")
    .addHelpText("after", describeAgents);
  addSpelling(command, "generator_type", "generator");
  addSpelling(command, "verifier_type", "verifier");
  addSpelling(command, "evaluator_type", "verifier");
  addSpelling(command, "tree_dims", "tree", treeShape);
  return addRenderFlags(addModelFlags(command));
}

export async function searchOptions(flags: SearchFlags): Promise<Omit<RunConfigInput, "task">> {
  const [generator, editor, verifier] = [flags.generator, flags.editor, flags.verifier].map((name) =>
    name === undefined ? undefined : fromReferenceId(name),
  );
  const { k, seed, minutes, variant, maxQueries, concurrency, tools, maxSteps } = flags;
  if (flags.draftSearch && flags.quality === "paper") {
    throw new InputError(
      "--quality paper is the paper's protocol throughout. Use --resolution and --samples with --draft-search.",
    );
  }
  return {
    ...{ generator: generator?.model, editor: editor?.model ?? generator?.editor, verifier: verifier?.model },
    ...{ k, seed, minutes, variant, maxQueries, concurrency, tools, maxSteps },
    ...flags.tree,
    ...renderOptions(flags),
    draft: flags.draftSearch ? QUALITIES.draft : null,
    useDescription: flags.description,
    inputCameras: flags.views,
    prompts: flags.prompts ? await readPrompts(flags.prompts) : undefined,
    modelSettings: modelSettingsOf(flags),
  };
}

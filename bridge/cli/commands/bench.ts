import type { Command } from "commander";
import { AGENTS } from "../../agents/list.ts";
import { fromReferenceId } from "../../benchmarks/reference/model-ids.ts";
import { findAgent, parseGenerator } from "../../protocol/agents.ts";
import type { PlanInput } from "../../protocol/benchmark.ts";
import { Suite } from "../../protocol/task.ts";
import { InputError } from "../../support/errors.ts";
import { SELECTION_HELP } from "../../tasks/selection.ts";
import type { Workbench } from "../../workbench.ts";
import { commaList } from "../flags.ts";
import { SEARCH_ONLY, searchOptions } from "../search-flags.ts";
import { addTableFlags } from "./bench-output.ts";
import { addPlanFlags, type PlanFlags, runPlan } from "./bench-run.ts";

type BenchFlags = PlanFlags & { task?: string; system?: string[]; name?: string[] };

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addBenchCommands(program: Command): void {
  const command = program
    .command("bench")
    .argument("[selection]", SELECTION_HELP)
    .option("--task <selection>", "as the reference spells it: of the official set, if that is imported")
    .option("--system <command>", "a program that does the task; may be repeated", collect)
    .option("--name <label>", "what each program is listed as, in their order", collect)
    .addHelpText(
      "after",
      "\n--generator and --verifier take comma-separated lists, and every pair is run.\n--verifier same gives each model itself as verifier.",
    );
  addPlanFlags(addTableFlags(command)).action((selection: string | undefined, flags: BenchFlags) =>
    runPlan(flags, async (workbench) => ({
      selection: await selectionOf(workbench, selection, flags.task),
      systems: await systemsOf(flags),
    })),
  );
}

async function selectionOf({ tasks }: Workbench, selection?: string, spelled?: string): Promise<string> {
  if (selection !== undefined && spelled === undefined) return selection;
  if (selection !== undefined || spelled === undefined)
    throw new InputError(`Name the tasks once, as in \`gymbal bench test\`. Give ${SELECTION_HELP}.`);
  if (!(await tasks.list()).some(({ suite }) => suite === Suite.enum.official)) {
    console.error(
      "The official set is not imported, so --task means the built-in tasks. `gymbal tasks download` gets it.",
    );
    return spelled;
  }
  const inOfficialSet = (term: string): string =>
    /^[a-z]+$/.test(term) && !(term in Suite.enum)
      ? `official:${term}`
      : /^[a-z]+\d+$/.test(term)
        ? `official/${term}`
        : term;
  return commaList(spelled).map(inOfficialSet).join(",");
}

async function systemsOf(flags: BenchFlags): Promise<PlanInput["systems"]> {
  const { system: commands = [], name: names = [] } = flags;
  if (names.length > commands.length)
    throw new InputError("--name labels a program. Give a --system for each.");
  const { minutes, useDescription, inputCameras, timeoutSeconds, tools } = await searchOptions(flags);
  const programs = commands.map((command, index) => ({
    ...{ command, generator: names[index] ?? command, verifier: "itself" },
    ...{ minutes, useDescription, inputCameras, timeoutSeconds, tools },
  }));
  if (programs.length > 0 && flags.generator === undefined) {
    const unused = [...SEARCH_ONLY, "draftSearch" as const].find((name) => flags[name]);
    if (unused)
      throw new InputError(
        `A program searches by itself, and takes no ${unused}. To run Gymbal's search beside it, add --generator.`,
      );
    return programs;
  }
  const pairs = commaList(flags.generator ?? "fit").flatMap((generator) =>
    commaList(flags.verifier ?? "pixel").map((verifier) => ({
      generator,
      verifier: verifier === "same" ? parseGenerator(generator).base : verifier,
    })),
  );
  const takesEditor = (name: string) =>
    findAgent(AGENTS.generators, fromReferenceId(name).model)?.agent.options.includes("editor");
  const hasModel = pairs.some(({ generator }) => takesEditor(generator));
  // In a mixed list, the editor is for the generators that have one.
  const own = (generator: string) => (!takesEditor(generator) && hasModel ? { editor: undefined } : {});
  return [
    ...(await Promise.all(pairs.map((pair) => searchOptions({ ...flags, ...pair, ...own(pair.generator) })))),
    ...programs,
  ];
}

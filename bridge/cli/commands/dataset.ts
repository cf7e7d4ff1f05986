import { basename, extname, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { readPrompts } from "../../agents/prompts/folder.ts";
import { describeLeftOut, openDataset } from "../../datasets/dataset.ts";
import { counted } from "../../protocol/benchmark.ts";
import { DatasetFormat, DatasetRequest, PairForm, Reserved } from "../../protocol/datasets.ts";
import { QUALITIES } from "../../protocol/settings.ts";
import { refuseToReplace, saveExport } from "../../runs/exports/save-export.ts";
import { InputError } from "../../support/errors.ts";
import { writeAtomically } from "../../support/files.ts";
import { validate } from "../../support/validate.ts";
import { choiceOption } from "../choice-option.ts";
import { addRenderFlags, commaList, type RenderFlags, renderOptions, wholeNumber } from "../flags.ts";
import { printResult } from "../output.ts";
import { withScoringBench } from "../with-workbench.ts";

const SOURCES = "ids of runs, benchmarks or judging sets, or names of groups of rollouts";
const PROGRESS_MS = 1000;

interface Flags {
  out: string;
  force?: boolean;
}

function reward(text: string): number {
  if (text.trim() && Math.abs(Number(text)) <= 1) return Number(text);
  throw new InvalidArgumentError("Give a number from -1 to 1.");
}

export function addDatasetCommands(program: Command): void {
  const dataset = program.command("dataset");
  const add = (name: DatasetRequest["kind"], description: string) =>
    dataset
      .command(name)
      .description(description)
      .requiredOption("-o, --out <file>", "a .parquet or .jsonl file; its card is written beside it")
      .option("--force", "replace files that exist")
      .option("--include <names>", `also take these, with commas: ${Reserved.options.join(", ")}`, commaList);

  add("transcripts", "conversations with their tool calls and pictures, filtered by reward")
    .argument("<sources...>", SOURCES)
    .option("--min-reward <r>", "the least reward to keep (default: any above 0)", reward)
    .action((sources: string[], flags: Flags) => write({ kind: "transcripts", sources }, flags));

  add("pairs", "the goal, two candidates and which is closer, for judges and reward models")
    .argument("<sources...>", SOURCES)
    .addOption(
      choiceOption("--form <name>", "for SFT (the default), for DPO, or no prompt", PairForm.options),
    )
    .option("--difference", "take the prompt of the difference: verifier, not the paper's")
    .option("--prompts <folder>", "prompt templates, as `gymbal prompts` writes them")
    .action(async (sources: string[], flags: Flags & { prompts?: string }) =>
      write({ kind: "pairs", sources, prompts: flags.prompts && (await readPrompts(flags.prompts)) }, flags),
    );

  addRenderFlags(add("solutions", "prompts with their goal scripts, rendered at draft quality by default"))
    .argument("<selection>", "such as train, train/lighting:easy, train/1-50, or tasks of your own")
    .option("--count <n>", "how many tasks to draw (default: all, where they have an end)", wholeNumber(1))
    .option("--seed <n>", "for the draws (default: 0)", wholeNumber(0))
    .action((selection: string, flags: Flags & RenderFlags) =>
      write({ kind: "solutions", selection, ...renderOptions(flags, QUALITIES.draft) }, flags),
    );
}

async function write(fields: object, flags: Flags): Promise<void> {
  const path = resolve(flags.out);
  const card = `${path}.md`;
  const format = DatasetFormat.safeParse(extname(path).slice(1).toLowerCase()).data;
  if (!format) throw new InputError(`A data set's name ends in .parquet or .jsonl, unlike ${flags.out}.`);
  const request = validate(DatasetRequest, { ...flags, ...fields, format });
  for (const each of [path, card]) refuseToReplace(each, flags);
  await withScoringBench(async (bench, progress) => {
    if (request.kind === "solutions") await bench.requireConsent();
    const dataset = await openDataset(bench, request);
    const { ledger } = dataset;
    // Blender is set up. From here, each task's activities would only crowd out the count.
    bench.activities.removeAllListeners("change");
    const timer = setInterval(
      () => progress.showFrequent({ message: counted(ledger.rows, "row") }),
      PROGRESS_MS,
    );
    await saveExport({ name: basename(path), bytes: dataset.bytes }, flags).finally(() =>
      clearInterval(timer),
    );
    await writeAtomically(card, dataset.card(basename(path)));
    progress.clear();
    printResult({ path, card, ...ledger.counts }, () =>
      `Wrote ${counted(ledger.rows, "row")} to ${path}, and its card to ${card}\n${describeLeftOut(ledger)}`.trim(),
    );
  });
}

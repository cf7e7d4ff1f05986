import { type Command, Option } from "commander";
import { exportGrid, GridChoice } from "../../benchmarks/sharing/picture-grid.ts";
import { resultsNamed } from "../../benchmarks/sharing/sources.ts";
import { METRIC_NAMES } from "../../protocol/evaluation.ts";
import { formatNamedBy, type SaveFlags, saveExport } from "../../runs/exports/save-export.ts";
import { validate } from "../../support/validate.ts";
import { choiceOption } from "../choice-option.ts";
import { commaList, wholeNumber } from "../flags.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

const FORMATS = GridChoice.shape.format.unwrap().options;

export function addFigureCommand(program: Command): void {
  program
    .command("figure")
    .argument("<sources...>", "runs and benchmarks, by id")
    .option("--tasks <list>", "the rows, such as lighting1,material4 (default: all)", commaList)
    .option("--systems <names...>", "the columns, each by a part of its name (default: all)")
    .option("--camera <name>", "the view (default: each task's first)")
    .addOption(choiceOption("--metric <name>", "the score under each picture (default: pl)", METRIC_NAMES))
    .option("--seed <n>", "which of a system's runs is shown (default: its lowest seed)", wholeNumber(0))
    .addOption(new Option("--format <name>", "by default the extension of --out, or png").choices(FORMATS))
    .option("-o, --out <path>", "a file or a folder (default: the current folder)")
    .option("--force", "replace a file that exists")
    .action((sources: string[], flags: Partial<GridChoice> & SaveFlags) => {
      const choice = validate(GridChoice, { ...flags, format: formatNamedBy(flags, FORMATS) });
      return withWorkbench(async (workbench) => {
        const results = [...new Set(sources)].flatMap((id) => resultsNamed(workbench.store, id));
        const path = await saveExport(await exportGrid(workbench, results, choice), flags);
        printResult({ path }, () => `Wrote ${path}`);
      });
    });
}

import { extname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { listSome } from "../../analysis/conditions.ts";
import { changedTasks, planToRerun } from "../../benchmarks/sharing/rerun.ts";
import { readResults } from "../../benchmarks/sharing/results-file.ts";
import { saveSite } from "../../benchmarks/sharing/site.ts";
import { TracedNodes } from "../../protocol/page.ts";
import { fileNamedBy } from "../../runs/exports/save-export.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addTableFlags } from "./bench-output.ts";
import { addLaunchFlags, type PlanFlags, runPlan } from "./bench-run.ts";

interface ExportFlags {
  out: string;
  changes: TracedNodes;
  force?: boolean;
  withTasks?: boolean;
}

export function addSharingCommands(benchmarks: Command): void {
  benchmarks
    .command("export")
    .description("write one as a folder for any static host, with its tables and its runs")
    .argument("<id>", 'a benchmark, or "leaderboard" for every result in the store')
    .requiredOption("-o, --out <folder>", "where to write it", folderPath)
    .addOption(
      new Option("--changes <nodes>", "whose changes are traced in Blender")
        .choices(TracedNodes.options)
        .default("selected"),
    )
    .option("--with-tasks", "publish your own tasks too, with their scenes and goal scripts")
    .option("--force", "replace an earlier export")
    .action((id: string, flags: ExportFlags) =>
      withWorkbench(async (workbench) => {
        const benchmark = id === "leaderboard" ? undefined : id;
        const path = await saveSite(workbench, { ...flags, benchmark, onWarning: warn });
        printResult({ path }, () => `Wrote ${path}`);
      }),
    );

  const rerun = benchmarks
    .command("rerun")
    .description("run an exported benchmark again, with its tasks, systems, seeds and settings")
    .argument("<export>", "the folder, or its results.json")
    .option("--allow-programs", "run the commands of its outside programs");
  addTableFlags(addLaunchFlags(rerun)).action(
    async (path: string, flags: PlanFlags & { allowPrograms?: boolean }) => {
      const file = await readResults(path);
      const plan = planToRerun(file, flags.allowPrograms);
      const checked = async (workbench: Workbench) => {
        const changed = flags.estimate ? [] : await changedTasks(workbench, file);
        if (changed.length > 0) warn(`These tasks differ from those of the export: ${listSome(changed)}.`);
        return plan;
      };
      await runPlan(flags, checked, file.benchmark);
    },
  );
}

function folderPath(out: string): string {
  if (!/^\.[a-z]+$/i.test(extname(fileNamedBy({ out }) ?? ""))) return out;
  throw new InvalidArgumentError(
    "The export is a folder. Leave out the extension, or end its name in a slash.",
  );
}

import { resolve } from "node:path";
import { Argument, type Command } from "commander";
import { exportTask } from "../../authoring/export-task.ts";
import { DataSet, type ImportReport } from "../../protocol/add-task.ts";
import { Split } from "../../protocol/endless.ts";
import { Suite } from "../../protocol/task.ts";
import { warn } from "../../support/warn.ts";
import { downloadOfficial, importTasks } from "../../tasks/import.ts";
import { choiceOption } from "../choice-option.ts";
import { formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addTasksCheckCommand } from "./tasks-check.ts";
import { addTasksCreateCommands } from "./tasks-create.ts";

export function addTasksCommands(program: Command): void {
  const tasks = program.command("tasks");
  const suites = Suite.exclude(["folder", ...Split.options]).options;
  tasks
    .command("list")
    .description("list tasks")
    .addHelpText(
      "after",
      "\nEndless tasks are not listed: any id such as train/lighting/1234 or heldout/camera/7 is one.",
    )
    .addOption(choiceOption("--suite <suite>", "only the tasks of one suite", suites))
    .action(list);
  addTasksCheckCommand(tasks);
  tasks
    .command("download")
    .description(
      "download and import BlenderGym's official tasks, or 3DCodeBench; run it again to go on after a break",
    )
    .addArgument(new Argument("[set]").choices(DataSet.options).default("official"))
    .action((set: DataSet) =>
      withWorkbench(async ({ tasks, home, activities }) =>
        printReport(
          await activities.run(null, (onProgress) =>
            downloadOfficial(tasks.library, home, { onProgress, set }),
          ),
        ),
      ),
    );
  tasks
    .command("import")
    .description(
      "add the instances in a zip or folder: BlenderGym's, BlenderBench's, 3DCodeBench's or your own",
    )
    .argument("<path>", "a zip or a folder")
    .option("--link", "leave a folder's files where they are, rather than copy them")
    .action((path: string, { link }: { link?: boolean }) =>
      withWorkbench(async ({ tasks, activities }) =>
        printReport(
          await activities.run(null, (onProgress) => importTasks(tasks.library, path, { link, onProgress })),
        ),
      ),
    );
  addTasksCreateCommands(tasks);
  tasks
    .command("export")
    .description("write a task's scene and scripts as an instance folder in the official layout")
    .argument("<task>")
    .argument("<folder>", "a new folder; begin its name with the family, as in lighting1")
    .action((task: string, folder: string) =>
      withWorkbench(async (workbench) => {
        const files = await exportTask(workbench, task, resolve(folder));
        printResult({ files }, () => files.map((path) => `Wrote ${path}`).join("\n"));
      }),
    );
  tasks
    .command("remove")
    .description("remove imported or created tasks; their runs stay")
    .argument("<ids...>", "ids, or what they begin with, such as official or blenderbench/level1")
    .action((names: string[]) =>
      withWorkbench(async ({ tasks }) => {
        const removed = await tasks.remove(names);
        printResult({ removed }, () => `Removed ${summarize(removed)}.`);
      }),
    );
}

function list({ suite }: { suite?: Suite }): Promise<void> {
  return withWorkbench(async (workbench) => {
    const found = (await workbench.tasks.list()).filter((info) => !suite || info.suite === suite);
    const rows = found.map(({ id, title, difficulty, description, goalIsStart }) => {
      const line =
        `${goalIsStart ? "(nothing to do: its goal equals its start) " : ""}${description}`.replace(
          /\s+/g,
          " ",
        );
      return [id, title, difficulty ?? "", line.length > 70 ? `${line.slice(0, 69)}…` : line];
    });
    printResult(found, () => formatTable(["id", "scene", "difficulty", "description"], rows));
  });
}

function printReport(report: ImportReport): void {
  const { imported, replaced, skipped, goalIsStart, warnings = [] } = report;
  for (const warning of warnings) warn(warning);
  printResult(report, () =>
    [
      `Imported ${summarize(imported)}.`,
      ...(replaced.length > 0 ? [`Replaced ${summarize(replaced)}.`] : []),
      ...(goalIsStart
        ? [`Nothing is to be done in ${goalIsStart.join(", ")}: the goal equals the start.`]
        : []),
      ...skipped.map(({ path, reason }) => `Skipped ${path}: ${reason}`),
    ].join("\n"),
  );
}

function summarize(ids: string[]): string {
  return ids.length <= 3 ? ids.join(", ") : `${ids.length} tasks, from ${ids[0]} to ${ids.at(-1)}`;
}

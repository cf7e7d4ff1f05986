import type { Command } from "commander";
import { formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addTasksCheckCommand } from "./tasks-check.ts";

export function addTasksCommands(program: Command): void {
  const tasks = program.command("tasks").description("list, check, import and create tasks");
  tasks
    .command("list")
    .description("list tasks")
    .action(() =>
      withWorkbench(async (workbench) => {
        const found = await workbench.tasks.list();
        const rows = found.map(({ id, title, difficulty, description }) => [
          ...[id, title, difficulty ?? ""],
          description.length > 70 ? `${description.slice(0, 69)}…` : description,
        ]);
        printResult(found, () => formatTable(["id", "scene", "difficulty", "description"], rows));
      }),
    );
  addTasksCheckCommand(tasks);
}

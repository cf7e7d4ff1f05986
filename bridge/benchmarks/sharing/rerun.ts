import type { Plan } from "../../protocol/benchmark.ts";
import { CUT_FOLDERS } from "../../runs/exports/page/scrub.ts";
import type { TaskServices } from "../../runs/own-task.ts";
import { InputError, NotFoundError } from "../../support/errors.ts";
import type { ResultsFile } from "./results-file.ts";

/** The plan of an export, on exactly its tasks. A program runs outside the sandbox, so it must be allowed. */
export function planToRerun({ plan, tasks }: ResultsFile, allowPrograms = false): Plan {
  if (!plan) throw new InputError("This is an export of the leaderboard. Only a benchmark can be run again.");
  const systems = plan.systems.map((system) => ({
    ...system,
    command: system.command?.replaceAll(CUT_FOLDERS, "./") ?? null,
  }));
  const commands = systems.flatMap(({ command }) => (command ? JSON.stringify(command) : []));
  if (commands.length > 0 && !allowPrograms) {
    throw new InputError(
      `This benchmark runs ${commands.join(" and ")} in this folder, with your rights and no sandbox. If you trust that, add --allow-programs.`,
    );
  }
  return { ...plan, systems, selection: tasks.map(({ id }) => id).join(",") };
}

/** The tasks of an export that are other tasks here. Throws for one that is missing. */
export async function changedTasks(deps: TaskServices, { tasks }: ResultsFile): Promise<string[]> {
  const changed: string[] = [];
  for (const { id, hash } of tasks) {
    const task = await deps.tasks.load(id).catch((error) => {
      if (!(error instanceof NotFoundError)) throw error;
      throw new NotFoundError(
        `${error.message} An export made with --with-tasks holds its author's own tasks.`,
      );
    });
    if (hash && hash !== (await deps.scoring.scene(task)).task.info.hash) changed.push(id);
  }
  return changed;
}

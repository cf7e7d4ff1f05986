import type { Command } from "commander";
import { InputError } from "../../support/errors.ts";
import type { Workbench } from "../../workbench.ts";
import { addSearchFlags, type SearchFlags, searchOptions } from "../flags.ts";
import type { ProgressLine } from "../progress-line.ts";
import { reportRun, watchRun } from "../watch-run.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run one generator-verifier search")
    .argument("<task>", "a task's id, or the path of an instance folder");
  addSearchFlags(command).action((task: string, flags: SearchFlags) =>
    withWorkbench(async (workbench, progress) => {
      if (flags.verifier === "person")
        throw new InputError("A person judges in the app. Start this run there.");
      const id = await workbench.runs.start({ config: { task, ...(await searchOptions(flags)) } });
      await awaitSearch(workbench, id, progress);
    }),
  );
}

export async function awaitSearch(workbench: Workbench, id: string, progress: ProgressLine): Promise<void> {
  await workbench.runs.finished(id).finally(watchRun(workbench, id, progress));
  await reportRun(workbench, id);
}

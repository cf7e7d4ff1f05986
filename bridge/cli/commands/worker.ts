import type { Command } from "commander";
import { InputError } from "../../support/errors.ts";
import { plain, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addWorkerCommand(program: Command): void {
  program.command("worker").action(() => {
    const address = process.env.GYMBAL_QUEUE;
    if (!address) throw new InputError("Name the queue, as in `gymbal worker --queue redis://host:6379`.");
    // This is the machine that renders, so its own jobs must not go back into the queue.
    delete process.env.GYMBAL_QUEUE;
    return withWorkbench(async (workbench) => {
      // Started first, since a Blender may fail inside a sandbox that works.
      await workbench.pool.installation();
      await workbench.requireConsent();
      const { serveQueue } = await import("../../blender/queue/serve-queue.ts");
      const { host, environment } = await serveQueue(workbench, address, (line) =>
        console.error(plain(line)),
      );
      printResult(
        { host, environment },
        () => `Taking jobs for Blender ${environment.blender} on ${environment.device}.`,
      );
      await new Promise(() => {});
    });
  });
}

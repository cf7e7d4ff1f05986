import type { Command } from "commander";
import open from "open";
import { startServer } from "../../server/server.ts";
import { wholeNumber } from "../flags.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addAppCommands(program: Command): void {
  program
    .command("app", { isDefault: true })
    .description("open the app, and print its URL")
    .option("--browser", "open it in the browser instead of a window of its own")
    .option("--no-open", "only serve it, as for an SSH tunnel")
    .option("--port <n>", "the port on 127.0.0.1; 0 takes any that is free", wholeNumber(0, 65_535))
    .action((flags: { open: boolean; port?: number }) =>
      withWorkbench(async (workbench) => {
        const { url } = await startServer(workbench, flags.port);
        printResult({ url }, () => `Gymbal is at ${url}`);
        if (flags.open) await open(url).catch(() => {});
        await new Promise(() => {});
      }),
    );
}

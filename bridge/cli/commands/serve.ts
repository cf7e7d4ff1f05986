import { finished } from "node:stream/promises";
import type { Command } from "commander";
import { startServer } from "../../server/server.ts";
import { wholeNumber } from "../flags.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .option("--port <n>", "the port on 127.0.0.1; 0 takes any that is free", wholeNumber(0, 65_535))
    .option("--with-parent", "stop when standard input closes, as when the program that started it ends")
    .action((flags: { port?: number; withParent?: boolean }) =>
      withWorkbench(async (workbench) => {
        const server = await startServer(workbench, flags.port);
        const { url, origin, token } = server;
        printResult({ url, origin, token }, () => `Gymbal is at ${url}`);
        await (flags.withParent ? finished(process.stdin.resume()).catch(() => {}) : new Promise(() => {}));
        await server.close();
      }),
    );
}

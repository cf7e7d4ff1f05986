import type { Command } from "commander";
import { writePrompts } from "../../agents/prompts/folder.ts";
import { addRenderFlags, commaList } from "../flags.ts";
import { printResult } from "../output.ts";
import { type SearchFlags, searchOptions, toolsOption } from "../search-flags.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addMcpCommands(program: Command): void {
  const mcp = program
    .command("mcp")
    .option("--name <label>", "what its runs are listed as (default: the client's name)")
    .option("--description", "let the agent read each task's description")
    .option("--views <cameras>", "the input views, such as Camera1,Camera3", commaList)
    .addOption(toolsOption());
  addRenderFlags(mcp).action((flags: SearchFlags & { name?: string }) =>
    withWorkbench(async (workbench) => {
      // The SDK is slow to load, and no other command needs it.
      const { serveMcp } = await import("../../mcp/server.ts");
      await serveMcp(workbench, { name: flags.name, config: await searchOptions(flags) });
    }),
  );

  program
    .command("prompts")
    .argument("<folder>", "files that are there already are kept")
    .action(async (folder: string) => {
      const { written, kept } = await writePrompts(folder);
      printResult({ written, kept }, () =>
        [...written.map((path) => `Wrote ${path}`), ...kept.map((path) => `Kept  ${path}`)].join("\n"),
      );
    });
}

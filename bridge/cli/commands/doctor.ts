import type { Command } from "commander";
import { examine } from "../../doctor.ts";
import { checkModel } from "../../models/check.ts";
import { EXIT, formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .option(
      "--model <name>",
      "instead, make one tiny query to a model, to try its key, pictures and tool calls",
    )
    .action(({ model }: { model?: string }) =>
      withWorkbench(async (workbench) => {
        const checks = await (model === undefined
          ? examine(workbench)
          : checkModel(model, workbench.env, new AbortController().signal));
        if (checks.some(({ status }) => status === "failed")) process.exitCode = EXIT.failed;
        const rows = checks.map(({ status, name, detail, remedy }) => [
          status,
          name,
          `${detail}\n${remedy ?? ""}`.trim(),
        ]);
        printResult(checks, () => formatTable([], rows));
      }),
    );
}

import type { Command } from "commander";
import { examine } from "../../doctor.ts";
import { EXIT, formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addDoctorCommand(program: Command): void {
  program
    .command("doctor")
    .description("check Blender, weights and keys, and say how to mend each")
    .action(() =>
      withWorkbench(async (workbench) => {
        const checks = await examine(workbench);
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

import type { Command } from "commander";
import { claimsOf, verify } from "../../benchmarks/sharing/verify.ts";
import { describeVerification, notesOn, type Verification } from "../../protocol/verification.ts";
import { EXIT, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addVerifyCommand(runs: Command): void {
  runs
    .command("verify")
    .description("render the selected scripts again, and exit with 0 if their scores hold")
    .argument("<source>", "a run, a benchmark, a .gymbal file, or an exported folder or its results.json")
    .action((source: string) =>
      withWorkbench(async (workbench, progress) => {
        const verification = await verify(workbench, await claimsOf(workbench.store, source));
        if (!verification.holds) process.exitCode = EXIT.failed;
        progress.clear();
        printResult(verification, () => formatVerification(verification));
      }),
    );
}

function formatVerification(verification: Verification): string {
  const lines = verification.results.flatMap((result) => [
    `${result.holds ? "holds  " : "differs"}  ${result.task}, by ${result.system}`,
    ...notesOn(result).map((note) => `         ${note}`),
  ]);
  return [...lines, describeVerification(verification)].join("\n");
}

import { Argument, type Command } from "commander";
import { describeConsent } from "../../protocol/consent.ts";
import { printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";

export function addConsentCommand(program: Command): void {
  program
    .command("consent")
    .addArgument(
      new Argument("[change]", "with consent, such a script can reach your files and the network").choices([
        "give",
        "withdraw",
      ]),
    )
    .action((change: "give" | "withdraw" | undefined) =>
      withWorkbench(async ({ consent }) => {
        if (change) consent.set(change === "give");
        const state = consent.state();
        printResult(state, () => describeConsent(state));
      }),
    );
}

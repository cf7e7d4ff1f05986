import { basename } from "node:path";
import type { Command } from "commander";
import { RunLimits } from "../../protocol/control.ts";
import { formatMetric } from "../../protocol/evaluation.ts";
import { describeLead } from "../../protocol/scores.ts";
import { remakeBlobs } from "../../runs/exports/remake-blobs.ts";
import { deleteRuns } from "../../store/free-space.ts";
import { InputError } from "../../support/errors.ts";
import { defaultHome } from "../../support/paths.ts";
import { positiveNumber, wholeNumber } from "../flags.ts";
import { formatTable, printResult, wantsJson } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { megabytes } from "./cache.ts";
import { awaitSearch } from "./run.ts";
import { addRunFileCommands } from "./run-files.ts";
import { addVerifyCommand } from "./verify.ts";

const LISTED = 100;

export function addRunsCommands(program: Command): void {
  const runs = program.command("runs");

  runs
    .command("list")
    .description("list runs, newest first")
    .option("--limit <n>", `show only this many (default: ${LISTED}, and all with --json)`, wholeNumber(1))
    .action((flags: { limit?: number }) =>
      withWorkbench(async ({ store }) => {
        const { runs: found, total } = store.runs.list({ limit: flags.limit ?? (wantsJson() ? -1 : LISTED) });
        const rest =
          total > found.length ? `\n${total - found.length} older runs are not shown. Raise --limit.` : "";
        const rows = found.map(({ id, task, config, status, assisted, start, selected }) => [
          ...[
            id,
            task.suite === "folder" ? basename(task.id) : task.id,
            config.generator,
            config.verifier,
            assisted ? `${status}, assisted` : status,
          ],
          ...[start, selected].map((metrics) =>
            task.reference ? describeLead(metrics) : formatMetric(metrics.pl),
          ),
        ]);
        const head = ["run", "task", "generator", "verifier", "status", "start PL", "selected PL"];
        printResult(found, () =>
          rows.length ? formatTable(head, rows) + rest : "No runs yet. Try `gymbal run lighting1`.",
        );
      }),
    );

  runs
    .command("resume")
    .description("go on with a run that was stopped; no stored query is asked again")
    .argument("<run>")
    .option(
      "--max-steps <n>",
      "raise the limit of tool calls; this and the next three mark the run as assisted",
      wholeNumber(1, 10_000),
    )
    .option("--minutes <n>", "raise the time limit", positiveNumber)
    .option("--max-queries <n>", "raise the budget of queries", wholeNumber(1))
    .option("--max-cost <dollars>", "raise the spending cap", positiveNumber)
    .action((id: string, flags: RunLimits) =>
      withWorkbench(async (workbench, progress) => {
        const { config, breakpoints } = workbench.store.runs.state(id);
        if (config.verifier === "person" || breakpoints.length > 0) {
          throw new InputError(
            "This run stops for a person, as verifier or at a breakpoint. Resume it in the app.",
          );
        }
        await workbench.requireConsent();
        await remakeBlobs(workbench, id);
        const limits = RunLimits.parse(flags);
        const raises = Object.keys(limits).length > 0;
        await workbench.runs.control(id, raises ? { action: "raise", limits } : { action: "resume" });
        await awaitSearch(workbench, id, progress);
      }),
    );

  runs
    .command("delete")
    .description("delete runs")
    .argument("<runs...>")
    .action(async (given: string[]) => {
      const ids = [...new Set(given)];
      const freedBytes = await deleteRuns(defaultHome(), ids);
      const cleared = freedBytes
        ? ` The disk was full, so ${megabytes(freedBytes)} of files that no run needs were removed too.`
        : "";
      printResult({ deleted: ids }, () => `Deleted ${ids.join(", ")}.${cleared}`);
    });

  addRunFileCommands(runs);
  addVerifyCommand(runs);
}

import type { Command } from "commander";
import { BenchmarkStore } from "../../benchmarks/benchmark-store.ts";
import { describeProgress } from "../../protocol/benchmark.ts";
import { formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addTableFlags } from "./bench-output.ts";
import { type ReportFlags, reportBenchmark } from "./bench-report.ts";
import { addLimitFlags, type LimitFlags, launch } from "./bench-run.ts";
import { addSharingCommands } from "./bench-sharing.ts";
import { printCauses } from "./explain.ts";

export function addBenchmarksCommands(program: Command): void {
  const benchmarks = program.command("benchmarks");
  const reporting = (name: string, description: string): Command =>
    addTableFlags(benchmarks.command(name).description(description).argument("<id>")).option(
      "-o, --out <folder>",
      "where to write an experiment's SVG and CSV",
    );

  benchmarks
    .command("list")
    .description("list them, newest first")
    .action(() =>
      withWorkbench(async ({ store }) => {
        const all = new BenchmarkStore(store).list();
        const rows = all.map((one) => [
          one.id,
          one.plan.experiment?.kind ?? "benchmark",
          one.plan.selection,
          one.status,
          describeProgress(one),
        ]);
        printResult(all, () =>
          all.length > 0
            ? formatTable(["Id", "Kind", "Tasks", "Status", "Progress"], rows)
            : "There are none yet. Try `gymbal bench test`.",
        );
      }),
    );

  reporting("show", "print its result so far").action((id: string, flags: ReportFlags) =>
    withWorkbench(({ store }) => reportBenchmark(store, id, flags)),
  );

  addLimitFlags(
    reporting("resume", "run what is left, and what failed; no stored query is asked again"),
  ).action((id: string, flags: LimitFlags & ReportFlags) =>
    withWorkbench((workbench) => launch(workbench, new BenchmarkStore(workbench.store).design(id), flags)),
  );

  benchmarks
    .command("causes")
    .description("count why each system's edits did nothing, or did too much")
    .argument("<id>")
    .action(printCauses);

  addSharingCommands(benchmarks);

  benchmarks
    .command("delete")
    .description("delete one, with its runs")
    .argument("<id>")
    .action((id: string) =>
      withWorkbench(async ({ store }) => {
        new BenchmarkStore(store).delete(id);
        printResult({ deleted: [id] }, () => `Deleted ${id} and its runs.`);
      }),
    );
}

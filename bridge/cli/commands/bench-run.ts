import { type Command, Option } from "commander";
import { BenchmarkStore, type Design } from "../../benchmarks/benchmark-store.ts";
import { designFor } from "../../benchmarks/design.ts";
import { findResumable } from "../../benchmarks/reuse.ts";
import { BenchmarkRunner } from "../../benchmarks/runner.ts";
import { describeForecast, describeProgress, type Limits, type PlanInput } from "../../protocol/benchmark.ts";
import type { Workbench } from "../../workbench.ts";
import { numberList, positiveNumber, renderOptions, wholeNumber } from "../flags.ts";
import { EXIT, plain, printResult } from "../output.ts";
import { ProgressLine } from "../progress-line.ts";
import { addSearchFlags, type SearchFlags } from "../search-flags.ts";
import { withWorkbench } from "../with-workbench.ts";
import { type ReportFlags, reportBenchmark } from "./bench-report.ts";

const PROGRESS_MS = 1000;

/** `cap` is false after --no-cap. */
export type LimitFlags = Limits & { cap?: boolean };

export interface PlanFlags extends SearchFlags, LimitFlags, ReportFlags {
  seeds?: number[];
  estimate?: boolean;
  fresh?: boolean;
}

export function addCapFlags(command: Command): Command {
  return command
    .option("--max-cost <dollars>", "stop before model queries cost more, resumes included", positiveNumber)
    .addOption(new Option("--no-cap", "lift the cap of a benchmark that is resumed").conflicts("maxCost"));
}

/** Null lifts the cap, and undefined keeps the last one. */
export function capOf({ cap, maxCost }: LimitFlags): Limits["maxCost"] {
  return cap === false ? null : maxCost;
}

export function addLimitFlags(command: Command): Command {
  return addCapFlags(command).option(
    "--parallel <n>",
    "runs at once (default: 2; 4 with models; 1 with --minutes or --system)",
    wholeNumber(1, 64),
  );
}

export function addLaunchFlags(command: Command): Command {
  return addLimitFlags(command)
    .option("--estimate", "print the expected queries and cost, and run nothing")
    .option("--fresh", "start anew, where the same command would resume");
}

export function addPlanFlags(command: Command): Command {
  command.addOption(
    new Option("--seeds <list>", "run once with each, such as 0,1,2")
      .argParser(numberList(0))
      .conflicts("seed"),
  );
  return addSearchFlags(addLaunchFlags(command));
}

/**
 * Runs a plan, or takes up the last benchmark that had the same one, if its results still hold. A rerun never takes
 * up its `original`.
 */
export function runPlan(
  flags: PlanFlags,
  makePlan: (workbench: Workbench) => Promise<PlanInput>,
  original?: string | null,
): Promise<void> {
  return withWorkbench(async (workbench) => {
    const { seeds = [flags.seed ?? 0], estimate, fresh } = flags;
    const design = await designFor(workbench, {
      seeds,
      settings: renderOptions(flags).settings,
      ...(await makePlan(workbench)),
    });
    if (estimate) return printResult(design.forecast, () => describeForecast(design.forecast));
    console.error(plain(describeForecast(design.forecast)));
    const found = fresh ? {} : await findResumable(workbench, design);
    const { earlier, lapsed } = original && found.earlier?.id === original ? {} : found;
    if (lapsed) console.error(plain(`${lapsed.reason} since benchmark ${lapsed.id}, so this starts anew.`));
    if (earlier) console.error(`This resumes ${earlier.id}. Add --fresh to start anew.`);
    await launch(
      workbench,
      earlier ? { ...design, id: earlier.id, createdAt: earlier.createdAt } : design,
      flags,
    );
  });
}

/** Shows progress until the benchmark stops, and then its result. */
export async function launch(
  workbench: Workbench,
  design: Design,
  flags: LimitFlags & ReportFlags,
): Promise<void> {
  await workbench.requireConsent();
  const records = new BenchmarkStore(workbench.store);
  const runner = new BenchmarkRunner(workbench, design, {
    maxCost: capOf(flags),
    parallel: flags.parallel,
  });
  const { id, ended } = runner;
  // Runs that a closing Blender cuts off must not be recorded as failures.
  const interrupt = (): void => runner.stop({ status: "interrupted", message: "Gymbal was closed." });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, interrupt);
  console.error(`Running ${id}. After an interruption, give the same command again.`);
  const line = new ProgressLine();
  const show = (): void => {
    const benchmark = records.get(id);
    if (!benchmark.environment) return;
    // Blender is set up. From here, each task's activities would only crowd out the benchmark's own progress.
    workbench.activities.removeAllListeners("change");
    const { current } = workbench.activities;
    line.show(
      current?.fraction === undefined
        ? { message: describeProgress(benchmark), fraction: benchmark.done / benchmark.forecast.runs }
        : current,
    );
  };
  const timer = setInterval(show, PROGRESS_MS);
  await ended.finally(() => {
    clearInterval(timer);
    line.clear();
  });
  const { status, failed } = records.progress(id);
  if (status === "interrupted") return;
  if (status !== "finished" || failed > 0) process.exitCode = EXIT.failed;
  await reportBenchmark(workbench.store, id, flags);
}

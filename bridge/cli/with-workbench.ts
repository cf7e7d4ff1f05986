import { constants } from "node:os";
import type { ScoringBench } from "../scoring-bench.ts";
import type { Workbench } from "../workbench.ts";
import { ProgressLine } from "./progress-line.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

type Work<Bench, Result> = (bench: Bench, progress: ProgressLine) => Promise<Result>;

/** Runs a command's work with set-up progress on show, and closes everything after it or on Ctrl-C. */
export async function withWorkbench<Result>(work: Work<Workbench, Result>): Promise<Result> {
  // Loaded late, so that a command can refuse its input at once.
  return runWith(new (await import("../workbench.ts")).Workbench(), work);
}

/** The same, for a command that needs no agent. */
export async function withScoringBench<Result>(work: Work<ScoringBench, Result>): Promise<Result> {
  return runWith(new (await import("../scoring-bench.ts")).ScoringBench(), work);
}

async function runWith<Bench extends ScoringBench, Result>(
  workbench: Bench,
  work: Work<Bench, Result>,
): Promise<Result> {
  const progress = new ProgressLine();
  workbench.activities.on("change", (activity) => (activity ? progress.show(activity) : progress.clear()));
  let stopping: Promise<never> | null = null;
  const stop = (signal: (typeof SIGNALS)[number]): void => {
    progress.clear();
    stopping = workbench.close().then(() => process.exit(128 + constants.signals[signal]));
  };
  for (const signal of SIGNALS) process.once(signal, stop);
  try {
    return await work(workbench, progress);
  } finally {
    // After a signal, the work's result or error is only a side effect of stopping.
    await stopping;
    progress.clear();
    await workbench.close();
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}

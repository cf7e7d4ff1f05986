import { isModel } from "../protocol/agents.ts";
import { NO_METRICS } from "../protocol/evaluation.ts";
import type { RunSummary } from "../protocol/run-summary.ts";
import type { Environment } from "../protocol/settings.ts";
import { runCommandSystem } from "../runs/episodes/command.ts";
import type { ProgramServices } from "../runs/episodes/program-hash.ts";
import type { Runs } from "../runs/runs.ts";
import type { Result } from "./benchmark-store.ts";
import type { Trial } from "./design.ts";
import { entryOf, identify, taskRef } from "./leaderboard/entries.ts";

interface Dependencies extends ProgramServices {
  runs: Runs;
}

interface Options {
  benchmark: string;
  /** The run that was begun before the benchmark stopped. */
  earlier: RunSummary | undefined;
  signal: AbortSignal;
  onRun(id: string): void;
}

/** Brings a trial's run to its end. Rejects if it fails. */
export async function runTrial(deps: Dependencies, trial: Trial, options: Options): Promise<RunSummary> {
  const { runs, store } = deps;
  const { benchmark, earlier, signal, onRun } = options;
  const { command, config } = trial;
  if (earlier?.status === "finished") return earlier;
  const tags = { benchmark, trial: String(trial.index) };
  if (command) {
    const id = await runCommandSystem(deps, {
      command,
      name: config.generator,
      config,
      tags,
      signal,
      onRun,
    });
    const summary = store.runs.summary(id);
    if (summary.status === "failed") throw new Error(summary.message ?? "The program failed.");
    return summary;
  }
  if (earlier) await runs.control(earlier.id, { action: "resume" });
  const id = earlier?.id ?? (await runs.start({ config, tags }));
  onRun(id);
  const cancel = (): void => void runs.control(id, { action: "cancel" }).catch(() => {});
  if (signal.aborted) cancel();
  signal.addEventListener("abort", cancel);
  return runs.finished(id).finally(() => signal.removeEventListener("abort", cancel));
}

export function resultOf(
  { store }: Dependencies,
  trial: Trial,
  run: RunSummary,
  environment: Environment,
): Result {
  const { config, usage, candidates } = run;
  const work = {
    generation: isModel(config.generator) ? usage.generation : candidates,
    verification: isModel(config.verifier) ? usage.verification : store.runs.state(run.id).matches.size,
  };
  return { ...entryOf(run, run.environment ?? environment), trial: trial.index, arm: trial.arm, work };
}

/** A run that failed counts as its untouched start, so that failing on hard tasks gains nothing. */
export function failedResult(
  trial: Trial,
  run: RunSummary | undefined,
  environment: Environment,
  failure: string,
): Result {
  const { index, arm, command, config } = trial;
  const task = run ? taskRef(run.task) : trial.task;
  const start = run?.start ?? NO_METRICS;
  return {
    ...identify({ kind: command ? "external" : "search", config, task }),
    ...{ run: run?.id ?? null, task, seed: config.seed, settings: config.settings },
    environment: run?.environment ?? environment,
    ...{ start, selected: start, best: start, candidates: run?.candidates ?? 0, ran: run?.ran ?? 0, failure },
    ...{ trial: index, arm, work: { generation: 0, verification: 0 }, pixelIsOracle: false },
  };
}

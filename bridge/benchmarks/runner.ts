import { setMaxListeners } from "node:events";
import PQueue from "p-queue";
import type { Agents } from "../agents/agents.ts";
import { ModelError } from "../models/errors.ts";
import { isModel } from "../protocol/agents.ts";
import type { BenchmarkProgress, Limits } from "../protocol/benchmark.ts";
import type { RunSummary } from "../protocol/run-summary.ts";
import { type Environment, isSameRenderer } from "../protocol/settings.ts";
import type { Runs } from "../runs/runs.ts";
import { SpendingCap } from "../runs/spending.ts";
import { environmentOf } from "../scoring/identity.ts";
import { abortable } from "../support/async.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { BenchmarkStore, type Design, type Result } from "./benchmark-store.ts";
import { type Trial, trialsOf } from "./design.ts";
import { selectFromPool } from "./experiments/scaling.ts";
import { identify } from "./leaderboard/entries.ts";
import { checkReady } from "./ready.ts";
import { changeOfInputs, changeOfProgram, hasOwnTask, type ReuseServices } from "./reuse.ts";
import { failedResult, resultOf, runTrial } from "./trial.ts";

interface Dependencies extends ReuseServices {
  runs: Runs;
  agents: Agents;
}

type Ending = Pick<BenchmarkProgress, "status" | "message">;

/** A benchmark or experiment at work in this process, from its start or its resumption until it stops. */
export class BenchmarkRunner {
  readonly id: string;
  /** Resolves once it has stopped, and its record says why. */
  readonly ended: Promise<void>;
  readonly #deps: Dependencies;
  readonly #design: Design;
  readonly #records: BenchmarkStore;
  readonly #progress: BenchmarkProgress;
  readonly #spending: SpendingCap;
  readonly #abort = new AbortController();
  #ending: Ending | null = null;

  /** Runs whatever has no result yet, and what failed. Throws, with nothing stored, if it cannot begin. */
  constructor(deps: Dependencies, design: Design, limits: Limits = {}) {
    const { id } = design;
    const records = new BenchmarkStore(deps.store);
    this.id = id;
    this.#deps = deps;
    this.#design = design;
    this.#records = records;
    setMaxListeners(0, this.#abort.signal);
    const finished = new Set(
      records.resultsOf(id).flatMap(({ trial, failure }) => (failure === null ? trial : [])),
    );
    const open = trialsOf(design).filter(({ index }) => !finished.has(index));
    const { maxCost = records.progress(id).maxCost, parallel = defaultParallel(design) } = limits;
    if (open.length > 0) checkReady(deps, design, maxCost);
    this.#progress = deps.store.database.transaction(() => {
      records.refuseIfRunning(id);
      const fresh = { message: null, done: finished.size, failed: 0, endsAt: null, active: [], maxCost };
      const progress: BenchmarkProgress = { ...records.progress(id), ...fresh, status: "running" };
      records.designs.put(id, design);
      records.save(id, progress);
      return progress;
    });
    this.#spending = new SpendingCap({
      price: deps.agents.price,
      account: this.#progress,
      onCharge: () => this.#save(),
      onReached: (message) => this.stop({ status: "cancelled", message: `${message} Raise it to go on.` }),
      onFailure: (error) => {
        // Other tasks may pass where one script is too long for the model.
        if (!(error instanceof ModelError && error.onlyThisQuery))
          this.stop({ status: "failed", message: messageOf(error) });
      },
    });
    this.ended = this.#runToEnd(open, parallel);
  }

  /**
   * Waits for replies in flight, which are already paid for, unless the status is `interrupted`. The first call's
   * reason is kept.
   */
  stop(ending: Ending): void {
    this.#ending ??= ending;
    const abort = (): void => this.#abort.abort();
    void this.#spending.close().then(abort);
    if (ending.status === "interrupted") abort();
  }

  async #runToEnd(open: Trial[], parallel: number): Promise<void> {
    const { gates } = this.#deps.runs;
    const fail = (error: unknown): void => this.stop({ status: "failed", message: messageOf(error) });
    gates.set(this.id, (name, model) => this.#spending.gate(name, model));
    if (open.length > 0) await this.#runAll(open, parallel, fail).catch(fail);
    gates.delete(this.id);
    const { done, failed } = this.#progress;
    const ending: Ending =
      done < this.#design.forecast.runs
        ? (this.#ending ?? {
            status: "cancelled",
            message: "Some runs were cancelled or steered by hand. Resume to make up for them.",
          })
        : {
            status: failed === done ? "failed" : "finished",
            message: failed === done ? "Every run failed." : null,
          };
    Object.assign(this.#progress, ending, { active: [], endsAt: null });
    this.#save();
  }

  async #runAll(open: Trial[], parallel: number, fail: (error: unknown) => void): Promise<void> {
    const environment = await this.#environment();
    refuseChange(await abortable(changeOfInputs(this.#deps, this.#design), this.#abort.signal));
    // Oldest first, so that the map keeps a trial's last run.
    const own = this.#deps.store.runs
      .list()
      .runs.filter(({ tags, assisted }) => tags.benchmark === this.id && !assisted)
      .reverse();
    const earlier = new Map(own.map((run) => [Number(run.tags.trial), run]));
    const began = Date.now();
    let ended = 0;
    const work = async (trial: Trial): Promise<void> => {
      if (this.#ending) return;
      refuseChange(await changeOfProgram(this.#deps, { ...trial.config, command: trial.command }));
      const begun = earlier.get(trial.index);
      // A task that failed may have been mended since, and then needs a new run.
      const goesOn = begun && (await hasOwnTask(this.#deps, begun.id));
      const result = await this.#attempt(trial, goesOn ? begun : undefined, environment);
      ended++;
      if (result) {
        this.#records.results.put(`${this.id}/${trial.index}`, result);
        this.#progress.done++;
        if (result.failure !== null) this.#progress.failed++;
      }
      // Runs that are under way have had some of the time too: half a run each, on average.
      const pace = (Date.now() - began) / (ended + this.#progress.active.length / 2);
      this.#progress.endsAt = Date.now() + pace * (open.length - ended - this.#progress.active.length / 2);
      this.#save();
    };
    await new PQueue({ concurrency: parallel }).addAll(open.map((trial) => () => work(trial).catch(fail)));
  }

  /** Null where the trial is still open: it was stopped, or someone steered its run. */
  async #attempt(
    trial: Trial,
    earlier: RunSummary | undefined,
    environment: Environment,
  ): Promise<Result | null> {
    const deps = this.#deps;
    const { signal } = this.#abort;
    const { experiment } = this.#design.plan;
    let runId = earlier?.id;
    const onRun = (run: string): void => {
      runId = run;
      const { system } = identify({ kind: trial.command ? "external" : "search", ...trial });
      this.#progress.active.push({ run, task: trial.task.id, system });
      this.#save();
    };
    try {
      const run = await runTrial(deps, trial, { benchmark: this.id, earlier, signal, onRun });
      if (run.status === "interrupted") this.stop({ status: "interrupted", message: run.message });
      if (run.status !== "finished" || run.assisted) return null;
      const result = resultOf(deps, trial, run, environment);
      if (experiment?.kind !== "scaling") return result;
      const place = { benchmark: this.id, run: run.id, spending: this.#spending, signal };
      return { ...result, pool: await selectFromPool(deps, experiment, place) };
    } catch (error) {
      if (this.#ending) return null;
      const run = runId ? deps.store.runs.summary(runId) : undefined;
      return failedResult(trial, run, environment, messageOf(error));
    } finally {
      this.#progress.active = this.#progress.active.filter(({ run }) => run !== runId);
    }
  }

  async #environment(): Promise<Environment> {
    const now = environmentOf(await abortable(this.#deps.pool.installation(), this.#abort.signal));
    const before = this.#progress.environment ?? now;
    if (!isSameRenderer(before, now)) {
      throw new InputError(
        `It began with Blender ${before.blender} on ${before.device}, and this is ${now.blender} on ${now.device}. ` +
          "Their scores do not compare. Set GYMBAL_BLENDER to that Blender, or start anew with --fresh.",
      );
    }
    this.#progress.environment = now;
    return now;
  }

  #save(): void {
    this.#records.save(this.id, this.#progress);
  }
}

function refuseChange(change: string | null): void {
  if (change === null) return;
  throw new InputError(
    `${change} since this benchmark began, so its results would not compare. Put it back as it was, or start a new benchmark.`,
  );
}

/** Runs that wait for models leave Blender free for others. Those with a time limit need it to themselves. */
function defaultParallel({ arms }: Design): number {
  if (arms.some(({ minutes, command }) => minutes !== null || command)) return 1;
  return arms.some(({ generator, verifier }) => isModel(generator) || isModel(verifier)) ? 4 : 2;
}

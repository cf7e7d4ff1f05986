import type { Benchmark, BenchmarkProgress, SystemSpec } from "../protocol/benchmark.ts";
import type { Metrics } from "../protocol/evaluation.ts";
import type { Entry, TaskRef } from "../protocol/leaderboard.ts";
import type { Reply } from "../protocol/query.ts";
import { withEveryMetric } from "../protocol/scores.ts";
import type { Documents } from "../store/documents.ts";
import { isAlive, type Owner, thisProcess } from "../store/owner.ts";
import type { Store } from "../store/store.ts";
import { resultsWithEveryMetric } from "../store/upgrade.ts";
import { InputError, NotFoundError } from "../support/errors.ts";

/** A system as it is run. In compute allocation there is one for each k and budget. */
export type Arm = SystemSpec & { budget?: number };

/** What a benchmark is to do. It never changes. */
export interface Design extends Pick<Benchmark, "id" | "createdAt" | "plan" | "forecast"> {
  version: 1;
  tasks: TaskRef[];
  arms: Arm[];
}

export interface PoolResult {
  /** Each metric's own best and mean over the pool. */
  oracle: Metrics;
  random: Metrics;
  /** Means over the repeats. */
  selections: { verifier: string; k: number; queries: number; metrics: Metrics }[];
}

/** A run's result as it stood at its end. What is done to the run later does not touch it. */
export interface Result extends Entry {
  trial: number;
  arm: number;
  /** Model queries. An agent that is no model counts one for each candidate or comparison. */
  work: { generation: number; verification: number };
  pool?: PoolResult;
}

/** Benchmarks and experiments in the store. */
export class BenchmarkStore {
  readonly designs: Documents<Design>;
  /** By `<benchmark>/<trial>`. */
  readonly results: Documents<Result>;
  /** The replies of verifier scaling, which belong to no run. By `<benchmark>/<query>`. */
  readonly replies: Documents<Reply & { id: string }>;
  readonly #progress: Documents<BenchmarkProgress & { owner: Owner }>;
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
    this.designs = store.documents("benchmark");
    this.results = store.documents("benchmark-result");
    this.replies = store.documents("benchmark-reply");
    this.#progress = store.documents("benchmark-progress");
  }

  design(id: string): Design {
    const design = this.designs.get(id);
    if (!design) throw new NotFoundError(`There is no benchmark ${id}. See \`gymbal benchmarks list\`.`);
    return design;
  }

  get(id: string): Benchmark {
    return this.#withProgress(this.design(id));
  }

  /** Newest first. */
  list(): Benchmark[] {
    return this.designs
      .list()
      .reverse()
      .map((design) => this.#withProgress(design));
  }

  resultsOf(id: string): Result[] {
    const stored = this.results.list(`${id}/`).sort((a, b) => a.trial - b.trial);
    // Results of earlier releases lack this field, so it is read from their runs.
    const runs = stored.some((result) => !("pixelIsOracle" in result)) ? this.#store.runs.list().runs : [];
    const oracles = new Set(runs.flatMap((run) => (run.pixelIsOracle ? run.id : [])));
    return stored.map((result) => ({
      ...result,
      ...resultsWithEveryMetric(result),
      pixelIsOracle: result.pixelIsOracle ?? oracles.has(result.run ?? ""),
      ...(result.pool && { pool: poolWithEveryMetric(result.pool) }),
    }));
  }

  progress(id: string): BenchmarkProgress {
    const stored = this.#progress.get(id);
    if (!stored) {
      const none = { done: 0, failed: 0, endsAt: null, active: [], spent: 0, queries: 0 };
      return { ...none, status: "interrupted", message: null, maxCost: null, environment: null };
    }
    const { owner, ...progress } = stored;
    if (progress.status !== "running" || isAlive(owner)) return progress;
    return { ...progress, status: "interrupted", message: "The process that ran it ended.", active: [] };
  }

  save(id: string, progress: BenchmarkProgress): void {
    this.#progress.put(id, { ...progress, owner: thisProcess() });
  }

  refuseIfRunning(id: string): void {
    if (this.progress(id).status !== "running") return;
    const pid = this.#progress.get(id)?.owner.pid;
    throw new InputError(`Benchmark ${id} is running in process ${pid}. Wait for it, or stop it there.`);
  }

  /** Deletes its runs too. */
  delete(id: string): void {
    const { database, runs } = this.#store;
    database.transaction(() => {
      this.design(id);
      this.refuseIfRunning(id);
      for (const run of runs.list().runs) if (run.tags.benchmark === id) runs.delete(run.id);
      for (const { trial } of this.resultsOf(id)) this.results.delete(`${id}/${trial}`);
      for (const reply of this.replies.list(`${id}/`)) this.replies.delete(reply.id);
      this.#progress.delete(id);
      this.designs.delete(id);
    });
  }

  #withProgress({ id, createdAt, plan, forecast }: Design): Benchmark {
    return { id, createdAt, plan, forecast, ...this.progress(id) };
  }
}

function poolWithEveryMetric({ oracle, random, selections }: PoolResult): PoolResult {
  return {
    oracle: withEveryMetric(oracle),
    random: withEveryMetric(random),
    selections: selections.map((one) => ({ ...one, metrics: withEveryMetric(one.metrics) })),
  };
}

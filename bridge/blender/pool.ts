import { availableParallelism } from "node:os";
import PQueue from "p-queue";
import type { BridgeStatus } from "../protocol/api.ts";
import type { Environment } from "../protocol/settings.ts";
import { abortable } from "../support/async.ts";
import { InputError, SetupError } from "../support/errors.ts";
import type { Chores } from "../support/progress.ts";
import { Hub } from "./hub.ts";
import { installBpy, installedBpy } from "./install.ts";
import type { Job, JobOptions, JobResult } from "./job.ts";
import { findInstalledBlenders } from "./locate.ts";
import { greet, runJob } from "./worker.ts";
import { WorkerProcess } from "./worker-process.ts";

/** A cancelled job that ends within this time keeps its worker warm. */
const CANCEL_GRACE_MS = 1500;

export interface PoolOptions {
  home: string;
  env: NodeJS.ProcessEnv;
  chores: Chores;
  /** The Blender that the user chose, if any. */
  chosen(): string | null;
}

interface Worker {
  process: WorkerProcess;
  state: "starting" | "idle" | "busy";
  jobs: number;
  scene: string | null;
}

interface Installation {
  program: string;
  environment: Environment;
}

/** Warm headless Blenders, all of one installation. They start on demand, and a lost one is replaced. */
export class BlenderPool {
  readonly #options: PoolOptions;
  readonly #queue: PQueue;
  readonly #workers = new Set<Worker>();
  #hub: Promise<Hub> | null = null;
  #finding: Promise<Installation> | null = null;
  #found: Installation | null = null;
  #lastJob = 0;
  #closed = false;

  constructor(options: PoolOptions) {
    this.#options = options;
    this.#queue = new PQueue({ concurrency: poolSize(options.env) });
  }

  /** Finds Blender, or installs it, and starts the first worker. A failure is tried again on the next call. */
  installation(): Promise<Installation> {
    this.#finding ??= this.#find().then(
      (found) => {
        this.#found = found;
        return found;
      },
      (error) => {
        this.#finding = null;
        throw error;
      },
    );
    return this.#finding;
  }

  /** Where Blender will be looked for, in order. Empty means that bpy must be installed. */
  programs(): string[] {
    const { chosen, env, home } = this.#options;
    const named = chosen();
    return named ? [named] : [...findInstalledBlenders(env), installedBpy(home) ?? []].flat();
  }

  run(job: Job, { signal, timeoutSeconds = null, priority = 0 }: JobOptions = {}): Promise<JobResult> {
    // The queue is not given the signal: it would free the place while Blender is still busy.
    const work = async (): Promise<JobResult> => {
      signal?.throwIfAborted();
      const worker = await this.#acquire(job.scene);
      let grace: NodeJS.Timeout | undefined;
      const cancel = (): void => {
        grace = setTimeout(() => worker.process.kill(), CANCEL_GRACE_MS);
      };
      signal?.addEventListener("abort", cancel);
      try {
        signal?.throwIfAborted();
        const result = await runJob(worker.process, ++this.#lastJob, job, timeoutSeconds);
        this.#refuseIfClosed();
        return result;
      } finally {
        signal?.removeEventListener("abort", cancel);
        clearTimeout(grace);
        Object.assign(worker, { state: "idle", jobs: worker.jobs + 1, scene: job.scene });
      }
    };
    return abortable(this.#queue.add(work, { priority }), signal);
  }

  status(): Pick<BridgeStatus, "environment" | "workers" | "queued"> {
    return {
      environment: this.#found?.environment ?? null,
      workers: [...this.#workers].map(({ process, state, jobs }) => ({ pid: process.pid, state, jobs })),
      queued: this.#queue.size,
    };
  }

  async close(): Promise<void> {
    this.#closed = true;
    const processes = [...this.#workers].map((worker) => worker.process);
    for (const process of processes) process.kill();
    await Promise.all(processes.map((process) => process.gone));
    (await this.#hub)?.close();
  }

  async #find(): Promise<Installation> {
    const { chosen, chores, home } = this.#options;
    const begin = async (program: string): Promise<Installation> => {
      const { worker, environment } = await chores.run("Starting Blender", () => this.#start(program));
      worker.state = "idle";
      return { program, environment };
    };
    for (const program of this.programs()) {
      try {
        return await begin(program);
      } catch (error) {
        // One that merely lies around may be too old or broken.
        if (chosen() || program === installedBpy(home) || this.#closed) throw error;
      }
    }
    return begin(await chores.run("Installing Blender", (report) => installBpy(home, report)));
  }

  async #acquire(scene: string | null): Promise<Worker> {
    const { program } = await this.installation();
    const idle = [...this.#workers].filter(({ state, process }) => state === "idle" && process.alive);
    const worker =
      idle.find((warm) => warm.scene === scene) ?? idle[0] ?? (await this.#start(program)).worker;
    worker.state = "busy";
    return worker;
  }

  async #start(program: string): Promise<{ worker: Worker; environment: Environment }> {
    this.#refuseIfClosed();
    this.#hub ??= Hub.listen();
    const hub = await this.#hub;
    this.#refuseIfClosed();
    const process = new WorkerProcess(program, hub, this.#options.env);
    const worker: Worker = { process, state: "starting", jobs: 0, scene: null };
    this.#workers.add(worker);
    void process.gone.then(() => this.#workers.delete(worker));
    return { worker, environment: await greet(process, program) };
  }

  #refuseIfClosed(): void {
    if (this.#closed) throw new SetupError("Gymbal is shutting down.");
  }
}

function poolSize(env: NodeJS.ProcessEnv): number {
  // One render fills the cores, but opening scenes and running scripts take only one.
  if (!env.GYMBAL_WORKERS) return Math.min(4, Math.max(2, Math.floor(availableParallelism() / 4)));
  if (/^[1-9]\d*$/.test(env.GYMBAL_WORKERS)) return Number(env.GYMBAL_WORKERS);
  throw new InputError(
    `GYMBAL_WORKERS is "${env.GYMBAL_WORKERS}". Set it to a whole number from 1, or unset it.`,
  );
}

import { statfs } from "node:fs/promises";
import { isDeepStrictEqual } from "node:util";
import type { BridgeStatus } from "../protocol/api.ts";
import type { Environment } from "../protocol/settings.ts";
import { SetupError } from "../support/errors.ts";
import type { Job, JobOptions, JobResult } from "./job.ts";
import { greet, runJob } from "./worker.ts";
import { WorkerProcess, type WorkerSetup } from "./worker-process.ts";

/** A cancelled job that ends within this time keeps its worker warm. */
const CANCEL_GRACE_MS = 1500;
const TRIES_AFTER_A_CRASH = 2;
const TRIES_AFTER_A_KILL = 6;
/** Matches an exit caused from outside or by the worker's own code, as opposed to a crash of Blender. */
const KILLED = /\((SIG(KILL|TERM|HUP|INT)|exit status 1)\)/;

/**
 * A goal stays in a Blender's memory, where a fork could find it, so no worker serves both the task and candidates.
 * A draft's script runs in the worker itself, which can then be trusted with nothing else.
 */
type Side = "task" | "candidate" | "draft";

interface Worker {
  process: WorkerProcess;
  state: "starting" | "idle" | "busy";
  jobs: number;
  scene: string | null;
  /** Null until it has held a goal or a candidate. */
  side: Side | null;
  readable: string[];
  /** The settings of its last job. A draft with other settings reopens the scene. */
  settings: Job["settings"];
  hasExited: boolean;
}

/** The running Blenders of one installation. It gives each job a worker that may run it. */
export class WorkerPool {
  readonly #setup: WorkerSetup;
  readonly #size: number;
  /** The one used longest ago comes first. */
  readonly #workers = new Set<Worker>();
  /** That of the first worker, under whose name all renders are cached and reported. */
  #device: string | null = null;
  /** Settles once the spare worker has started, or has failed to. */
  #spare: Promise<unknown> | null = null;
  #lastJob = 0;
  #closed = false;

  /** Keeps up to `size` workers for each side. */
  constructor(setup: WorkerSetup, size: number) {
    this.#setup = setup;
    this.#size = size;
  }

  /** Starts the first worker. */
  async start(): Promise<Environment> {
    const { worker, environment } = await this.#start([]);
    worker.state = "idle";
    return environment;
  }

  /** Starts a worker for the first job of another side, unless there are two already. */
  startSpare(): void {
    if (this.#workers.size === 1) this.#spare = this.start().catch(() => {});
  }

  /** Blender may have been killed from outside, so a crash is tried again. A script that does crash it will do so again. */
  async run(job: Job, readable: string[], options: JobOptions = {}): Promise<JobResult> {
    // Only a draft may be lost. Any other job's failure would become a score, or fail a whole task.
    const mustNotBeLost = job.kind !== "draft";
    for (let tries = 1; ; tries++) {
      const worker = await this.#acquire(job, readable).catch((error) => {
        if (!mustNotBeLost || this.#closed || tries >= TRIES_AFTER_A_KILL) throw error;
      });
      if (!worker) continue;
      const result = await this.#runOn(worker, job, options);
      if (!result) return this.run(job, readable, options);
      // No script has run by then, so it must not be blamed.
      if (result.error?.kind === "timeout" && result.error.message.startsWith("Opening"))
        throw new SetupError(result.error.message);
      if (result.error?.kind !== "crash" || options.signal?.aborted) return result;
      const wasKilled = mustNotBeLost && KILLED.test(result.error.message);
      if (tries < (wasKilled ? TRIES_AFTER_A_KILL : TRIES_AFTER_A_CRASH)) continue;
      if (!(wasKilled && worker.hasExited)) return result;
      throw new SetupError(
        `Blender was ended ${tries} times during one job. ${result.error.message} Check the machine's memory, and try again.`,
      );
    }
  }

  async #runOn(
    worker: Worker,
    job: Job,
    { signal, timeoutSeconds = null }: JobOptions,
  ): Promise<JobResult | null> {
    let grace: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      grace = setTimeout(() => worker.process.kill(), CANCEL_GRACE_MS);
    };
    signal?.addEventListener("abort", cancel);
    try {
      signal?.throwIfAborted();
      const result = await runJob(worker.process, ++this.#lastJob, job, timeoutSeconds);
      this.#refuseIfClosed();
      if (result?.error) await this.#refuseIfDiskIsFull();
      return result;
    } finally {
      signal?.removeEventListener("abort", cancel);
      clearTimeout(grace);
      Object.assign(worker, {
        state: "idle",
        jobs: worker.jobs + 1,
        scene: job.scene,
        settings: job.settings,
      });
      if (this.#workers.delete(worker)) this.#workers.add(worker);
    }
  }

  status(): BridgeStatus["workers"] {
    return [...this.#workers].map(({ process, state, jobs }) => ({ pid: process.pid, state, jobs }));
  }

  async close(): Promise<void> {
    this.#closed = true;
    const processes = [...this.#workers].map((worker) => worker.process);
    for (const process of processes) process.kill();
    await Promise.all(processes.map((process) => process.gone));
  }

  async #acquire(job: Job, readable: string[]): Promise<Worker> {
    const side = sideOf(job);
    const alive = [...this.#workers].filter((worker) => worker.process.alive);
    const peers = alive.filter((worker) => (side ? worker.side === side : worker.side !== "draft"));
    const fit = [...peers, ...alive.filter((worker) => worker.side === null)].filter(
      (worker) => worker.state === "idle" && readable.every((path) => worker.readable.includes(path)),
    );
    const warm = fit.filter(({ scene }) => scene === job.scene);
    let worker = warm.find(({ settings }) => isDeepStrictEqual(settings, job.settings)) ?? warm[0] ?? fit[0];
    if (!worker && this.#spare) {
      await this.#spare;
      this.#spare = null;
      return this.#acquire(job, readable);
    }
    if (!worker && peers.length >= this.#size) peers.find(({ state }) => state === "idle")?.process.kill();
    worker ??= (await this.#start(readable)).worker;
    return Object.assign(worker, { state: "busy", side: worker.side ?? side });
  }

  async #start(readable: string[]): Promise<{ worker: Worker; environment: Environment }> {
    this.#refuseIfClosed();
    const process = new WorkerProcess(this.#setup, readable);
    const fresh = { jobs: 0, scene: null, settings: undefined, side: null, hasExited: false };
    const worker: Worker = { process, state: "starting", readable, ...fresh };
    process.once("exit", () => Object.assign(worker, { hasExited: true }));
    this.#workers.add(worker);
    void process.gone.then(() => this.#workers.delete(worker));
    const environment = await greet(process, this.#setup.program);
    this.#device ??= environment.device;
    if (environment.device === this.#device) return { worker, environment };
    process.kill();
    throw new SetupError(
      `Blender began on ${this.#device}, and now finds ${environment.device}. Check the GPU's driver, then start Gymbal again.`,
    );
  }

  /** A failure on a full disk is not the script's fault, and must not be recorded as one. */
  async #refuseIfDiskIsFull(): Promise<void> {
    const { folder } = this.#setup.server;
    const { bavail, bsize } = await statfs(folder);
    if (bavail * bsize < 1024 ** 2)
      throw new SetupError(`The disk of ${folder} is full. Free some space, then resume.`);
  }

  #refuseIfClosed(): void {
    if (this.#closed) throw new SetupError("Gymbal is shutting down.");
  }
}

/** Null for a start script or an empty one, which may run on the task's or the candidates' workers. */
function sideOf({ kind, script, author = "task" }: Job): Side | null {
  if (kind === "draft") return "draft";
  return author === "start" || script === "" ? null : author;
}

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
/** An end that came from outside, or from the worker's own code, and not from a fault in Blender. */
const KILLED = /\((SIG(KILL|TERM|HUP|INT)|exit status 1)\)/;

interface Worker {
  process: WorkerProcess;
  state: "starting" | "idle" | "busy";
  jobs: number;
  scene: string | null;
  /**
   * Whose scripts it has run. A goal stays in a Blender's memory, so no worker runs both kinds. An `isolated` one
   * has candidates run in other processes, and must never have run one itself.
   */
  side: "task" | "candidate" | "isolated" | null;
  readable: string[];
  /** Its last job was a draft, whose scene is still open. */
  drafting: boolean;
  /** Those of its last job. A draft with others opens the scene again. */
  settings: Job["settings"];
  hasExited: boolean;
}

/** The running Blenders of one installation. It gives each job a worker that may run it. */
export class WorkerPool {
  readonly #setup: WorkerSetup;
  readonly #size: number;
  /** The one used longest ago comes first. */
  readonly #workers = new Set<Worker>();
  #lastJob = 0;
  #closed = false;

  /** Keeps `size` workers for candidates, one more for the tasks' own scripts, and `size` for isolated jobs. */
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

  /** Blender may have been killed from outside, so a crash is tried again. A script that does crash it will do so again. */
  async run(job: Job, readable: string[], options: JobOptions = {}): Promise<JobResult> {
    // A failure of these would become a reward, or fail a whole task.
    const mustNotBeLost = job.isolated !== undefined || job.author !== "candidate";
    for (let tries = 1; ; tries++) {
      const worker = await this.#acquire(job, readable).catch((error) => {
        if (!mustNotBeLost || this.#closed || tries >= TRIES_AFTER_A_KILL) throw error;
      });
      if (!worker) continue;
      const result = await this.#runOn(worker, job, options);
      if (!result) return this.run(job, readable, options);
      // No script has run by then, so it must not be blamed.
      if (job.isolated && result.error?.kind === "timeout" && result.error.message.startsWith("Opening"))
        throw new SetupError(result.error.message);
      if (result.error?.kind !== "crash" || options.signal?.aborted) return result;
      const wasKilled = mustNotBeLost && KILLED.test(result.error.message);
      if (tries < (wasKilled ? TRIES_AFTER_A_KILL : TRIES_AFTER_A_CRASH)) continue;
      if (!(wasKilled && job.isolated && worker.hasExited)) return result;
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
        drafting: isDraft(job),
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
    const { side, accepts } = sidesFor(job);
    // The latest draft's worker is kept for the next one, and not counted, unless only one worker is allowed.
    const spared =
      isDraft(job) || this.#size === 1 ? undefined : [...this.#workers].findLast(({ drafting }) => drafting);
    const alive = [...this.#workers].filter((other) => other.process.alive && other !== spared);
    const fit = alive.filter(
      (worker) =>
        worker.state === "idle" &&
        (!worker.side || accepts.includes(worker.side)) &&
        readable.every((path) => worker.readable.includes(path)),
    );
    // Counted apart, so that opening new tasks does not end the workers that take steps.
    const peers = alive.filter((other) => (other.side === "isolated") === (side === "isolated"));
    // Another job would close the scene that a draft has left open, so it gets a worker of its own while there is room.
    const hasRoom = peers.filter((other) => other.side !== "task").length < this.#size;
    const alike = fit.filter(({ drafting }) => drafting === isDraft(job));
    const choice = alike.length === 0 && (isDraft(job) || !hasRoom) ? fit : alike;
    const warm = choice.filter(({ scene }) => scene === job.scene);
    let worker =
      warm.find(({ settings }) => isDeepStrictEqual(settings, job.settings)) ?? warm[0] ?? choice[0];
    if (!worker && peers.length >= this.#size + (side === "isolated" ? 0 : 1))
      peers.find(({ state }) => state === "idle")?.process.kill();
    worker ??= (await this.#start(readable)).worker;
    return Object.assign(worker, { state: "busy", side: worker.side ?? side });
  }

  async #start(readable: string[]): Promise<{ worker: Worker; environment: Environment }> {
    this.#refuseIfClosed();
    const process = new WorkerProcess(this.#setup, readable);
    const fresh = { jobs: 0, scene: null, settings: null, side: null, drafting: false, hasExited: false };
    const worker: Worker = { process, state: "starting", readable, ...fresh };
    process.once("exit", () => Object.assign(worker, { hasExited: true }));
    this.#workers.add(worker);
    void process.gone.then(() => this.#workers.delete(worker));
    return { worker, environment: await greet(process, this.#setup.program) };
  }

  /** Then the failure is not the script's, and must not be recorded as if it were. */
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

/** The side that a job gives its worker, and those that its worker may have already. */
function sidesFor({ script, author = "task", isolated, draft }: Job): {
  side: Worker["side"];
  accepts: Worker["side"][];
} {
  if (isolated && author !== "task") return { side: "isolated", accepts: ["isolated"] };
  // Candidates' drafts follow it, and should find the scene open.
  if (author === "start" && draft) return { side: "candidate", accepts: ["candidate"] };
  if (author === "start") return { side: null, accepts: ["task", "candidate"] };
  // What Gymbal asks about a scene decides which files are shown, so no candidate may have a say in it.
  return { side: script === "" ? null : author, accepts: [author] };
}

/** An isolated job never keeps its scene open. */
function isDraft({ draft, isolated }: Job): boolean {
  return draft === true && !isolated;
}

import { existsSync, realpathSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import PQueue from "p-queue";
import type { BridgeStatus } from "../protocol/api.ts";
import type { JobKind } from "../protocol/jobs.ts";
import type { Environment } from "../protocol/settings.ts";
import { abortable } from "../support/async.ts";
import { InputError, messageOf, SetupError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import type { Activities } from "../support/progress.ts";
import { warn } from "../support/warn.ts";
import { hasGpuDriver, tryGpu } from "./gpu-trial.ts";
import { installBpy, installedBpy } from "./install.ts";
import { GPU_REMEDY, gpuWarning, type Installation } from "./installation.ts";
import type { Job, JobOptions, JobResult } from "./job.ts";
import { findInstalledBlenders } from "./locate.ts";
import { PRIORITY } from "./priority.ts";
import { RenderThrottle } from "./render-throttle.ts";
import { admit } from "./sandbox/admit.ts";
import { chooseSandbox } from "./sandbox/choose.ts";
import { checkContainment } from "./sandbox/consent.ts";
import type { Sandbox } from "./sandbox/sandbox.ts";
import { SceneFiles } from "./scene-files.ts";
import { WorkerPool } from "./worker-pool.ts";
import type { WorkerSetup } from "./worker-process.ts";
import { WorkerServer } from "./worker-server.ts";

export interface PoolOptions {
  home: string;
  env: NodeJS.ProcessEnv;
  activities: Activities;
  /** The Blender that the user chose, if any. */
  chosen(): string | null;
  /** Whether the user lets candidates run where there is no sandbox. */
  hasConsent(): boolean;
}

export type { Installation };

/** Where jobs run: on this machine, or through a queue on others. */
export interface Pool {
  readonly remote: boolean;
  /** All that decides which Blender and device would start, as a key. Null where that is decided elsewhere. */
  choice(): string | null;
  /** Makes ready to take jobs. A failure is tried again on the next call. */
  installation(): Promise<Installation>;
  /** For work that will need two workers. The second then starts while the first opens the scene on one core. */
  startSpare?(): void;
  run<Kind extends JobKind>(job: Job & { kind: Kind }, options?: JobOptions): Promise<JobResult<Kind>>;
  status(): Pick<BridgeStatus, "environment" | "workers" | "queued">;
  close(): Promise<void>;
}

interface Started {
  installation: Installation;
  workers: WorkerPool;
  /** Returns the paths that a job's worker must have been started with. */
  prepare(job: Job): Promise<string[]>;
}

/** Warm headless Blenders, all of one installation. They start on demand, and a lost one is replaced. */
export class BlenderPool implements Pool {
  readonly remote = false;
  readonly #options: PoolOptions;
  readonly #queue: PQueue;
  readonly #throttle = new RenderThrottle(availableParallelism());
  #server: Promise<WorkerServer> | null = null;
  #workers: WorkerPool | null = null;
  #finding: Promise<Started> | null = null;
  #environment: Environment | null = null;
  #closed = false;

  constructor(options: PoolOptions) {
    this.#options = options;
    this.#queue = new PQueue({ concurrency: poolSize(options.env) });
  }

  /** Finds Blender, or installs it, and starts the first worker. */
  async installation(): Promise<Installation> {
    return (await this.#started()).installation;
  }

  startSpare(): void {
    // If Blender fails to start, the work that needs it says why.
    this.#started().then(
      ({ workers }) => workers.startSpare(),
      () => {},
    );
  }

  choice(): string {
    const { env } = this.#options;
    // A link to Blender may be pointed elsewhere, and two virtual environments may link to one Python.
    const programs = this.programs().map((path) => [path, existsSync(path) && realpathSync(path)]);
    return hashOf(
      programs,
      hasGpuDriver(env),
      env.GYMBAL_DEVICE,
      env.GYMBAL_SANDBOX,
      env.CUDA_VISIBLE_DEVICES,
    );
  }

  /** Where Blender will be looked for, in order. Empty means that bpy must be installed. */
  programs(): string[] {
    const { chosen, env, home } = this.#options;
    const named = chosen();
    return named ? [named] : [...findInstalledBlenders(env), installedBpy(home) ?? []].flat();
  }

  run<Kind extends JobKind>(job: Job & { kind: Kind }, options: JobOptions = {}): Promise<JobResult<Kind>> {
    const { signal, priority = PRIORITY.search } = options;
    // The queue is not given the signal: it would free the place while Blender is still busy.
    const work = async (): Promise<JobResult> => {
      signal?.throwIfAborted();
      const { workers, prepare, installation } = await this.#started();
      if (job.author === "candidate") checkContainment(installation, this.#options.hasConsent);
      return workers.run(job, await prepare(job), options);
    };
    const result = this.#throttle.run(job, options, () => this.#queue.add(work, { priority }));
    return abortable(result, signal) as Promise<JobResult<Kind>>;
  }

  status(): Pick<BridgeStatus, "environment" | "workers" | "queued"> {
    const queued = this.#queue.size + this.#throttle.queued;
    return { environment: this.#environment, workers: this.#workers?.status() ?? [], queued };
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#workers?.close();
    await (await this.#server)?.close();
  }

  #started(): Promise<Started> {
    this.#finding ??= this.#find().catch((error) => {
      this.#finding = null;
      throw error;
    });
    return this.#finding;
  }

  async #find(): Promise<Started> {
    const { chosen, activities, home } = this.#options;
    const begin = (program: string): Promise<Started> =>
      activities.run("Starting Blender", () => this.#begin(program));
    for (const program of this.programs()) {
      try {
        return await begin(program);
      } catch (error) {
        // A Blender that was only found, not chosen, may be too old or broken.
        if (chosen() || program === installedBpy(home) || this.#closed) throw error;
        warn(`Looking for another Blender. ${messageOf(error)}`);
      }
    }
    return begin(await activities.run("Installing Blender", (report) => installBpy(home, report)));
  }

  async #begin(program: string): Promise<Started> {
    const { home, env } = this.#options;
    this.#refuseIfClosed();
    this.#server ??= WorkerServer.listen();
    const server = await this.#server;
    const kernels = { folder: resolve(home, "cache", "kernels"), writable: false };
    const start = async (choice: Sandbox | string): Promise<Started> => {
      const sandbox = typeof choice === "string" ? null : choice;
      const { workers, ...device } = await this.#startOnDevice({ program, server, env, sandbox, kernels });
      const containment =
        typeof choice === "string" ? { sandbox: null, reason: choice } : { sandbox: choice.name };
      const installation = { program, containment, ...device };
      this.#environment = installation.environment;
      const warning = gpuWarning(installation);
      if (warning) warn(`${warning} ${GPU_REMEDY}`);
      const files = new SceneFiles(async (job, paths) =>
        workers.run(job, (await sandbox?.expose(paths)) ?? []),
      );
      const prepare = async (job: Job): Promise<string[]> => (sandbox ? admit(job, sandbox, files) : []);
      return { installation, workers, prepare };
    };
    const choice = await chooseSandbox(program, { folder: server.folder, home, env });
    return start(choice).catch((error) => {
      if (typeof choice === "string") throw error;
      // Containers forbid a sandbox inside their own.
      return start(`Blender does not start inside ${choice.name}: ${messageOf(error).split("\n").at(-1)}`);
    });
  }

  /** A GPU is tried once, by the only worker that may write the kernel cache. If it fails, all use the CPU. */
  async #startOnDevice(
    setup: WorkerSetup,
  ): Promise<{ workers: WorkerPool } & Pick<Installation, "environment" | "failedGpu">> {
    const start = async (changes: Partial<WorkerSetup> = {}) => {
      const workers = this.#newWorkers({ ...setup, ...changes });
      return { workers, environment: await workers.start() };
    };
    // CUDA makes /dev/nvidia-uvm on first use, with a setuid program that cannot work inside bubblewrap. So the
    // first worker, which runs no script, looks for devices outside.
    const looksOutside = setup.sandbox?.name === "bubblewrap" && hasGpuDriver(setup.env);
    const first = await start(looksOutside ? { sandbox: null } : {});
    const { device } = first.environment;
    if (device === "CPU" && !looksOutside) return first;
    await first.workers.close();
    if (device === "CPU") return start();
    await mkdir(setup.kernels.folder, { recursive: true });
    const trying = (what: string) =>
      `Trying ${what}. The first time, its kernels may take minutes to compile`;
    const writer = this.#newWorkers({ ...setup, kernels: { ...setup.kernels, writable: true } });
    const reason = await this.#options.activities.run(trying(device), (report) =>
      tryGpu(writer, device, (variant) => report({ message: trying(`${device} with ${variant}`) })),
    );
    if (reason === null) return start();
    return {
      ...(await start({ env: { ...setup.env, GYMBAL_DEVICE: "CPU" } })),
      failedGpu: { device, reason },
    };
  }

  #newWorkers(setup: WorkerSetup): WorkerPool {
    this.#refuseIfClosed();
    this.#workers = new WorkerPool(setup, this.#queue.concurrency);
    return this.#workers;
  }

  #refuseIfClosed(): void {
    if (this.#closed) throw new SetupError("Gymbal is shutting down.");
  }
}

export function poolSize(env: NodeJS.ProcessEnv): number {
  // One render fills the cores, but opening scenes and running scripts take only one.
  if (!env.GYMBAL_WORKERS) return Math.min(4, Math.max(2, Math.floor(availableParallelism() / 4)));
  if (/^[1-9]\d*$/.test(env.GYMBAL_WORKERS)) return Number(env.GYMBAL_WORKERS);
  throw new InputError(
    `GYMBAL_WORKERS is "${env.GYMBAL_WORKERS}". Set it to a whole number from 1, or unset it.`,
  );
}

import { availableParallelism } from "node:os";
import PQueue from "p-queue";
import type { BridgeStatus } from "../protocol/api.ts";
import type { Environment } from "../protocol/settings.ts";
import { abortable } from "../support/async.ts";
import { InputError, messageOf, SetupError } from "../support/errors.ts";
import type { Chores } from "../support/progress.ts";
import { Crew } from "./crew.ts";
import { Hub } from "./hub.ts";
import { installBpy, installedBpy } from "./install.ts";
import type { Job, JobOptions, JobResult } from "./job.ts";
import { Lane } from "./lane.ts";
import { findInstalledBlenders } from "./locate.ts";
import { admit } from "./sandbox/admit.ts";
import { chooseSandbox } from "./sandbox/choose.ts";
import type { Sandbox } from "./sandbox/sandbox.ts";
import { SceneFiles } from "./scene-files.ts";

export interface PoolOptions {
  home: string;
  env: NodeJS.ProcessEnv;
  chores: Chores;
  /** The Blender that the user chose, if any. */
  chosen(): string | null;
}

export interface Installation {
  program: string;
  environment: Environment;
  /** The sandbox in force, or why there is none. */
  containment: { sandbox: Sandbox["name"] } | { sandbox: null; reason: string };
}

/** Where jobs run: on this machine, or through a queue on others. */
export interface Pool {
  readonly remote: boolean;
  /** Makes ready to take jobs. A failure is tried again on the next call. */
  installation(): Promise<Installation>;
  run(job: Job, options?: JobOptions): Promise<JobResult>;
  status(): Pick<BridgeStatus, "environment" | "workers" | "queued">;
  close(): Promise<void>;
}

interface Working {
  installation: Installation;
  crew: Crew;
  /** Returns the paths that a job's worker must have been started with. */
  prepare(job: Job): Promise<string[]>;
}

/** Warm headless Blenders, all of one installation. They start on demand, and a lost one is replaced. */
export class BlenderPool implements Pool {
  readonly remote = false;
  readonly #options: PoolOptions;
  readonly #queue: PQueue;
  readonly #lane = new Lane(availableParallelism());
  #hub: Promise<Hub> | null = null;
  #crew: Crew | null = null;
  #finding: Promise<Working> | null = null;
  #environment: Environment | null = null;
  #closed = false;

  constructor(options: PoolOptions) {
    this.#options = options;
    this.#queue = new PQueue({ concurrency: poolSize(options.env) });
  }

  /** Finds Blender, or installs it, and starts the first worker. */
  async installation(): Promise<Installation> {
    return (await this.#working()).installation;
  }

  /** Where Blender will be looked for, in order. Empty means that bpy must be installed. */
  programs(): string[] {
    const { chosen, env, home } = this.#options;
    const named = chosen();
    return named ? [named] : [...findInstalledBlenders(env), installedBpy(home) ?? []].flat();
  }

  run(job: Job, options: JobOptions = {}): Promise<JobResult> {
    const { signal, priority = 0 } = options;
    // The queue is not given the signal: it would free the place while Blender is still busy.
    const work = async (): Promise<JobResult> => {
      signal?.throwIfAborted();
      const { crew, prepare } = await this.#working();
      return crew.run(job, await prepare(job), options);
    };
    const result = this.#lane.run(job, options, () => this.#queue.add(work, { priority }));
    return abortable(result, signal);
  }

  status(): Pick<BridgeStatus, "environment" | "workers" | "queued"> {
    const queued = this.#queue.size + this.#lane.queued;
    return { environment: this.#environment, workers: this.#crew?.status() ?? [], queued };
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#crew?.dismiss();
    await (await this.#hub)?.close();
  }

  #working(): Promise<Working> {
    this.#finding ??= this.#find().catch((error) => {
      this.#finding = null;
      throw error;
    });
    return this.#finding;
  }

  async #find(): Promise<Working> {
    const { chosen, chores, home } = this.#options;
    const begin = (program: string): Promise<Working> =>
      chores.run("Starting Blender", () => this.#begin(program));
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

  async #begin(program: string): Promise<Working> {
    const { home, env } = this.#options;
    this.#refuseIfClosed();
    this.#hub ??= Hub.listen();
    const hub = await this.#hub;
    const assemble = async (fence: Sandbox | string): Promise<Working> => {
      this.#refuseIfClosed();
      const sandbox = typeof fence === "string" ? null : fence;
      const crew = new Crew({ program, hub, env, sandbox }, this.#queue.concurrency);
      this.#crew = crew;
      const environment = await crew.assemble();
      this.#environment = environment;
      const containment =
        typeof fence === "string" ? { sandbox: null, reason: fence } : { sandbox: fence.name };
      const files = new SceneFiles(async (job, paths) => crew.run(job, (await sandbox?.expose(paths)) ?? []));
      const prepare = async (job: Job): Promise<string[]> => (sandbox ? admit(job, sandbox, files) : []);
      return { installation: { program, environment, containment }, crew, prepare };
    };
    const fence = await chooseSandbox(program, { folder: hub.folder, home, env });
    return assemble(fence).catch((error) => {
      if (typeof fence === "string") throw error;
      // Containers, and Blender as a snap, forbid a sandbox inside their own.
      return assemble(`Blender does not start inside ${fence.name}: ${messageOf(error).split("\n").at(-1)}`);
    });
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

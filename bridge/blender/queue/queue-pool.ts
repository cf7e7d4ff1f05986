import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import type { JobKind } from "../../protocol/jobs.ts";
import { abortable } from "../../support/async.ts";
import { SetupError } from "../../support/errors.ts";
import { VERSION } from "../../support/version.ts";
import type { Job, JobOptions, JobResult } from "../job.ts";
import type { Installation, Pool, PoolOptions } from "../pool.ts";
import { PRIORITY } from "../priority.ts";
import { SceneFiles } from "../scene-files.ts";
import type { JobSender } from "./job-sender.ts";
import { HEARTBEAT_MS, listMachines, type Machine, queueName } from "./machines.ts";

interface Connection {
  redis: Redis;
  sender: JobSender;
  installation: Installation;
}

/** Sends jobs through Redis to `gymbal worker` on any machine. It needs no Blender of its own. */
export class QueuePool implements Pool {
  readonly remote = true;
  readonly choice = (): null => null;
  readonly #address: string;
  readonly #options: PoolOptions;
  readonly #closing = new AbortController();
  readonly #sceneFiles = new SceneFiles((job, files) => this.#send(job, files, { priority: PRIORITY.setup }));
  #connecting: Promise<Connection> | null = null;
  #connection: Connection | null = null;
  #machines: Machine[] = [];

  constructor(address: string, options: PoolOptions) {
    this.#address = address;
    this.#options = options;
    setMaxListeners(0, this.#closing.signal);
  }

  async installation(): Promise<Installation> {
    return (await this.#connected()).installation;
  }

  async run<Kind extends JobKind>(
    job: Job & { kind: Kind },
    options: JobOptions = {},
  ): Promise<JobResult<Kind>> {
    const files = job.scene === null ? [] : await this.#sceneFiles.of(job.scene);
    return this.#send(job, files, options) as Promise<JobResult<Kind>>;
  }

  status(): ReturnType<Pool["status"]> {
    const workers = this.#machines.flatMap(({ host, environment, workers }) =>
      workers.map((worker) => ({ ...worker, machine: { host, environment } })),
    );
    const busy = workers.filter(({ state }) => state === "busy").length;
    return {
      environment: this.#connection?.installation.environment ?? null,
      workers,
      queued: Math.max(0, (this.#connection?.sender.underWay ?? 0) - busy),
    };
  }

  async close(): Promise<void> {
    this.#closing.abort(new SetupError("Gymbal is shutting down."));
    const connection = await this.#connecting?.catch(() => null);
    await connection?.sender.close();
    connection?.redis.disconnect();
  }

  async #send(job: Job, paths: string[], options: JobOptions): Promise<JobResult> {
    // `AbortSignal.any` would leave a trace of every job on the signals that outlive it.
    const [own, sources] = [new AbortController(), [this.#closing.signal, options.signal ?? []].flat()];
    const abort = (): void => own.abort(sources.find(({ aborted }) => aborted)?.reason);
    for (const source of sources) source.throwIfAborted();
    for (const source of sources) source.addEventListener("abort", abort);
    try {
      const { sender } = await abortable(this.#connected(), own.signal);
      return await sender.send(job, paths, { ...options, signal: own.signal });
    } finally {
      for (const source of sources) source.removeEventListener("abort", abort);
    }
  }

  #connected(): Promise<Connection> {
    this.#connecting ??= this.#connect().catch((error) => {
      this.#connecting = null;
      throw error;
    });
    return this.#connecting;
  }

  async #connect(): Promise<Connection> {
    // One machine needs none of this, so it is loaded on demand.
    const [{ connectRedis }, { JobSender }] = await Promise.all([
      import("./connection.ts"),
      import("./job-sender.ts"),
    ]);
    const redis = await connectRedis(this.#address);
    const { host, environment, containment } = await this.#awaitMachine(redis).catch((error) => {
      redis.disconnect();
      throw error;
    });
    const sender = new JobSender(redis, queueName(environment));
    await sender.ready();
    const watch = setInterval(() => this.#readRoster(redis).catch(() => {}), HEARTBEAT_MS).unref();
    this.#closing.signal.addEventListener("abort", () => clearInterval(watch));
    this.#connection = {
      redis,
      sender,
      installation: { program: `gymbal worker on ${host}`, environment, containment },
    };
    return this.#connection;
  }

  /** Picks a machine from the largest group with the same environment. All later jobs go to that group. */
  #awaitMachine(redis: Redis): Promise<Machine> {
    const { activities, env } = this.#options;
    const wanted = env.GYMBAL_QUEUE_MATCH ?? "";
    const kindOf = ({ environment }: Machine): string => `${environment.blender} ${environment.device}`;
    return activities.run(null, async (report) => {
      for (;;) {
        await this.#readRoster(redis);
        const usable = this.#machines.filter(
          (machine) => machine.version === VERSION && kindOf(machine).includes(wanted),
        );
        const peers = (machine: Machine): number =>
          usable.filter((other) => kindOf(other) === kindOf(machine)).length;
        const [first] = usable.toSorted((a, b) => peers(b) - peers(a) || kindOf(b).localeCompare(kindOf(a)));
        if (first) return first;
        report({
          message: `Waiting for \`gymbal worker\` ${VERSION}${wanted && ` with ${wanted}`} to join the queue`,
        });
        await sleep(500, null, { signal: this.#closing.signal });
      }
    });
  }

  async #readRoster(redis: Redis): Promise<void> {
    this.#machines = await abortable(listMachines(redis), this.#closing.signal);
  }
}

import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { readFile, stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { deserialize } from "node:v8";
import type { Queue, QueueEvents } from "bullmq";
import type { Redis } from "ioredis";
import type { Job, JobOptions, JobResult } from "../blender/job.ts";
import type { Installation, Pool, PoolOptions } from "../blender/pool.ts";
import { SceneFiles } from "../blender/scene-files.ts";
import { abortable, memo } from "../support/async.ts";
import { InputError, messageOf, SetupError } from "../support/errors.ts";
import { hashFile } from "../support/hash.ts";
import { packagePath } from "../support/paths.ts";
import { VERSION } from "../support/version.ts";
import { BUILT_IN_TASKS, type Delivery, type Order } from "./order.ts";
import { dropParcel, getParcel, putParcel, renewParcel } from "./parcels.ts";
import { HEARTBEAT_MS, listMachines, type Machine, queueName } from "./roster.ts";

/** In BullMQ a lower number goes first, from 1. */
const ORDINARY_PRIORITY = 100;
const KEPT_JOB = { age: 600 };

interface Farm {
  redis: Redis;
  queue: Queue<Order>;
  events: QueueEvents;
  installation: Installation;
}

/** Sends jobs through Redis to `gymbal worker` on any machine. It needs no Blender of its own. */
export class FarmPool implements Pool {
  readonly remote = true;
  readonly #address: string;
  readonly #options: PoolOptions;
  readonly #closing = new AbortController();
  readonly #hashes = new Map<string, Promise<string>>();
  readonly #sceneFiles = new SceneFiles((job, files) => this.#send(job, files, { priority: 5 }));
  #joining: Promise<Farm> | null = null;
  #farm: Farm | null = null;
  #machines: Machine[] = [];
  #underWay = 0;

  constructor(address: string, options: PoolOptions) {
    this.#address = address;
    this.#options = options;
    setMaxListeners(0, this.#closing.signal);
  }

  async installation(): Promise<Installation> {
    return (await this.#joined()).installation;
  }

  async run(job: Job, options: JobOptions = {}): Promise<JobResult> {
    return this.#send(job, job.scene === null ? [] : await this.#sceneFiles.of(job.scene), options);
  }

  status(): ReturnType<Pool["status"]> {
    const workers = this.#machines.flatMap(({ host, environment, workers }) =>
      workers.map((worker) => ({ ...worker, machine: { host, environment } })),
    );
    const busy = workers.filter(({ state }) => state === "busy").length;
    return {
      environment: this.#farm?.installation.environment ?? null,
      workers,
      queued: Math.max(0, this.#underWay - busy),
    };
  }

  async close(): Promise<void> {
    this.#closing.abort(new SetupError("Gymbal is shutting down."));
    const farm = await this.#joining?.catch(() => null);
    // Closing politely would wait for a Redis that is down.
    await Promise.race([
      Promise.allSettled([farm?.events.close(), farm?.queue.close()]),
      sleep(2000, null, { ref: false }),
    ]);
    farm?.redis.disconnect();
  }

  async #send(job: Job, paths: string[], options: JobOptions): Promise<JobResult> {
    const { timeoutSeconds = null, priority = 0 } = options;
    const signal = AbortSignal.any([this.#closing.signal, options.signal ?? []].flat());
    const { redis, queue, events } = await abortable(this.#joined(), signal);
    const files = await abortable(this.#upload(redis, paths), signal);
    const pythonPath = job.pythonPath?.map((path) => (path === packagePath("tasks") ? BUILT_IN_TASKS : path));
    const jobId = randomUUID();
    const settings = {
      jobId,
      priority: ORDINARY_PRIORITY - priority,
      removeOnComplete: KEPT_JOB,
      removeOnFail: KEPT_JOB,
    };
    const order = { job: { ...job, pythonPath }, files, timeoutSeconds };
    const queued = await abortable(queue.add("render", order, { ...settings, attempts: 3 }), signal);
    this.#underWay++;
    try {
      await abortable(queued.waitUntilFinished(events), signal);
      const delivery: Delivery = deserialize(await getParcel(redis, jobId));
      if ("refusal" in delivery) throw new InputError(delivery.refusal);
      return delivery.result;
    } catch (error) {
      if (signal.aborted || error instanceof InputError) throw error;
      throw new SetupError(`The queue's workers could not do a job: ${messageOf(error)}`);
    } finally {
      this.#underWay--;
      void Promise.allSettled([queued.remove(), dropParcel(redis, jobId)]);
    }
  }

  async #upload(redis: Redis, paths: string[]): Promise<Order["files"]> {
    const files: Order["files"] = {};
    for (const path of paths) {
      const status = await stat(path).catch(() => null);
      if (!status?.isFile()) continue;
      const hash = await memo(this.#hashes, `${path} ${status.size} ${status.mtimeMs}`, () => hashFile(path));
      if (!(await renewParcel(redis, hash))) await putParcel(redis, hash, await readFile(path));
      files[path] = hash;
    }
    return files;
  }

  #joined(): Promise<Farm> {
    this.#joining ??= this.#join().catch((error) => {
      this.#joining = null;
      throw error;
    });
    return this.#joining;
  }

  async #join(): Promise<Farm> {
    // One machine needs none of this, so it is loaded on demand.
    const [{ connectRedis }, { Queue, QueueEvents }] = await Promise.all([
      import("./connection.ts"),
      import("bullmq"),
    ]);
    const redis = await connectRedis(this.#address);
    const { host, environment, containment } = await this.#awaitMachine(redis).catch((error) => {
      redis.disconnect();
      throw error;
    });
    const queue = new Queue<Order>(queueName(environment), { connection: redis });
    const events = new QueueEvents(queue.name, { connection: redis });
    // Both reconnect by themselves. Every job that is waited for adds listeners.
    queue.setMaxListeners(0).on("error", () => {});
    events.setMaxListeners(0).on("error", () => {});
    await events.waitUntilReady();
    const watch = setInterval(() => this.#readRoster(redis).catch(() => {}), HEARTBEAT_MS).unref();
    this.#closing.signal.addEventListener("abort", () => clearInterval(watch));
    this.#farm = {
      redis,
      queue,
      events,
      installation: { program: `gymbal worker on ${host}`, environment, containment },
    };
    return this.#farm;
  }

  /** One of the largest group of like machines. Jobs go to that group alone from then on. */
  #awaitMachine(redis: Redis): Promise<Machine> {
    const { chores, env } = this.#options;
    const wanted = env.GYMBAL_QUEUE_MATCH ?? "";
    const kindOf = ({ environment }: Machine): string => `${environment.blender} ${environment.device}`;
    return chores.run(null, async (report) => {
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

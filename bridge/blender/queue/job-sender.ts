import { randomUUID } from "node:crypto";
import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { deserialize } from "node:v8";
import { Queue, QueueEvents } from "bullmq";
import type { Redis } from "ioredis";
import { LRUCache } from "lru-cache";
import { abortable, KeyedMutex } from "../../support/async.ts";
import { InputError, messageOf, SetupError } from "../../support/errors.ts";
import { hashFile } from "../../support/hash.ts";
import { packagePath } from "../../support/paths.ts";
import type { Job, JobOptions, JobResult } from "../job.ts";
import { PRIORITY } from "../priority.ts";
import { payloadConnection } from "./connection.ts";
import { dropPayload, getPayload, KEPT_SECONDS, PayloadLost, putPayload, renewPayload } from "./payloads.ts";
import { BUILT_IN_TASKS, type JobReply, type QueuedJob } from "./queued-job.ts";

/** In BullMQ a lower number goes first, from 1. */
const ORDINARY_PRIORITY = 100;
const KEPT_JOB = { age: 600 };
/** How often a sender polls its job's state. A restarted Redis sends no event for a job that it has lost. */
const POLL_MS = 2000;
const MOST_SENDS = 5;
const KNOWN_HASHES = 10_000;

/** Sends jobs with their files to one queue, and again if Redis loses them. */
export class JobSender {
  readonly #payloads: Redis;
  readonly #queue: Queue<QueuedJob>;
  readonly #events: QueueEvents;
  /** By job: tells its sender that it has ended. */
  readonly #waiting = new Map<string, () => void>();
  readonly #hashes = new LRUCache<string, Promise<string>, string>({
    max: KNOWN_HASHES,
    memoMethod: (_stamp, _stale, { context: path }) => hashFile(path),
  });
  readonly #uploads = new KeyedMutex();

  constructor(redis: Redis, name: string) {
    this.#payloads = payloadConnection(redis);
    // Both reconnect by themselves.
    this.#queue = new Queue<QueuedJob>(name, { connection: redis }).on("error", () => {});
    this.#events = new QueueEvents(name, { connection: redis }).on("error", () => {});
    for (const ending of ["completed", "failed"] as const)
      this.#events.on(ending, ({ jobId }: { jobId: string }) => this.#waiting.get(jobId)?.());
  }

  get underWay(): number {
    return this.#waiting.size;
  }

  async ready(): Promise<void> {
    await this.#events.waitUntilReady();
  }

  /** `paths` are the scene and the files that it names. */
  async send(job: Job, paths: string[], options: JobOptions & { signal: AbortSignal }): Promise<JobResult> {
    for (let sends = 1; ; sends++) {
      try {
        return await abortable(this.#sendOnce(job, paths, options), options.signal);
      } catch (error) {
        if (options.signal.aborted || error instanceof InputError) throw error;
        if (!(error instanceof PayloadLost))
          throw new SetupError(`The queue's workers could not do a job: ${messageOf(error)}`);
        if (sends === MOST_SENDS)
          throw new SetupError(
            `Redis lost a job ${sends} times. Set its maxmemory-policy to noeviction, and resume.`,
          );
      }
    }
  }

  async close(): Promise<void> {
    // Closing politely would wait for a Redis that is down.
    await Promise.race([
      Promise.allSettled([this.#events.close(), this.#queue.close()]),
      sleep(2000, null, { ref: false }),
    ]);
    this.#payloads.disconnect();
  }

  async #sendOnce(
    job: Job,
    paths: string[],
    options: JobOptions & { signal: AbortSignal },
  ): Promise<JobResult> {
    const { timeoutSeconds = null, priority = PRIORITY.search, signal } = options;
    const files = await this.#upload(paths);
    const scriptFiles = await this.#upload(Object.values(job.beside?.files ?? {}));
    const pythonPath = job.pythonPath?.map((path) => (path === packagePath("tasks") ? BUILT_IN_TASKS : path));
    const data: QueuedJob = { job: { ...job, pythonPath }, files, scriptFiles, timeoutSeconds };
    const jobId = randomUUID();
    const keeping = { removeOnComplete: KEPT_JOB, removeOnFail: KEPT_JOB };
    const hashes = Object.values({ ...files, ...scriptFiles });
    const renew = () => Promise.allSettled(hashes.map((hash) => renewPayload(this.#payloads, hash)));
    signal.throwIfAborted();
    const renewing = setInterval(renew, (KEPT_SECONDS * 1000) / 4).unref();
    const ended = new Promise<void>((resolve) => this.#waiting.set(jobId, resolve));
    try {
      await this.#queue.add("render", data, {
        jobId,
        priority: ORDINARY_PRIORITY - priority,
        attempts: 3,
        ...keeping,
      });
      await this.#awaitCompletion(jobId, ended, signal);
      const reply: JobReply = deserialize((await getPayload(this.#payloads, jobId)).bytes);
      if ("lost" in reply) throw new PayloadLost();
      if ("refusal" in reply) throw new InputError(reply.refusal);
      return reply.result;
    } finally {
      clearInterval(renewing);
      this.#waiting.delete(jobId);
      void Promise.allSettled([this.#queue.remove(jobId), dropPayload(this.#payloads, jobId)]);
    }
  }

  async #awaitCompletion(jobId: string, ended: Promise<void>, signal: AbortSignal): Promise<void> {
    for (let hasEvent = false; ; ) {
      const poll = sleep(POLL_MS, false, { ref: false });
      // The event comes once. After it, only the poll is left to wait for.
      if (hasEvent) await abortable(poll, signal);
      else hasEvent = await abortable(Promise.race([ended.then(() => true), poll]), signal);
      const state = await this.#queue.getJobState(jobId);
      if (state === "completed") return;
      if (state === "unknown") throw new PayloadLost();
      if (state === "failed") throw new Error((await this.#queue.getJob(jobId))?.failedReason);
    }
  }

  async #upload(paths: string[]): Promise<QueuedJob["files"]> {
    const files: QueuedJob["files"] = {};
    for (const path of paths) {
      const status = await stat(path).catch(() => null);
      if (!status?.isFile()) continue;
      const stamp = `${path} ${status.size} ${status.mtimeMs}`;
      const hash = await this.#hashes.memo(stamp, { context: path });
      // Many jobs may need the same scene at once.
      await this.#uploads.run(hash, async () => {
        if (!(await renewPayload(this.#payloads, hash))) await putPayload(this.#payloads, hash, { path });
      });
      files[path] = hash;
    }
    return files;
  }
}

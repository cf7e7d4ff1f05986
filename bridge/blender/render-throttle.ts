import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import PQueue from "p-queue";
import { hashOf } from "../support/hash.ts";
import { camerasOf, type Job, type JobOptions, type JobResult } from "./job.ts";
import { PRIORITY } from "./priority.ts";

/** A job that kept this share of the cores busy leaves no room for another. */
const FULL = 0.85;
/** A job that takes so many times as long as expected may hang, and holds up the others no longer. */
const OVERDUE = 2;
const KNOWN_KINDS = 100;

/**
 * Candidates whose renders fill the cores go one at a time. Side by side they take longer in all, and the first is
 * seen later. Nobody who waits at the screen queues here.
 */
export class RenderThrottle {
  readonly #cores: number;
  readonly #queue = new PQueue({ concurrency: 1 });
  /** For the scenes and settings that were seen to fill the cores. */
  readonly #msAView = new LRUCache<string, number>({ max: KNOWN_KINDS });

  constructor(cores: number) {
    this.#cores = cores;
  }

  get queued(): number {
    return this.#queue.size;
  }

  async run(
    job: Job,
    { priority = PRIORITY.search }: JobOptions,
    work: () => Promise<JobResult>,
  ): Promise<JobResult> {
    const kind = hashOf(job.scene, job.settings);
    const views = camerasOf(job).length;
    const expectedMs =
      job.author === "candidate" && priority <= PRIORITY.search ? views * (this.#msAView.get(kind) ?? 0) : 0;
    const result = await (expectedMs > 0 ? this.#enqueue(work, priority, expectedMs) : work());
    if (views > 0 && (result.cpuMs ?? 0) > FULL * this.#cores * result.totalMs)
      this.#msAView.set(kind, result.totalMs / views);
    return result;
  }

  #enqueue(work: () => Promise<JobResult>, priority: number, expectedMs: number): Promise<JobResult> {
    return new Promise((resolve, reject) => {
      const turn = () =>
        Promise.race([work().then(resolve, reject), sleep(OVERDUE * expectedMs, null, { ref: false })]);
      void this.#queue.add(turn, { priority });
    });
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import PQueue from "p-queue";
import { hashOf } from "../support/hash.ts";
import { camerasOf, type Job, type JobOptions, type JobResult } from "./job.ts";
import { PRIORITY } from "./priority.ts";

/** A job that kept this share of the cores busy leaves no room for another. */
const FULL = 0.85;
const KNOWN_KINDS = 100;

/**
 * Lets candidates take turns if their renders use all cores, so that the first result comes sooner. A turn lasts as
 * long as the renders are expected to. So the next job runs its script, on one core, while the last view renders.
 * Interactive jobs bypass this queue.
 */
export class RenderThrottle {
  readonly #cores: number;
  readonly #queue = new PQueue({ concurrency: 1 });
  /** Milliseconds for each view, by scene and settings. Only those whose renders use all cores are listed. */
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
      this.#msAView.set(kind, result.renderMs / views);
    return result;
  }

  #enqueue(work: () => Promise<JobResult>, priority: number, expectedMs: number): Promise<JobResult> {
    return new Promise((resolve, reject) => {
      const turn = () =>
        Promise.race([work().then(resolve, reject), sleep(expectedMs, null, { ref: false })]);
      void this.#queue.add(turn, { priority });
    });
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import PQueue from "p-queue";
import { abortable, memo } from "../support/async.ts";

/** Rate limits reject at once, so a request that has lasted this long counts as accepted. */
const ACCEPTED_AFTER_MS = 1000;

/**
 * The wait that all queries to one service share after a rate limit. When it ends, the oldest query goes alone,
 * and each one that is let in makes room for two more, as in TCP's slow start.
 */
export class CoolDown {
  static readonly #byService = new Map<string, CoolDown>();
  readonly #queue = new PQueue();
  #queries = 0;
  #holds = 0;
  #until = 0;
  #timer: NodeJS.Timeout | undefined;
  #cause = "";

  /** Runs one query, with all its tries. A cool-down ends early when no query is left to wait for it. */
  static async share<Result>(
    service: string,
    query: (coolDown: CoolDown) => Promise<Result>,
  ): Promise<Result> {
    const coolDown = memo(CoolDown.#byService, service, () => new CoolDown());
    coolDown.#queries++;
    try {
      return await query(coolDown);
    } finally {
      if (--coolDown.#queries === 0) {
        clearTimeout(coolDown.#timer);
        CoolDown.#byService.delete(service);
      }
    }
  }

  /** Why a try that came now would wait, and for at least how long. Null if it would go at once. */
  get wait(): { cause: string; ms: number } | null {
    const { isPaused, pending, concurrency } = this.#queue;
    if (!isPaused && pending < concurrency) return null;
    return { cause: this.#cause, ms: Math.max(0, this.#until - performance.now()) };
  }

  /** Holds back every try that has not begun. */
  hold(ms: number, cause: string): void {
    this.#cause = cause;
    this.#holds++;
    this.#queue.pause();
    this.#queue.concurrency = 1;
    this.#until = Math.max(this.#until, performance.now() + ms);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#queue.start(), Math.ceil(this.#until - performance.now()));
  }

  /** Makes one try when its turn comes. A try that meets a rate limit must call `hold` before it ends. */
  admit<Result>(askedAt: number, signal: AbortSignal, attempt: () => Promise<Result>): Promise<Result> {
    const admitted = new Promise<Result>((resolve, reject) => {
      const turn = async (): Promise<void> => {
        if (signal.aborted) return;
        const holds = this.#holds;
        await Promise.race([attempt().then(resolve, reject), sleep(ACCEPTED_AFTER_MS, null, { ref: false })]);
        if (holds === this.#holds) this.#queue.concurrency++;
      };
      void this.#queue.add(turn, { priority: -askedAt });
    });
    return abortable(admitted, signal);
  }
}

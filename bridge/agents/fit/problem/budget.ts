/** Number of remaining evaluations above which a search uses its more thorough variants. */
const AMPLE = 150;
/** Safety factor on a draft's usual duration, when deciding whether queued drafts will finish before the deadline. */
const MARGIN = 3;
const PACE_WINDOW = 24;
/**
 * A value may make a scene huge, so a draft has a timeout: the largest of a share of the total time, a multiple of the
 * slowest draft, and a minimum. It grows after each timeout.
 */
const TIMEOUT = { ofTime: 0.06, ofSlowest: 3, leastSeconds: 5, growth: 1.5 };
const DEADLINE_CHECK_MS = 250;

export interface Limits {
  /** One for each view. */
  renders?: number;
  /** A function, because the estimate of the time reserved for the end improves during the search. */
  secondsLeft?: () => number;
}

/** What stops one draft of a timed search. */
export interface DraftLimits {
  signal?: AbortSignal;
  timeoutSeconds?: number;
}

/** The stopping rule: a limit on renders, on time, or on both. */
export class Budget {
  /** One for each view. */
  renders = 0;
  #evaluations = 0;
  #lastFinish = 0;
  #intervals: number[] = [];
  /** In seconds, of the drafts that gave pictures. */
  #slowest = 0;
  #timeouts = 0;
  readonly #pending = new Set<Promise<unknown>>();
  readonly #began = Date.now();
  readonly #limits: Required<Limits>;

  constructor({ renders = Infinity, secondsLeft = () => Infinity }: Limits) {
    this.#limits = { renders, secondsLeft };
  }

  get secondsLeft(): number {
    return this.#limits.secondsLeft();
  }

  /** Recent mean of the seconds between finished drafts. */
  get pace(): number {
    return this.#intervals.reduce((sum, seconds) => sum + seconds, 0) / this.#intervals.length || 0;
  }

  /** Like `pace`, without the slowest quarter, which may have had to start Blender or open the scene. */
  get usualPace(): number {
    const quicker = this.#intervals
      .toSorted((a, b) => a - b)
      .slice(0, Math.ceil(0.75 * this.#intervals.length - 0.5));
    return quicker.reduce((sum, seconds) => sum + seconds, 0) / quicker.length || 0;
  }

  /** The share that is gone. The search stops at 1. */
  get used(): number {
    const [elapsed, left] = [(Date.now() - this.#began) / 1000, this.secondsLeft];
    return Math.max(
      this.renders / this.#limits.renders,
      left > this.pace / 2 ? elapsed / (elapsed + left) : 1,
    );
  }

  /** Estimated from the overall pace, or from the recent one if that is slower. */
  get evaluationsLeft(): number {
    const inTime = Math.max(0, this.secondsLeft) / this.usualPace || 0;
    return Math.min(inTime, (this.#evaluations * (1 - this.used)) / Math.max(1e-9, this.used));
  }

  get ample(): boolean {
    return this.evaluationsLeft > AMPLE;
  }

  /** Counts the evaluation of one point. */
  charge(views: number): void {
    this.renders += views;
    this.#evaluations++;
  }

  /** The scene may only have been slow to open, so later drafts get longer. */
  noteTimeout(): void {
    this.#timeouts++;
  }

  /** Runs a draft, or gives null once the budget is spent. Near a deadline it waits its turn, so no backlog overruns it. */
  async admit<Result>(draft: (limits: DraftLimits) => Promise<Result>): Promise<Result | null> {
    const pending = this.#pending;
    while (pending.size > 0 && (pending.size + 1) * this.pace * MARGIN > this.secondsLeft)
      await Promise.race(pending).catch(() => {});
    if (this.used >= 1) return null;
    const seconds = (Date.now() - this.#began) / 1000 + this.secondsLeft;
    if (seconds === Infinity) return this.time(() => draft({}));
    const { ofTime, ofSlowest, leastSeconds, growth } = TIMEOUT;
    const timeoutSeconds =
      growth ** this.#timeouts * Math.max(ofTime * seconds, ofSlowest * this.#slowest, leastSeconds);
    const deadline = new AbortController();
    // Polled, because the run's clock stops during a pause.
    const timer = setInterval(() => this.secondsLeft < 0 && deadline.abort(), DEADLINE_CHECK_MS);
    try {
      return await this.time(() => draft({ signal: deadline.signal, timeoutSeconds }));
    } catch (error) {
      if (deadline.signal.aborted) return null;
      throw error;
    } finally {
      clearInterval(timer);
    }
  }

  /** Runs a draft regardless of the budget, and updates the pace. A draft that fails gives null. */
  async time<Result>(draft: () => Promise<Result>): Promise<Result> {
    const began = Date.now();
    const running = draft();
    this.#pending.add(running);
    const result = await running.finally(() => this.#pending.delete(running));
    const seconds = (Date.now() - Math.max(began, this.#lastFinish)) / 1000;
    this.#lastFinish = Date.now();
    if (result === null) return result;
    this.#intervals = [...this.#intervals.slice(1 - PACE_WINDOW), seconds];
    this.#slowest = Math.max(this.#slowest, seconds);
    return result;
  }
}

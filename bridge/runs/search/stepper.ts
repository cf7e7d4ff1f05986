import { type Breakpoint, STAGES, type Stage } from "../../protocol/control.ts";

interface Waiter {
  stage: Stage;
  release(): void;
}

/** Holds a search between its stages. Work that has begun, such as a paid query, is never cut short. */
export class Stepper {
  paused = false;
  breakpoints: Breakpoint[] = [];
  /** Why it paused, if the user did not ask for it. */
  reason: string | null = null;
  #waiters: Waiter[] = [];
  /** Stages of this iteration that were stepped into. Slower siblings follow through them. */
  readonly #entered = new Set<Stage>();
  /** A step that was asked for while nothing was held yet. */
  #owedStep = false;
  #pauseAfterIteration = false;
  /**
   * The nodes, matches and turns that have had a reply in this step. Any further query of theirs, such as a second
   * attempt, takes a step of its own. Null from a pause until the next step, when no query may go at all.
   */
  #answered: Set<string> | null = null;
  readonly #onChange: () => void;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** The stage that a step would run. */
  get next(): Stage | null {
    return STAGES.find((stage) => this.#waiters.some((waiter) => waiter.stage === stage)) ?? null;
  }

  /** Resolves when `stage` may begin. */
  async hold(stage: Stage, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (stage === "brainstorm") this.#entered.clear();
    if (stage === "comparison" && this.breakpoints.includes("verdict")) this.paused = true;
    if (stage === "call" && this.breakpoints.includes("call")) this.paused = true;
    if (!this.paused || this.#entered.has(stage)) return;
    await new Promise<void>((resolve, reject) => {
      const leave = (): void => {
        this.#waiters = this.#waiters.filter((other) => other !== waiter);
        signal.removeEventListener("abort", abort);
      };
      const abort = (): void => {
        leave();
        reject(signal.reason);
      };
      const release = (): void => {
        leave();
        resolve();
      };
      const waiter = { stage, release };
      signal.addEventListener("abort", abort);
      this.#waiters.push(waiter);
      if (this.#owedStep) this.step();
      else this.#onChange();
    });
  }

  /** Resolves when `subject` may ask a query. One step buys it one round: those that it asks before any reply. */
  async holdQuery(subject: string, signal: AbortSignal): Promise<void> {
    if (this.#answered?.has(subject) ?? true) await this.hold("query", signal);
  }

  /** Call just before a query is sent, and call the result when its reply has come. */
  async beginQuery(subject: string, signal: AbortSignal): Promise<() => void> {
    signal.throwIfAborted();
    if (!this.#answered) await this.hold("query", signal);
    const answered = this.#answered;
    return () => answered?.add(subject);
  }

  pause(reason: string | null = null): void {
    this.paused = true;
    this.reason = reason;
    this.#owedStep = this.#pauseAfterIteration = false;
    this.#entered.clear();
    this.#answered = null;
    this.#onChange();
  }

  resume(): void {
    const comparisons = this.#waiters.filter(({ stage }) => stage === "comparison");
    const held = this.breakpoints.includes("verdict") ? comparisons.slice(1) : [];
    this.paused = held.length > 0;
    this.#owedStep = false;
    this.#release(this.#waiters.filter((waiter) => !held.includes(waiter)));
  }

  /** Runs the next stage: for all candidates at once, but comparisons one by one. */
  step(): void {
    const stage = this.next;
    this.paused = true;
    this.#owedStep = stage === null;
    if (stage === "edit" || stage === "render") this.#entered.add(stage);
    const ready = this.#waiters.filter((waiter) => waiter.stage === stage);
    this.#release(stage === "comparison" ? ready.slice(0, 1) : ready);
  }

  stepIteration(): void {
    this.#pauseAfterIteration = true;
    this.resume();
  }

  iterationFinished(): void {
    if (this.#pauseAfterIteration) this.pause();
  }

  candidateFailed(node: string): void {
    if (this.breakpoints.includes("failure")) this.pause(`Candidate ${node} failed.`);
  }

  #release(waiters: Waiter[]): void {
    this.reason = null;
    if (waiters.length > 0) this.#answered = new Set();
    for (const waiter of waiters) waiter.release();
    this.#onChange();
  }
}

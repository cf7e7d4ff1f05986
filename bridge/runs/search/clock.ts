import type { RunClock } from "../../agents/agent.ts";
import type { Rendering } from "../../protocol/evaluation.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { Scorer } from "../../scoring/scorer.ts";
import type { Recorder } from "../recorder.ts";

/** Times a run and its costly steps, so that a generator can plan to end within the run's `minutes`. */
export class Clock implements RunClock {
  readonly #waits = new Set<string>();
  /** Seconds up to `#since`, from when the clock has been running. */
  #counted = 0;
  #since = Date.now();
  readonly #seconds = { view: 0, score: 0, verdict: 0, afterSearch: 0 };
  #views = 0;
  #rounds = 0;

  elapsed(): number {
    return this.#counted + (this.#waits.size > 0 ? 0 : (Date.now() - this.#since) / 1000);
  }

  perCandidate(): number {
    const { view, score, verdict } = this.#seconds;
    return view * this.#views + Math.max(score, verdict * this.#rounds);
  }

  afterSearch(): number {
    return this.#seconds.afterSearch;
  }

  /** The clock stands still while the run waits for anything. */
  setWaiting(reason: string, waiting: boolean): void {
    [this.#counted, this.#since] = [this.elapsed(), Date.now()];
    if (waiting) this.#waits.add(reason);
    else this.#waits.delete(reason);
  }

  /** Takes its first estimates from the start script. `final` scores the result of a search on drafts. */
  async prepare({ log, scorer }: Recorder, final: Scorer | null, signal: AbortSignal): Promise<void> {
    this.#views = scorer.info.cameras.length;
    this.#rounds = Math.ceil(Math.log2(log.state.config.breadth + 1));
    this.#seconds.view = await secondsPerView(scorer, log.state.nodes.get(START_NODE)?.rendering, signal);
    if (final)
      this.#seconds.afterSearch =
        this.#views * (await secondsPerView(final, await final.renderStart(signal), signal));
  }

  /** A render from the cache took no time, and says nothing. */
  noteRender({ totalMs, views }: Rendering): void {
    if (totalMs > 0 && views.length > 0) this.#seconds.view = totalMs / 1000 / views.length;
  }

  /** Records the longest time seen, since a repeated script is served from the cache and takes none. */
  async time<Result>(step: "score" | "verdict", work: Promise<Result>): Promise<Result> {
    const began = this.elapsed();
    const result = await work;
    this.#seconds[step] = Math.max(this.#seconds[step], this.elapsed() - began);
    return result;
  }
}

/** If the start's render came from the cache, this uses an earlier run's timing, or else times one new view. */
async function secondsPerView(
  { scene, settings, info }: Scorer,
  start: Rendering | null | undefined,
  signal: AbortSignal,
): Promise<number> {
  const measured = start?.totalMs ? start.totalMs / 1000 / start.views.length : null;
  const job = {
    kind: "render" as const,
    script: scene.task.startScript,
    settings,
    cameras: info.cameras.slice(0, 1),
  };
  const stored = await scene.cached(
    ["seconds per view", settings],
    async () => measured ?? (await scene.run(job, { signal })).totalMs / 1000,
  );
  return measured ?? stored;
}

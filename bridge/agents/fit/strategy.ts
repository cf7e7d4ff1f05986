import { isDeepStrictEqual } from "node:util";
import { CoordinateSearch } from "./global/coordinate-search.ts";
import { Restarts } from "./global/restart.ts";
import { LocalSearch, STALLED } from "./least-squares/local-search.ts";
import { polish } from "./least-squares/polish.ts";
import { Relocation } from "./pose/relocation.ts";
import { type Calibrator, isHidden } from "./problem/calibration.ts";
import type { Draft } from "./problem/drafts.ts";
import type { Move, Problem, Sample } from "./problem/objective.ts";
import type { Screening } from "./problem/screening.ts";
import type { Variable } from "./problem/variables.ts";

/** Shares of the start's error at which a search ends: `visible` with a fixed number of renders, `exact` otherwise. */
export const TARGET = { visible: 0.005, exact: 0.0003 };
/** Below this share of the start's error, only descent and polishing help. */
const NEARLY_CONVERGED = 0.002;
/**
 * A stalled descent is blamed on draft noise if its error is below `ofCalibration` times the calibration's, and also
 * below either `ofStart` times the start's error or `ofDrafts` times the measured noise.
 */
const NOISE = { ofCalibration: 0.2, ofStart: 0.05, ofDrafts: 5 };
/** A loss below this is rounding to 8 bits. */
const NEGLIGIBLE_LOSS = 1e-8;
/** Rounds in a row: with little gain, for a local minimum, and with no new render, for the end of the search. */
const PATIENCE = { stalled: 2, idle: 8 };
/** Above `atOnce` of the start's error, each kind of restart comes before any jump. None runs below `least`. */
const RESTART = { atOnce: 0.02, least: 0.005, evaluations: 120 };
/** Polishing starts at `below` of the start's error. After a poor result it waits for the error to fall by `again`. */
const POLISH = { below: 0.15, again: 0.5, evaluations: 30 };
const REFINING_EVALUATIONS = 20;
/** The share of the budget after which values that were not guessed are searched too. */
const GUESSES_SHARE = 0.5;
/** After a jump that multiplies the loss by more than this, the error is small enough for descent alone. */
const HOPELESS = 2.5;

export interface StrategyOptions {
  /** How many variables try distant values each time that descent stalls. */
  jumps: number;
  /** The search ends at this share of the start's error. */
  target: number;
  /** Whether there is time for an optional full render now. */
  affordsFullRender(): boolean;
}

type Options = StrategyOptions & { calibrator: Calibrator; screening: Screening };

/**
 * Variable neighbourhood search (Mladenović and Hansen, 1997). It decides which method runs next: relocation, then
 * descent, and where that stalls, jumps, restarts or polishing.
 */
export class Strategy {
  best: Sample;
  readonly #problem: Problem;
  readonly #options: Options;
  readonly #relocation: Relocation;
  readonly #jumps: CoordinateSearch;
  readonly #restarts: Restarts;
  #search: LocalSearch;
  /** Searched first, since right values would make up for them. Empty once that is done, or if all are guessed. */
  #guesses: Variable[];
  #rounds = { begun: false, stalled: 0, idle: 0 };
  #polishBelow = POLISH.below;

  constructor(problem: Problem, options: Options) {
    const { variables, anchor } = problem.objective;
    this.best = anchor;
    this.#problem = problem;
    this.#options = options;
    this.#relocation = new Relocation(problem);
    this.#jumps = new CoordinateSearch(problem);
    this.#restarts = new Restarts(problem);
    this.#search = new LocalSearch(problem);
    this.#guesses = variables.every(({ guessed }) => guessed)
      ? []
      : variables.filter(({ guessed }) => guessed);
  }

  /** The best point's, as a share of the start's. */
  get error(): number {
    return this.#problem.objective.leftAt(this.best);
  }

  /** Renders the best point at full quality, and chooses drafts anew. False where that fails. */
  async recalibrate(): Promise<boolean> {
    const { objective } = this.#problem;
    const { draft } = objective.calibration;
    const anchor = objective.recalibrate(await this.#options.calibrator.at(this.best.point));
    this.best = anchor ?? this.best;
    if (objective.calibration.draft !== draft) this.#draftsChanged();
    return anchor !== null;
  }

  /** Yields what each move did, once `best` has its result. The moves end early where a new calibration is due. */
  async *moves(): AsyncGenerator<string> {
    const { objective, budget } = this.#problem;
    const rounds = this.#rounds;
    const unfinished = () => budget.used < 1 && this.best.loss > NEGLIGIBLE_LOSS && this.error > TARGET.exact;
    if (unfinished() && !rounds.begun) {
      rounds.begun = true;
      // First, because descent would lead a misplaced object out of sight rather than to its place.
      yield* this.#leap(await this.#relocation.relocate(this.best.point));
    }
    while (unfinished() && this.#guesses.length > 0) {
      const before = this.error;
      yield* this.#round(this.#guesses, true);
      if (this.error > STALLED * before || budget.used > GUESSES_SHARE) this.#guesses = [];
    }
    while (unfinished() && rounds.idle < PATIENCE.idle) {
      const [before, { renders }] = [this.error, budget];
      // While an object is misplaced, jumps would only move the others to make up for it.
      const relocating = this.#relocation.unfinished;
      const waiting = relocating || this.#needsCalibration || this.#needsRestart || this.#needsPolish;
      yield* this.#round(objective.variables, !waiting && before > NEARLY_CONVERGED);
      rounds.idle = budget.renders === renders ? rounds.idle + 1 : 0;
      if (this.error > 0.5 * before && this.#needsCalibration) {
        if (await this.#goOnWithFinestDrafts()) continue;
        return;
      }
      if (!this.#search.complete) continue;
      if (relocating && this.error > 0.7 * before)
        yield* this.#leap(await this.#relocation.relocate(this.best.point));
      rounds.stalled = this.error > 0.93 * before ? rounds.stalled + 1 : 0;
      if (relocating || this.error < STALLED * before) continue;
      if (await this.#options.screening.wake(this.best)) continue;
      // A restart is too dear to run on an old calibration. And only a new one shows what a picture leaves unexplained.
      const isStale = this.error < STALLED * objective.calibration.left;
      if (isStale && (this.#needsRestart || !objective.loss.isExact)) return;
      if (this.#needsFinerDrafts && (await this.#takeFinerDrafts("next"))) continue;
      if (this.#needsRestart) yield* this.#restart();
      else if (this.#needsPolish) yield* this.#polish();
      if (rounds.stalled >= PATIENCE.stalled && before < NEARLY_CONVERGED) return;
    }
  }

  /** One descent, and some jumps if it gained little. */
  async *#round(variables: Variable[], mayJump: boolean): AsyncGenerator<string> {
    const [from, search] = [this.best, this.#search];
    yield* this.#take({ what: "Followed the slopes", outcome: await search.round(from, variables) });
    if (!mayJump || !search.complete || this.best.loss < STALLED * from.loss) return;
    // Restarts search real numbers better. A jump would mostly let a right one make up for a wrong one.
    const isDiscrete = ({ increment, parameter }: Variable) => increment > 0 || parameter.kind === "angle";
    const jumping =
      this.#restarts.turns > 1 && this.#problem.objective.loss.isInPlace && this.#affordsRestart
        ? variables.filter(isDiscrete)
        : variables;
    for (let left = this.#options.jumps; left > 0 && this.#problem.budget.used < 1; left--) {
      const move = await this.#jumps.next(jumping, search.jacobian.columns, this.best);
      yield* this.#take(move);
      if (move && move.outcome.loss > HOPELESS * this.best.loss) break;
    }
  }

  async *#take(move: Move | null): AsyncGenerator<string> {
    if (!move) return;
    const isGain = move.outcome.loss < this.best.loss;
    this.best = isGain ? await this.#relocation.guard(this.best, move.outcome) : this.best;
    yield move.what;
  }

  /** Takes a long move, after which the Jacobian no longer holds. */
  async *#leap(move: Move | null): AsyncGenerator<string> {
    if (move && move.outcome.loss < this.best.loss) this.#search = new LocalSearch(this.#problem);
    yield* this.#take(move);
  }

  get #needsCalibration(): boolean {
    const { left, noise } = this.#problem.objective.calibration;
    const floor = Math.min(Math.max(NOISE.ofStart, NOISE.ofDrafts * noise), NOISE.ofCalibration * left);
    return this.error < Math.max(floor, this.#options.target);
  }

  /** They stand in for a new calibration where full renders are too slow. Says whether the search goes on with them. */
  async #goOnWithFinestDrafts(): Promise<boolean> {
    const { target, affordsFullRender } = this.#options;
    const isOfUse = this.error >= target && this.#problem.budget.evaluationsLeft >= REFINING_EVALUATIONS;
    return isOfUse && !affordsFullRender() && (await this.#takeFinerDrafts("finest")) && this.error > target;
  }

  /** Only if the finest have the run's own settings. Otherwise polishing gets further. */
  get #needsFinerDrafts(): boolean {
    // After a restart has been tried on the cheap drafts, switch at a lower level of noise.
    const margin = this.#restarts.turns > 0 ? 3 : 1;
    const hasExact = this.#options.calibrator.drafts.some((draft) => this.#isExact(draft));
    return hasExact && isHidden(this.error / margin, this.#problem.objective.calibration);
  }

  async #takeFinerDrafts(how: "next" | "finest"): Promise<boolean> {
    const { objective } = this.#problem;
    const calibration = await this.#options.calibrator.finer(objective.calibration, how);
    const outcome = await objective.switchDrafts(calibration, this.best.point);
    this.best = outcome ?? this.best;
    if (outcome) this.#draftsChanged();
    return outcome !== null;
  }

  #draftsChanged(): void {
    this.#search = new LocalSearch(this.#problem);
    this.#polishBelow = POLISH.below;
    this.#rounds.stalled = 0;
  }

  /** Drafts with the run's own settings are nearly identical to full renders, and much faster. */
  #isExact({ settings }: Draft): boolean {
    return isDeepStrictEqual(settings, this.#problem.objective.renderer.settings);
  }

  get #needsPolish(): boolean {
    const { objective, budget } = this.#problem;
    const affordable = this.#options.affordsFullRender() && budget.evaluationsLeft > POLISH.evaluations;
    return affordable && this.error < this.#polishBelow && !this.#isExact(objective.calibration.draft);
  }

  async *#polish(): AsyncGenerator<string> {
    const { outcome, left } = await polish(this.#problem, this.#options, this.#search.jacobian, this.best);
    this.best = outcome;
    if (left < 0.75) this.#rounds.stalled = 0;
    else this.#polishBelow = POLISH.again * this.error;
    if (left < 0.3) this.#search = new LocalSearch(this.#problem);
    yield "Polished on full renders";
  }

  get #needsRestart(): boolean {
    const isDue =
      this.#rounds.stalled >= PATIENCE.stalled || (this.#restarts.hasUntried && this.error > RESTART.atOnce);
    return isDue && this.#affordsRestart;
  }

  get #affordsRestart(): boolean {
    return this.error > RESTART.least && this.#problem.budget.evaluationsLeft > RESTART.evaluations;
  }

  async *#restart(): AsyncGenerator<string> {
    const before = this.best;
    this.#rounds.stalled = 0;
    if (this.#restarts.turns > 0) yield* this.#leap(await this.#relocation.relocate(before.point));
    if (this.best === before)
      yield* this.#leap(await this.#restarts.next(this.#search.jacobian.columns, before));
  }
}

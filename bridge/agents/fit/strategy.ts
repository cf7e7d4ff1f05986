import { isDeepStrictEqual } from "node:util";
import { LocalSearch, type Move, type SearchOptions } from "./global/local-search.ts";
import { Restarts } from "./global/restart.ts";
import { polish } from "./least-squares/polish.ts";
import { HidingGuard } from "./pose/hiding.ts";
import { Relocation } from "./pose/relocation.ts";
import { type Calibrator, isHidden } from "./problem/calibration.ts";
import type { Draft } from "./problem/drafts.ts";
import type { Sample } from "./problem/objective.ts";
import type { Problem } from "./problem/problem.ts";
import type { Renderer } from "./problem/renderer.ts";
import type { Screening } from "./problem/screening.ts";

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
/** Number of consecutive rounds with little gain that count as a local minimum. */
const PATIENCE = 2;
/**
 * While the error is above `atOnce` of the start's error, the first `methods` restart methods are tried before any jump. A
 * restart needs an error above `least`, and more than `evaluations` left.
 */
const RESTART = { methods: 2, atOnce: 0.02, least: 0.005, evaluations: 120 };
/**
 * Polishing starts below the share `below` of the start's error. After a poor result it waits until the error falls by the
 * factor `again`.
 */
const POLISH = { below: 0.15, again: 0.5, evaluations: 30 };
const REFINING_EVALUATIONS = 20;
/** The share of the budget after which values that were not guessed are searched too. */
const GUESSES_SHARE = 0.5;

interface StrategyOptions extends SearchOptions {
  screening: Screening;
  renderer: Renderer;
  calibrator: Calibrator;
  target: number;
  affordsFullRender(): boolean;
}

/** Decides which method runs next: relocation, then local search, with polishing and restarts where that stalls. */
export class Strategy {
  readonly #problem: Problem;
  readonly #options: StrategyOptions;
  readonly #search: LocalSearch;
  readonly #relocation: Relocation;
  readonly #guard: HidingGuard;
  readonly #restarts: Restarts;
  /** Searches only the guessed variables. Null once it has finished, or if all or none are guessed. */
  #guessSearch: LocalSearch | null;
  /** Rounds in a row that gained little. */
  #stalls = 0;
  #hasRestarted = false;
  #polishBelow = POLISH.below;
  #begun = false;

  constructor(problem: Problem, options: StrategyOptions) {
    const { renderer, random } = options;
    const { variables } = problem.objective;
    this.#problem = problem;
    this.#options = options;
    this.#search = new LocalSearch(problem, options);
    this.#guard = new HidingGuard(problem.objective);
    this.#restarts = new Restarts(problem, options);
    const guessed = variables.filter((variable) => variable.guessed);
    const isPart = guessed.length > 0 && guessed.length < variables.length;
    this.#guessSearch = isPart ? new LocalSearch(problem, options, guessed) : null;
    this.#relocation = new Relocation(
      problem,
      renderer,
      problem.objective.loss.isInPlace ? variables : [],
      random,
    );
  }

  /** With other drafts, the Jacobian no longer holds, and polishing may get further. */
  draftsChanged(): void {
    this.#search.resetJacobian();
    this.#guessSearch?.resetJacobian();
    this.#polishBelow = POLISH.below;
    this.#stalls = 0;
  }

  /** Each move begins at `best()`, which the caller keeps. They end early where a new calibration is due. */
  async *moves(best: () => Sample): AsyncGenerator<Move> {
    for await (const move of this.#uncheckedMoves(best)) {
      const { outcome, recalibrated } = move;
      const isGain = outcome && !recalibrated && outcome.loss < best().loss;
      yield isGain
        ? { ...move, outcome: await this.#guard.check(this.#relocation.lost, best(), outcome) }
        : move;
    }
  }

  async *#uncheckedMoves(best: () => Sample): AsyncGenerator<Move> {
    const { objective, budget } = this.#problem;
    const error = () => objective.leftAt(best());
    const unfinished = () => budget.used < 1 && best().loss > NEGLIGIBLE_LOSS && error() > TARGET.exact;
    if (!unfinished()) return;

    if (!this.#begun) {
      this.#begun = true;
      // First, because descent would lead a misplaced object out of sight rather than to its place.
      yield* this.#relocate(best);
    }
    // While the guesses are far off, values that are right would move to make up for them.
    while (unfinished() && this.#guessSearch) {
      const before = error();
      yield* this.#guessSearch.round(best);
      if (error() > 0.85 * before || budget.used > GUESSES_SHARE) this.#guessSearch = null;
    }

    while (unfinished() && !this.#search.exhausted) {
      const before = error();
      const nearlyConverged = before < NEARLY_CONVERGED;
      // While an object is misplaced, jumps would only move the others to make up for it.
      const relocating = this.#relocation.unfinished;
      const waiting =
        relocating ||
        this.#needsCalibration(error()) ||
        this.#needsRestart(error()) ||
        this.#needsPolish(error());
      yield* this.#search.round(best, !waiting && !nearlyConverged);
      if (error() > 0.5 * before && this.#needsCalibration(error())) {
        if ((yield* this.#refineDrafts(best())) && error() > this.#options.target) continue;
        return;
      }
      if (!this.#search.complete) continue;
      if (relocating && error() > 0.7 * before) yield* this.#relocate(best);
      this.#stalls = error() > 0.93 * before ? this.#stalls + 1 : 0;
      if (relocating || error() < 0.85 * before) continue;
      if (await this.#options.screening.wake(best())) continue;
      // What a picture leaves unexplained shows only now, and hides how small the rest of the error has become.
      if (!objective.loss.isExact && error() < 0.85 * objective.calibration.left) return;
      const refined = this.#needsFinerDrafts(error()) && (yield* this.#takeFinerDrafts(best(), "next"));
      if (refined && (this.#restarts.needsJacobian || !this.#needsRestart(error()))) continue;
      if (this.#needsRestart(error())) yield* this.#restart(best);
      else if (this.#needsPolish(error())) yield* this.#polish(best());
      if (this.#stalls >= PATIENCE && nearlyConverged) return;
    }
  }

  async *#relocate(best: () => Sample): AsyncGenerator<Move> {
    const move = await this.#relocation.relocate(best().point);
    if (move) yield* this.#longMove(move, best());
  }

  /** An accepted long move invalidates the Jacobian. */
  *#longMove(move: Move, best: Sample): Generator<Move> {
    if (move.recalibrated || (move.outcome?.loss ?? Infinity) < best.loss) this.#search.resetJacobian();
    yield move;
  }

  #needsCalibration(error: number): boolean {
    const { left, noise } = this.#problem.objective.calibration;
    const floor = Math.min(Math.max(NOISE.ofStart, NOISE.ofDrafts * noise), NOISE.ofCalibration * left);
    return error < Math.max(floor, this.#options.target);
  }

  /** Switches to the finest drafts if full renders are too slow for polishing. Returns whether it did. */
  async *#refineDrafts(best: Sample): AsyncGenerator<Move, boolean> {
    const { objective, budget } = this.#problem;
    const { target, affordsFullRender } = this.#options;
    const isOfUse = objective.leftAt(best) >= target && budget.evaluationsLeft >= REFINING_EVALUATIONS;
    return isOfUse && !affordsFullRender() && (yield* this.#takeFinerDrafts(best, "finest"));
  }

  async *#takeFinerDrafts(best: Sample, how: "next" | "finest"): AsyncGenerator<Move, boolean> {
    const { objective } = this.#problem;
    const calibration = await this.#options.calibrator.finer(objective.calibration, how);
    const outcome = await objective.switchDrafts(calibration, best.point);
    if (!outcome) return false;
    this.draftsChanged();
    yield { what: "Took finer drafts", outcome, recalibrated: true };
    return true;
  }

  /** Finer drafts are used only if the finest have the run's own settings. Otherwise polishing gets further. */
  #needsFinerDrafts(error: number): boolean {
    const { objective } = this.#problem;
    // After a restart has been tried on the cheap drafts, switch at a lower level of noise.
    const margin = this.#hasRestarted ? 3 : 1;
    const hasExact = this.#options.calibrator.drafts.some((draft) => this.#isExact(draft));
    return hasExact && isHidden(error / margin, objective.calibration);
  }

  #needsPolish(error: number): boolean {
    const affordable =
      this.#options.affordsFullRender() && this.#problem.budget.evaluationsLeft > POLISH.evaluations;
    return (
      affordable && error < this.#polishBelow && !this.#isExact(this.#problem.objective.calibration.draft)
    );
  }

  async *#polish(from: Sample): AsyncGenerator<Move> {
    const { outcome, left } = await polish(this.#problem, this.#options, this.#search.jacobian, from);
    if (left < 0.75) this.#stalls = 0;
    else this.#polishBelow = POLISH.again * this.#problem.objective.leftAt(outcome);
    if (left < 0.3) this.#search.resetJacobian();
    yield { what: "Polished on full renders", outcome, recalibrated: true };
  }

  #needsRestart(error: number): boolean {
    const due =
      this.#stalls >= PATIENCE || (this.#restarts.turns < RESTART.methods && error > RESTART.atOnce);
    return due && error > RESTART.least && this.#problem.budget.evaluationsLeft > RESTART.evaluations;
  }

  /** Drafts with the run's own settings are nearly identical to full renders, and much faster. */
  #isExact({ settings }: Draft): boolean {
    return isDeepStrictEqual(settings, this.#options.renderer.settings);
  }

  async *#restart(best: () => Sample): AsyncGenerator<Move> {
    const before = best();
    this.#stalls = 0;
    this.#hasRestarted = true;
    if (this.#restarts.turns > 0) yield* this.#relocate(best);
    if (best() !== before) return;
    const move = await this.#restarts.next(this.#search.jacobian.columns, before);
    if (move) yield* this.#longMove(move, before);
  }
}

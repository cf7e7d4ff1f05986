import type { Picture } from "../agent.ts";
import { viewsLoss } from "../distance.ts";
import type { Move, SearchOptions } from "./global/local-search.ts";
import { Calibrator, type CalibratorOptions } from "./problem/calibration.ts";
import { Objective, type Sample } from "./problem/objective.ts";
import { moved, type Point } from "./problem/point.ts";
import { Screening } from "./problem/screening.ts";
import type { Variable } from "./problem/variables.ts";
import { Strategy } from "./strategy.ts";

/** Minimum number of remaining evaluations for a new calibration to be useful. */
const WORTH_CALIBRATING = 6;
const CLEAR_GAIN = 0.9;

export interface OptimiserOptions extends CalibratorOptions, SearchOptions {
  variables: Variable[];
  /** Full renders of the given script, and of the start script, against whose error progress is measured. */
  views: Picture[];
  startViews: Picture[];
  /** Number of renders without a clear gain after which the search stops. */
  patience?: number;
  /** Whether there is time for an optional full render now. */
  affordsFullRender(): boolean;
}

/** Runs the strategy's moves in stages, and keeps the best point. Between stages, that point gets a full render. */
export class Optimiser {
  readonly #options: OptimiserOptions;
  readonly #calibrator: Calibrator;
  readonly #objective: Objective;
  readonly #strategy: Strategy;
  #best: Sample;
  #finished = false;
  /** A full render has shown that the best point is at the target. */
  #isConfirmed = false;
  /** Where the error last fell by a clear share. */
  #lastGain = { error: Infinity, renders: 0 };

  /** Null where the script fails as a draft. */
  static async create(options: OptimiserOptions): Promise<Optimiser | null> {
    const { renderer, loss, variables, views, startViews } = options;
    renderer.reporter.startLoss = await viewsLoss(startViews, renderer.goal);
    const calibrator = new Calibrator(options, await loss.measure(startViews));
    // A value that lies outside its bounds begins at the nearer one.
    const origin = moved(
      new Map(),
      variables.flatMap((each) => (each.low > 0 || each.high < 0 ? [[each, 0] as const] : [])),
    );
    const calibration = await (origin.size > 0 ? calibrator.at(origin) : calibrator.from(origin, views));
    if (!calibration) return null;
    const objective = new Objective(options, variables, calibration);
    const screening = new Screening(objective, renderer.script);
    await screening.wake(objective.anchor);
    const strategy = new Strategy(
      { objective, budget: options.budget },
      { ...options, calibrator, screening },
    );
    return new Optimiser(options, calibrator, objective, strategy);
  }

  private constructor(
    options: OptimiserOptions,
    calibrator: Calibrator,
    objective: Objective,
    strategy: Strategy,
  ) {
    this.#options = options;
    this.#calibrator = calibrator;
    this.#objective = objective;
    this.#strategy = strategy;
    this.#best = objective.anchor;
  }

  get best(): Sample {
    return this.#best;
  }

  /** The budget is spent, the target is reached, or nothing is left to try. */
  get finished(): boolean {
    return this.#finished;
  }

  get reachedTarget(): boolean {
    return this.#isConfirmed || this.#objective.leftAt(this.#best) <= this.#options.target;
  }

  /**
   * Runs one stage, and returns the moves that helped. It ends when drafts lead no further, or at the first clear gain
   * after `share` of the budget is used.
   */
  async advance(share: number): Promise<string[]> {
    const { budget, affordsFullRender } = this.#options;
    const helped: string[] = [];
    if (this.#finished) return helped;
    const error = () => this.#objective.leftAt(this.#best);
    const before = error();
    for await (const move of this.#strategy.moves(() => this.#best)) {
      if (this.#take(move)) helped.push(move.what);
      const hasGained = helped.length > 0 && error() < CLEAR_GAIN * before;
      if (hasGained && budget.used >= share && affordsFullRender()) break;
      if (this.#outOfPatience()) break;
    }
    const goesOn = helped.length > 0 && !this.#outOfPatience() && budget.evaluationsLeft >= WORTH_CALIBRATING;
    this.#finished = !(goesOn && (await this.#recalibrate())) || this.reachedTarget;
    return helped;
  }

  /** The best point by full renders, since drafts can mislead. It may be the starting point. */
  confirmedBest(): Promise<Point> {
    return this.#calibrator.bestWith(this.#best.point);
  }

  #outOfPatience(): boolean {
    const { budget, patience = Infinity } = this.#options;
    const error = this.#objective.leftAt(this.#best);
    if (error < CLEAR_GAIN * this.#lastGain.error) this.#lastGain = { error, renders: budget.renders };
    return budget.renders - this.#lastGain.renders > patience;
  }

  /** Says whether the move gave a new best point. */
  #take({ outcome, recalibrated }: Move): boolean {
    const before = this.#best;
    if (outcome && (recalibrated || outcome.loss < before.loss)) this.#best = outcome;
    return this.#best.point !== before.point;
  }

  /** Renders the best point at full quality, and chooses drafts anew. False where none are needed, or it fails. */
  async #recalibrate(): Promise<boolean> {
    const left = await this.#calibrator.leftAt(this.#best.point);
    this.#isConfirmed = left <= this.#options.target;
    if (this.#isConfirmed || left === Infinity) return false;
    const objective = this.#objective;
    const before = objective.calibration;
    const anchor = objective.recalibrate(await this.#calibrator.at(this.#best.point));
    if (!anchor) return false;
    this.#best = anchor;
    if (objective.calibration.draft !== before.draft) this.#strategy.draftsChanged();
    return true;
  }
}

import type { Random } from "../../support/random.ts";
import type { Picture } from "../agent.ts";
import { viewsLoss } from "../distance.ts";
import { Calibrator, type CalibratorOptions } from "./problem/calibration.ts";
import { Objective } from "./problem/objective.ts";
import { moved, type Point } from "./problem/point.ts";
import { Screening } from "./problem/screening.ts";
import type { Variable } from "./problem/variables.ts";
import { Strategy, type StrategyOptions } from "./strategy.ts";

/** Minimum number of remaining evaluations for a new calibration to be useful. */
const WORTH_CALIBRATING = 6;
const CLEAR_GAIN = 0.9;

export interface OptimiserOptions extends CalibratorOptions, StrategyOptions {
  variables: Variable[];
  /** Full renders of the given script, and of the start script, against whose error progress is measured. */
  views: Picture[];
  startViews: Picture[];
  /** Number of renders without a clear gain after which the search stops. */
  patience?: number;
  random: Random;
}

/** Runs the strategy's moves in stages. Between stages, the best point gets a full render. */
export class Optimiser {
  /** The budget is spent, the target is reached, or nothing is left to try. */
  finished = false;
  reachedTarget = false;
  readonly #options: OptimiserOptions;
  readonly #calibrator: Calibrator;
  readonly #strategy: Strategy;
  /** Where the error last fell by a clear share. */
  #lastGain = { error: Infinity, renders: 0 };

  /** Null where the script fails as a draft. */
  static async create(options: OptimiserOptions): Promise<Optimiser | null> {
    const { renderer, loss, variables, views, startViews } = options;
    renderer.reporter.startLoss = await viewsLoss(startViews, renderer.goal);
    const calibrator = new Calibrator(options, await loss.measure(startViews));
    // A value that lies outside its bounds begins at the nearer one.
    const outside = variables
      .filter(({ low, high }) => low > 0 || high < 0)
      .map((each) => [each, 0] as const);
    const origin = moved(new Map(), outside);
    const calibration = await (origin.size > 0 ? calibrator.at(origin) : calibrator.from(origin, views));
    if (!calibration) return null;
    const objective = new Objective(options, variables, calibration);
    const screening = new Screening(objective);
    await screening.wake(objective.anchor);
    const strategy = new Strategy({ ...options, objective }, { ...options, calibrator, screening });
    return new Optimiser(options, calibrator, strategy);
  }

  private constructor(options: OptimiserOptions, calibrator: Calibrator, strategy: Strategy) {
    this.#options = options;
    this.#calibrator = calibrator;
    this.#strategy = strategy;
  }

  get point(): Point {
    return this.#strategy.best.point;
  }

  /**
   * Runs one stage, and returns the moves that helped. It ends when drafts lead no further, or at the first clear gain
   * after `share` of the budget is used.
   */
  async advance(share: number): Promise<string[]> {
    const [{ budget, target, affordsFullRender }, strategy] = [this.#options, this.#strategy];
    const helped: string[] = [];
    if (this.finished) return helped;
    let [before, point] = [strategy.error, this.point];
    for await (const move of strategy.moves()) {
      if (this.point !== point) helped.push(move);
      point = this.point;
      const hasGained = helped.length > 0 && strategy.error < CLEAR_GAIN * before;
      if ((hasGained && budget.used >= share && affordsFullRender()) || this.#outOfPatience()) break;
    }
    const goesOn = helped.length > 0 && !this.#outOfPatience() && budget.evaluationsLeft >= WORTH_CALIBRATING;
    this.reachedTarget = (goesOn ? await this.#calibrator.leftAt(point) : strategy.error) <= target;
    this.finished = !goesOn || this.reachedTarget || !(await strategy.recalibrate());
    return helped;
  }

  /** The best point by full renders, since drafts can mislead. It may be the starting point. */
  confirmedBest(): Promise<Point> {
    return this.#calibrator.bestWith(this.point);
  }

  #outOfPatience(): boolean {
    const [{ budget, patience = Infinity }, { error }] = [this.#options, this.#strategy];
    if (error < CLEAR_GAIN * this.#lastGain.error) this.#lastGain = { error, renders: budget.renders };
    return budget.renders - this.#lastGain.renders > patience;
  }
}

import type { Raster } from "../../../metrics/raster.ts";
import type { Picture } from "../../agent.ts";
import { viewsLoss } from "../../distance.ts";
import { type Bands, difference, energy, energyWithin } from "../loss/bands.ts";
import type { Comparison, Loss } from "../loss/loss.ts";
import type { Budget } from "./budget.ts";
import { type Draft, type Drafts, dearness } from "./drafts.ts";
import type { Point } from "./point.ts";
import type { Rendered, Renderer } from "./renderer.ts";
import { clamp } from "./variables.ts";

/**
 * Minimum ratio of the error to the drafts' noise, measured on the same pixels. Moving an edge adds that noise twice.
 */
const SIGNAL_TO_NOISE = 5;
/** Above this share of the start's error the ratio may fall to `leastRatio`: many long steps then beat a few exact ones. */
const FAR = { from: 0.02, leastRatio: 1.5 };
/** A costlier draft is used only if the remaining time allows this number of them. */
const SPARE_EVALUATIONS = 70;

/** The target for drafts, as measured at one point, together with that point's drafts. */
export interface Calibration extends Rendered, Pick<Comparison, "featuresOf"> {
  draft: Draft;
  point: Point;
  full: Picture[];
  /** The goal at the size of the drafts. */
  goal: Raster[];
  /** The features that the goal would have as a draft. */
  target: Bands;
  /** The point's error at full quality, as a share of the start's. */
  left: number;
  /** The drafts' own error on the pixels that are wrong, also as a share of the start's. */
  noise: number;
  /** The point's value of the metric that the run shows. */
  shown: number;
}

interface Scored {
  full: Picture[];
  left: number;
}

export interface CalibratorOptions {
  renderer: Renderer;
  loss: Loss;
  budget: Budget;
  /** The search ends at this share of the start's error. */
  target: number;
}

/**
 * Additive correction of a low-fidelity model (Peherstorfer, Willcox and Gunzburger, "Survey of multifidelity
 * methods", 2018). A draft differs from a shrunken full render by noise, filtering and missing denoising. That
 * difference is measured at one point and added to the goal, and so cancels near that point.
 */
export class Calibrator {
  readonly drafts: Drafts;
  readonly #options: CalibratorOptions;
  readonly #startError: number;
  /** Every point that has had a full render. */
  readonly #scored = new Map<Point, Scored>();
  /** Index of the present draft. The error only falls, so cheaper drafts are not tried again. */
  #rung = 0;

  constructor(options: CalibratorOptions, startError: number) {
    this.#options = options;
    this.#startError = startError;
    this.drafts = options.loss.drafts(options.renderer.settings);
  }

  /** Costs a full render and a draft. Null where the script fails. Without `draft`, one is chosen anew. */
  async at(point: Point, draft?: Draft): Promise<Calibration | null> {
    const scored = await this.#scoreAt(point);
    return scored && this.from(point, scored.full, draft);
  }

  /** Costs a full render, unless the point has had one. Infinite where the script fails. */
  async leftAt(point: Point): Promise<number> {
    return (await this.#scoreAt(point))?.left ?? Infinity;
  }

  /** As `at`, for a point whose full renders are known. */
  async from(point: Point, full: Picture[], given?: Draft): Promise<Calibration | null> {
    const { renderer, loss } = this.#options;
    const { left } = await this.#score(point, full);
    const shown = await viewsLoss(full, renderer.goal);
    let calibration: Calibration | null = null;
    for (const draft of given ? [given] : this.drafts.slice(this.#rung)) {
      if (calibration && !(await this.#affords(draft, calibration))) break;
      const rendered: Rendered | null = await renderer.draft(point, { draft, full }, !calibration);
      if (!rendered) break;
      const { views } = rendered;
      const shrunken = await renderer.read(full, (own, view) => views[view] ?? own);
      const goal = await renderer.goalLike(views);
      const { featuresOf, goal: wanted } = await loss.near({ full: shrunken, goal, isStart: left === 1 });
      const [rough, exact] = [featuresOf(views), featuresOf(shrunken)];
      const signal = difference(exact, wanted);
      const noise = (left * energyWithin(difference(rough, exact), signal)) / energy(signal) || 0;
      const target = difference(rough, signal);
      calibration = { ...rendered, draft, point, full, goal, featuresOf, target, left, noise, shown };
      this.#rung = this.drafts.indexOf(draft);
      if (!isHidden(left, calibration) || left <= this.#options.target) break;
    }
    return calibration;
  }

  /** The same point with finer drafts, for no new full render. Null where there are none, or they take too long. */
  async finer(calibration: Calibration, how: "next" | "finest"): Promise<Calibration | null> {
    const finer = this.drafts.slice(this.drafts.indexOf(calibration.draft) + 1).at(how === "next" ? 0 : -1);
    const usable = finer && (await this.#affords(finer, calibration));
    return usable ? this.from(calibration.point, calibration.full, finer) : null;
  }

  /** Of `point` and those rendered at full quality before, the earliest with the lowest error. */
  async bestWith(point: Point): Promise<Point> {
    await this.#scoreAt(point);
    return [...this.#scored].reduce((a, b) => (b[1].left < a[1].left ? b : a))[0];
  }

  async #affords(draft: Draft, present: Calibration): Promise<boolean> {
    const { budget, renderer } = this.#options;
    const factor = (SPARE_EVALUATIONS * dearness(draft.settings)) / dearness(present.draft.settings);
    const affords = () => budget.secondsLeft > factor * budget.usualPace;
    // Time one more draft before refusing: the only one so far may have had to open the scene.
    return affords() || ((await renderer.draft(present.point, present)) !== null && affords());
  }

  async #scoreAt(point: Point): Promise<Scored | null> {
    const full = this.#scored.get(point)?.full ?? (await this.#options.renderer.full(point));
    return full && this.#score(point, full);
  }

  async #score(point: Point, full: Picture[]): Promise<Scored> {
    const scored = this.#scored.get(point) ?? {
      full,
      left: (await this.#options.loss.measure(full)) / this.#startError || 0,
    };
    this.#scored.set(point, scored);
    return scored;
  }
}

/** Whether the drafts' noise may hide an error of that share of the start's. */
export function isHidden(error: number, { noise }: Calibration): boolean {
  return error < noise * clamp((SIGNAL_TO_NOISE * FAR.from) / error, FAR.leastRatio, SIGNAL_TO_NOISE);
}

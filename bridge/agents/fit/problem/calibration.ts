import type { Raster } from "../../../metrics/raster.ts";
import type { Picture } from "../../agent.ts";
import { viewsLoss } from "../../distance.ts";
import { bandsOf, difference, energy, energyWithin, subtract } from "../image/bands.ts";
import { worstRegion } from "../image/region.ts";
import type { Budget } from "./budget.ts";
import { type Draft, type Drafts, dearness } from "./drafts.ts";
import type { Point } from "./point.ts";
import { cropAll, type Framing, type Rendered, type Renderer } from "./renderer.ts";
import { clamp } from "./variables.ts";

/**
 * Minimum ratio of the error to the drafts' noise, measured on the same pixels. Moving an edge adds that noise twice.
 */
const SIGNAL_TO_NOISE = 5;
/**
 * Above this share of the start's PL the ratio may fall to `leastRatio`: many long steps then beat a few exact ones.
 */
const FAR = { from: 0.02, leastRatio: 1.5 };
/** A costlier draft is used only if the remaining time allows this number of them. */
const SPARE_EVALUATIONS = 70;
/**
 * Regions are abandoned after `times` searches in a region have each left more than the share `left` of the whole PL.
 */
const MISLED = { times: 2, left: 0.9 };

/** The target for drafts, as measured at one point, together with that point's drafts. */
export interface Calibration extends Rendered, Framing {
  draft: Draft;
  point: Point;
  full: Picture[];
  /** The goal, resized only. Unlike `target`, it contains nothing of the point's own patterns. */
  goal: Raster[];
  /** What the goal would look like as a draft. */
  target: Raster[];
  /** The point's PL at full quality, as a share of the start's. */
  relativePl: number;
  /** The drafts' own error on the pixels that are wrong, also as a share of the start's PL. */
  noise: number;
}

interface Scored {
  full: Picture[];
  pl: number;
}

export interface CalibratorOptions {
  renderer: Renderer;
  budget: Budget;
  drafts: Drafts;
  /** The search ends at this share of the start's PL. */
  target: number;
}

/**
 * Additive correction of a low-fidelity model (Peherstorfer, Willcox and Gunzburger, "Survey of multifidelity
 * methods", 2018). A draft differs from a shrunken full render by noise, filtering and missing denoising. That
 * difference is measured at one point and added to the goal, and so cancels near that point.
 */
export class Calibrator {
  readonly #options: CalibratorOptions;
  readonly #startPl: number;
  /** Every point that has had a full render. */
  readonly #scored = new Map<Point, Scored>();
  /** Index of the present draft. The error only falls, so cheaper drafts are not tried again. */
  #rung = 0;
  #latest: Calibration | null = null;
  #misled = 0;

  constructor(options: CalibratorOptions, startPl: number) {
    this.#options = options;
    this.#startPl = startPl;
  }

  /** Costs a full render and a draft. Null where the script fails. Without `draft`, one is chosen anew. */
  async at(point: Point, draft?: Draft): Promise<Calibration | null> {
    const scored = await this.#scoreAt(point);
    return scored && this.from(point, scored.full, draft);
  }

  /** Costs a full render, unless the point has had one. Infinite where the script fails. */
  async relativePlAt(point: Point): Promise<number> {
    return ((await this.#scoreAt(point))?.pl ?? Infinity) / this.#startPl || 0;
  }

  /** As `at`, for a point whose full renders are known. */
  async from(point: Point, full: Picture[], given?: Draft): Promise<Calibration | null> {
    const { renderer, drafts } = this.#options;
    const relativePl = (await this.#score(point, full)).pl / this.#startPl || 0;
    if (!given && this.#isMisled(relativePl)) this.#rung++;
    let calibration: Calibration | null = null;
    const [present = drafts[0], ...dearer] = given ? [given] : drafts.slice(this.#rung);
    for (const draft of [present, ...dearer]) {
      if (calibration && !(await this.#affords(draft, calibration))) break;
      const framing = await this.#frame(draft, full, draft === given);
      const rendered: Rendered | null = await renderer.draft(point, framing, !calibration);
      if (!rendered) break;
      const { views } = rendered;
      const regions = framing.partial?.regions;
      const whole = await renderer.read(full, (own, view) => (regions ? own : (views[view] ?? own)));
      const [goal, shrunken] = [cropAll(await renderer.goalLike(whole), regions), cropAll(whole, regions)];
      const target = views.map(({ data, ...size }, i) => ({
        ...size,
        data: subtract(data, subtract(shrunken[i]?.data ?? data, goal[i]?.data ?? data)),
      }));
      const exact = bandsOf(shrunken);
      const [signal, error] = [difference(exact, bandsOf(goal)), difference(bandsOf(views), exact)];
      const noise = (relativePl * energyWithin(error, signal)) / energy(signal) || 0;
      calibration = { ...rendered, ...framing, draft, point, goal, target, full, relativePl, noise };
      [this.#latest, this.#rung] = [calibration, drafts.indexOf(draft)];
      if (!isHidden(relativePl, calibration)) break;
      if (relativePl <= this.#options.target) break;
    }
    return calibration;
  }

  /** The same point with finer drafts, for no new full render. Null where there are none, or they take too long. */
  async finer(calibration: Calibration, how: "next" | "finest"): Promise<Calibration | null> {
    const { drafts } = this.#options;
    const finer = drafts.slice(drafts.indexOf(calibration.draft) + 1).at(how === "next" ? 0 : -1);
    const usable = finer && (await this.#affords(finer, calibration));
    return usable ? this.from(calibration.point, calibration.full, finer) : null;
  }

  /** Of `point` and those rendered at full quality before, the earliest with the lowest PL. */
  async bestWith(point: Point): Promise<Point> {
    await this.#scoreAt(point);
    return [...this.#scored].reduce((a, b) => (b[1].pl < a[1].pl ? b : a))[0];
  }

  #isMisled(relativePl: number): boolean {
    const latest = this.#latest;
    return (
      !!latest?.partial && relativePl > MISLED.left * latest.relativePl && ++this.#misled >= MISLED.times
    );
  }

  /** `inPlace` keeps the present regions, so that the caller's Jacobian stays valid. */
  async #frame({ settings, side }: Draft, full: Picture[], inPlace: boolean): Promise<Framing> {
    if (!side) return { settings };
    const present = this.#latest?.partial?.regions;
    if (present && inPlace) return { settings, partial: { regions: present, full } };
    const { renderer } = this.#options;
    const views = await renderer.read(full);
    const goal = await renderer.goalLike(views);
    const regions = views.map((view, i) => worstRegion(view, goal[i] ?? view, side, present?.[i]));
    return { settings, partial: { regions, full } };
  }

  async #affords(draft: Draft, present: Calibration): Promise<boolean> {
    const { budget, renderer } = this.#options;
    const factor = (SPARE_EVALUATIONS * dearness(draft)) / dearness(present.draft);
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
      pl: await viewsLoss(full, this.#options.renderer.goal),
    };
    this.#scored.set(point, scored);
    return scored;
  }
}

/** Whether the drafts' noise may hide an error of that share of the start's PL. */
export function isHidden(error: number, { noise }: Calibration): boolean {
  return error < noise * clamp((SIGNAL_TO_NOISE * FAR.from) / error, FAR.leastRatio, SIGNAL_TO_NOISE);
}

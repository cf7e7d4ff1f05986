import type { Picture } from "../../agent.ts";
import { viewsLoss } from "../../verifiers/pixel.ts";
import { bandsOf, difference, energy, energyWithin, subtract } from "../image/bands.ts";
import type { Raster } from "../image/raster.ts";
import type { Budget } from "./budget.ts";
import { type Draft, type Drafts, dearness } from "./drafts.ts";
import type { Point } from "./point.ts";
import type { Rendered, Renderer } from "./renderer.ts";
import { clamp } from "./variables.ts";

/** The error must be so many times the noise in its places. A step that moves an edge brings that noise in twice. */
const SIGNAL_TO_NOISE = 5;
/** Less will do while the error is above this share of the start's: many long steps then matter more than exact ones. */
const FAR = { from: 0.02, leastRatio: 1.5 };
/** A dearer draft is taken only while the time left would hold so many of it. */
const SPARE_EVALUATIONS = 70;

/** What drafts are compared with, as measured at one point, with the drafts of that point. */
export interface Calibration extends Rendered {
  draft: Draft;
  point: Point;
  full: Picture[];
  /** Only shrunken. Unlike the target, it has no trace of the point's own patterns. */
  goal: Raster[];
  /** What the goal would look like as a draft. */
  target: Raster[];
  /** The point's PL at full quality, as a share of the start's. */
  relativePl: number;
  /** The drafts' own error in the places that are wrong, as such a share. */
  noise: number;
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
  readonly #scored = new Map<Point, { full: Picture[]; pl: number }>();
  /** The error only falls, so cheaper drafts than this one are not tried again. */
  #rung = 0;

  constructor(options: CalibratorOptions, startPl: number) {
    this.#options = options;
    this.#startPl = startPl;
  }

  /** Costs a full render and a draft. Null where the script fails. Without `draft`, one is chosen anew. */
  async at(point: Point, draft?: Draft): Promise<Calibration | null> {
    const full = this.#scored.get(point)?.full ?? (await this.#options.renderer.full(point));
    return full && this.from(point, full, draft);
  }

  /** As `at`, for a point whose full renders are known. */
  async from(point: Point, full: Picture[], given?: Draft): Promise<Calibration | null> {
    const { renderer, drafts } = this.#options;
    const relativePl = (await this.#score(point, full)) / this.#startPl || 0;
    let calibration: Calibration | null = null;
    const [present = drafts[0], ...dearer] = given ? [given] : drafts.slice(this.#rung);
    for (const draft of [present, ...dearer]) {
      if (calibration && !(await this.#affords(draft, calibration))) break;
      const rendered: Rendered | null = await renderer.draft(point, draft.settings, !calibration);
      if (!rendered) break;
      const { views } = rendered;
      const [goal, shrunken] = await Promise.all([
        renderer.goalLike(views),
        renderer.read(full, (own, view) => views[view] ?? own),
      ]);
      const target = views.map(({ data, ...size }, i) => ({
        ...size,
        data: subtract(data, subtract(shrunken[i]?.data ?? data, goal[i]?.data ?? data)),
      }));
      const exact = bandsOf(shrunken);
      const [signal, error] = [difference(exact, bandsOf(goal)), difference(bandsOf(views), exact)];
      const noise = (relativePl * energyWithin(error, signal)) / energy(signal) || 0;
      calibration = { ...rendered, draft, point, goal, target, full, relativePl, noise };
      this.#rung = drafts.indexOf(draft);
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
    const full = this.#scored.has(point) ? null : await this.#options.renderer.full(point);
    if (full) await this.#score(point, full);
    return [...this.#scored].reduce((a, b) => (b[1].pl < a[1].pl ? b : a))[0];
  }

  async #affords(draft: Draft, { point, draft: present }: Calibration): Promise<boolean> {
    const { budget, renderer } = this.#options;
    const factor = (SPARE_EVALUATIONS * dearness(draft.settings)) / dearness(present.settings);
    const affords = () => budget.secondsLeft > factor * budget.usualPace;
    // The only draft so far may have had to open the scene.
    return affords() || ((await renderer.draft(point, present.settings)) !== null && affords());
  }

  async #score(point: Point, full: Picture[]): Promise<number> {
    const pl = await viewsLoss(full, this.#options.renderer.goal);
    this.#scored.set(point, { full, pl });
    return pl;
  }
}

/** Whether the drafts' noise may hide an error of that share of the start's PL. */
export function isHidden(error: number, { noise }: Calibration): boolean {
  return error < noise * clamp((SIGNAL_TO_NOISE * FAR.from) / error, FAR.leastRatio, SIGNAL_TO_NOISE);
}

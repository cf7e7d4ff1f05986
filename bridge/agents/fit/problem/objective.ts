import type { Raster } from "../../../metrics/raster.ts";
import { sha256 } from "../../../support/hash.ts";
import type { Random } from "../../../support/random.ts";
import type { Picture } from "../../agent.ts";
import { type Bands, difference, energy } from "../loss/bands.ts";
import type { Loss } from "../loss/loss.ts";
import type { Budget } from "./budget.ts";
import type { Calibration } from "./calibration.ts";
import { scriptAt } from "./changes.ts";
import { displacement, type Point } from "./point.ts";
import type { Renderer } from "./renderer.ts";
import type { Variable } from "./variables.ts";

/**
 * Besides the loss's own price, each changed value must save this share of the drafts' noise, as in Mallows' Cp: a moved
 * edge gets new noise, and may gain by luck.
 */
const NOISE_PER_CHANGE = 0.1;
/** A smaller mean square change is a few pixels off by one level. */
const INVISIBLE = 1e-8;

/** The objective at one point. Samples compare only under the same calibration. */
export interface Sample {
  point: Point;
  views: Raster[];
  bands: Bands;
  residual: Bands;
  error: number;
  /** See `Loss.errorOf`. */
  weights?: Bands;
  /** The error with the penalty. */
  loss: number;
}

/** What to minimise, and when to stop. Each method is told separately which variables it may move. */
export interface Problem {
  objective: Objective;
  budget: Budget;
  random: Random;
}

/** `what` describes it to the user. Its outcome may be worse than where it began. */
export interface Move {
  what: string;
  outcome: Sample;
}

/**
 * The loss between a point's drafts and the calibrated goal, with a penalty on the number of changed
 * values. All drafts have the same noise (common random numbers), so that their differences are meaningful.
 */
export class Objective {
  /** Those that are searched. `Screening` leaves out the idle ones. */
  variables: Variable[];
  readonly loss: Loss;
  readonly renderer: Renderer;
  calibration!: Calibration;
  /** The sample at the calibration's point. */
  anchor!: Sample;
  /** Hashes of the scripts that `evaluateNew` has rendered since the last calibration. */
  readonly #tried = new Set<string>();
  /** The calibration's noise, in the units of `Sample.error`. */
  #noise = 0;

  constructor(
    { renderer, loss }: { renderer: Renderer; loss: Loss },
    variables: Variable[],
    calibration: Calibration,
  ) {
    this.renderer = renderer;
    this.loss = loss;
    this.variables = variables;
    this.recalibrate(calibration);
  }

  /** Takes a new calibration, unless its error fails to beat `toBeat`. Gives the new anchor, or null. */
  recalibrate(calibration: Calibration | null, toBeat = Infinity): Sample | null {
    if (!calibration || calibration.left >= toBeat) return null;
    this.#calibrate(calibration);
    this.#show(this.anchor, calibration.pictures, true);
    this.renderer.report(calibration.point);
    return this.anchor;
  }

  /** Takes a calibration with other drafts, and gives the sample at `point` on those. Null leaves all as it was. */
  async switchDrafts(calibration: Calibration | null, point: Point): Promise<Sample | null> {
    const rendered = calibration && (await this.renderer.draft(point, calibration));
    if (!rendered) return null;
    this.#calibrate(calibration);
    const sample = this.#sampleOf({ point, views: rendered.views });
    this.#show(sample, rendered.pictures, true);
    return sample;
  }

  /** Null where the script fails there, or the budget is spent. */
  async evaluate(point: Point): Promise<Sample | null> {
    const rendered = await this.renderer.draft(point, this.calibration);
    if (!rendered) return null;
    const sample = this.#sampleOf({ point, views: rendered.views });
    this.#show(sample, rendered.pictures, false);
    return sample;
  }

  /** For a point that is no candidate, and so must not reach the live view. */
  async bandsAt(point: Point): Promise<Bands | null> {
    const rendered = await this.renderer.draft(point, this.calibration);
    return rendered && this.calibration.featuresOf(rendered.views);
  }

  /** Skips points that were evaluated before, and those that fail. Sorted by loss. */
  async evaluateNew(points: Point[]): Promise<Sample[]> {
    this.renderer.isProbing = false;
    const fresh = points.filter((point) => {
      const key = sha256(scriptAt(this.renderer.script, point));
      return !this.#tried.has(key) && this.#tried.add(key);
    });
    const samples = await Promise.all(fresh.map((point) => this.evaluate(point)));
    return samples.filter((sample) => sample !== null).sort((a, b) => a.loss - b.loss);
  }

  /** The share of an error that a changed value must save. */
  priceOfChange(error: number): number {
    return this.loss.priceOfChange + NOISE_PER_CHANGE * Math.min(1, this.#noise / error || 0);
  }

  /** The factor on a point's error for the values that it changes. For full renders there is no noise term. */
  penalty(point: Point, draftError = Infinity): number {
    const cost = (each: Variable) =>
      each.guessed ? 0 : displacement(point, each) * (this.loss.costOf?.(each) ?? 1);
    const changes = this.variables.reduce((sum, variable) => sum + cost(variable), 0);
    return 1 + this.priceOfChange(draftError) * changes;
  }

  /** An estimate of a sample's error at full quality, as a share of the start's. */
  leftAt({ error }: Sample): number {
    return (error / this.anchor.error) * this.calibration.left || 0;
  }

  #calibrate(calibration: Calibration): void {
    this.#tried.clear();
    this.calibration = calibration;
    const anchor = this.#sampleOf(calibration);
    const { point, error } = anchor;
    // The noise is scaled by the anchor's error, and the anchor's penalty depends on the noise.
    this.#noise = (error * calibration.noise) / calibration.left || 0;
    this.anchor = { ...anchor, loss: error * this.penalty(point, error) };
  }

  #sampleOf({ point, views }: Pick<Sample, "point" | "views">): Sample {
    const bands = this.calibration.featuresOf(views);
    const residual = difference(bands, this.calibration.target);
    const { error, weights } = this.loss.errorOf(residual);
    return { point, views, bands, residual, error, weights, loss: error * this.penalty(point, error) };
  }

  #show(sample: Sample, pictures: Picture[], calibrated: boolean): void {
    const loss = (sample.error / this.anchor.error) * this.calibration.shown || 0;
    this.renderer.reporter.offer({ point: sample.point, pictures, loss }, calibrated);
  }
}

export function better(a: Sample, b: Sample | null | undefined): Sample {
  return b && b.loss < a.loss ? b : a;
}

export function differ(a: Sample, b: Sample): boolean {
  return energy(difference(a.bands, b.bands)) > INVISIBLE;
}

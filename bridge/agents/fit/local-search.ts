import type { Random } from "../../support/random.ts";
import { type Axis, likelihood } from "./axes.ts";
import { descend, worthMeasuring } from "./descent.ts";
import type { Lab, Sample } from "./lab.ts";
import { Leaps } from "./leaps.ts";
import { departure, titleOf } from "./point.ts";
import { Slopes } from "./slopes.ts";

/** The share of what is left of an iteration after which no more axes are surveyed. */
const SURVEY_SHARE = 0.55;
const REMEASURED_AXES = 10;
/** A leap that ends so many times worse shows that what is left is small, and work for the slopes. */
const HOPELESS = 2.5;
/** So many rounds with nothing new to render mean that every choice has been tried. */
const IDLE_ROUNDS = 8;

export interface Move {
  /** As the start of a sentence. */
  what: string;
  /** May be worse than where the move began. */
  outcome: Sample | null;
  /** The outcome is the new best, under a new calibration, so losses from before no longer compare. */
  recalibrated?: true;
}

/** Descends, and leaps where that stalls. Each move begins at `best()`, which the caller keeps. */
export class LocalSearch {
  slopes: Slopes;
  readonly #lab: Lab;
  readonly #axes: Axis[];
  readonly #random: Random;
  readonly #leaps: Leaps;
  #surveyed = false;
  #idle = 0;

  constructor(lab: Lab, axes: Axis[], random: Random) {
    this.#lab = lab;
    this.#axes = axes;
    this.#random = random;
    this.#leaps = new Leaps(lab, axes, random);
    this.slopes = new Slopes(lab);
  }

  /** Nothing is left to try. */
  get exhausted(): boolean {
    return this.#idle >= IDLE_ROUNDS;
  }

  /** For when the slopes no longer hold: after a long jump, or with other drafts. */
  forgetSlopes(): void {
    this.slopes = new Slopes(this.#lab);
    this.#surveyed = false;
  }

  /** One descent, and some leaps if it gained little. */
  async *round(best: () => Sample, mayLeap = true): AsyncGenerator<Move> {
    const lab = this.#lab;
    const { slopes } = this;
    const [from, renders] = [best(), lab.renders];
    const due = this.#surveyed
      ? worthMeasuring(slopes, from).slice(0, REMEASURED_AXES)
      : this.#surveyOrder(from);
    const share = this.#surveyed ? 1 : lab.used + SURVEY_SHARE * (1 - lab.used);
    const bothSides = this.#surveyed && lab.ample;
    this.#surveyed = true;
    const probe = await slopes.measure(from, due, { share, bothSides });
    await slopes.testLimits(from);
    const reached = await descend(lab, slopes.all, from);
    const outcome = probe.loss < 0.98 * Math.min(from.loss, reached.loss) ? probe : reached;
    yield { what: "Followed the slopes", outcome };

    const stalled = mayLeap && outcome.loss > 0.85 * from.loss;
    for (let left = stalled ? (lab.request.mode === "leap" ? 3 : 2) : 0; left > 0 && lab.used < 1; left--) {
      const axis = this.#leaps.choose(slopes.all, best());
      if (!axis) break;
      const landing = await this.#leaps.leap(axis, slopes.all, best());
      yield { what: `Tried other values of ${titleOf(axis.parameter)}`, outcome: landing };
      if (landing && landing.loss > HOPELESS * best().loss) break;
    }
    this.#idle = lab.renders === renders ? this.#idle + 1 : 0;
  }

  /** Where the budget does not reach every axis, the changed and likely ones come first, and others each time. */
  #surveyOrder({ point }: Sample): Axis[] {
    const parameters = this.#random.shuffled([...new Set(this.#axes.map(({ parameter }) => parameter))]);
    const urgency = (axis: Axis) => likelihood(axis) + departure(point, axis);
    return parameters
      .flatMap((parameter) => this.#axes.filter((axis) => axis.ordered && axis.parameter === parameter))
      .sort((a, b) => urgency(b) - urgency(a));
  }
}

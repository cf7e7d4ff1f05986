import type { Random } from "../../support/random.ts";
import type { Axis } from "./axes.ts";
import { descend, worthMeasuring } from "./descent.ts";
import type { Lab, Sample } from "./lab.ts";
import { Leaps } from "./leaps.ts";
import { titleOf } from "./point.ts";
import { movablesOf, relocate, search } from "./relocation.ts";
import { Slopes } from "./slopes.ts";

/** The shares of an iteration's budget after which no more objects are sought, and no more axes surveyed. */
const RELOCATION_SHARE = 0.65;
const SURVEY_SHARE = 0.55;
const SOUGHT_OBJECTS = 24;
const REMEASURED_AXES = 10;
/** A leap that ends so many times worse shows that what is left is small, and work for the slopes. */
const HOPELESS = 2.5;
/** So many rounds with nothing new to render mean that every choice has been tried. */
const IDLE_ROUNDS = 8;
/** A loss below this is rounding to 8 bits. */
const SOLVED = 1e-8;

export interface Move {
  /** As the start of a sentence. */
  what: string;
  /** May be worse than where the move began. */
  outcome: Sample | null;
}

/** The order of work in one iteration. Each move begins at `best()`, which the caller keeps. */
export async function* moves(
  lab: Lab,
  axes: Axis[],
  random: Random,
  best: () => Sample,
): AsyncGenerator<Move> {
  const unfinished = () => lab.used < 1 && best().loss > SOLVED;
  if (!unfinished()) return;

  // First, because slopes would lead a misplaced object out of sight rather than to its place.
  const movables = random.shuffled(movablesOf(axes)).slice(0, SOUGHT_OBJECTS);
  const searches = await Promise.all(movables.map((movable) => search(lab, movable, best())));
  for (const [i, movable] of movables.entries()) {
    if (!searches[i] || lab.used > RELOCATION_SHARE) continue;
    const name = movable.position[0]?.parameter.group ?? "an object";
    yield { what: `Looked for ${name} in the goal`, outcome: await relocate(lab, movable, best()) };
  }

  const slopes = new Slopes(lab);
  const leaps = new Leaps(lab, axes, random);
  let due = surveyOrder(axes, random);
  let share = lab.used + SURVEY_SHARE * (1 - lab.used);
  for (let idle = 0; idle < IDLE_ROUNDS && unfinished(); ) {
    const [from, renders] = [best(), lab.renders];
    if (due.length > 0) {
      const probe = await slopes.measure(from, due, share);
      await slopes.testLimits(from);
      const reached = await descend(lab, slopes.all, from);
      const outcome = probe.loss < 0.98 * Math.min(from.loss, reached.loss) ? probe : reached;
      yield { what: "Followed the slopes", outcome };
    }
    const stalled = best().loss > 0.85 * from.loss;
    for (let left = stalled ? (lab.request.mode === "leap" ? 3 : 2) : 0; left > 0 && unfinished(); left--) {
      const axis = leaps.choose(slopes.all, best());
      if (!axis) return;
      const what = `Tried other values of ${titleOf(axis.parameter)}`;
      const outcome = await leaps.leap(axis, slopes.all, best());
      yield { what, outcome };
      if (outcome && outcome.loss > HOPELESS * best().loss) break;
    }
    idle = lab.renders === renders ? idle + 1 : 0;
    due = worthMeasuring(slopes, best()).slice(0, REMEASURED_AXES);
    share = 1;
  }
}

/** Where the budget does not reach every axis, named parameters come first, and others each iteration. */
function surveyOrder(axes: Axis[], random: Random): Axis[] {
  const parameters = random.shuffled([...new Set(axes.map(({ parameter }) => parameter))]);
  return parameters
    .sort((a, b) => Number(b.named) - Number(a.named))
    .flatMap((parameter) => axes.filter((axis) => axis.ordered && axis.parameter === parameter));
}

import { memo } from "../../../support/async.ts";
import { type Bands, difference, energy } from "../loss/bands.ts";
import type { Objective, Sample } from "./objective.ts";
import { coordinateOf, movedTo, type Point } from "./point.ts";
import { coordinateFor, type Variable } from "./variables.ts";

/** Up to this number of variables are searched without a test. */
const FEW = 40;
/** Fewer like lines than this are no run. */
const RUN = 8;
/** One screening takes at most one draft for this number of variables. A group of half that size is not split. */
const PER_DRAFT = 8;
/** Successive screenings take turns, since a value may have an effect only farther off, or on one side. */
const NUDGES = [0.12, -0.25, 0.5];
/** A group is idle if it changes the picture by less than this share of what a changed value must save. */
const IDLE = 0.1;

/** One parameter, and how likely it is to matter. */
interface Suspect {
  variables: Variable[];
  weight: number;
  isInRun: boolean;
}

/**
 * Sequential bifurcation (Bettonvil and Kleijnen, 1997), which keeps values with no effect out of the search. One draft
 * nudges all suspects up to some position in their list. If two such drafts are alike, the suspects between are idle.
 */
export class Screening {
  readonly #objective: Objective;
  readonly #all: Variable[];
  #idle: Suspect[];
  #turns = 0;

  constructor(objective: Objective) {
    this.#objective = objective;
    this.#all = objective.variables;
    const isUnchanged = (each: Variable) => coordinateOf(objective.anchor.point, each) === each.initial;
    const suspects = this.#all.length > FEW ? suspectsIn(objective.renderer.script, this.#all) : [];
    const testsAll = suspects.flatMap(({ variables, isInRun }) => (isInRun ? [] : variables)).length > FEW;
    this.#idle = suspects.filter(
      ({ variables, isInRun }) => (testsAll || isInRun) && variables.every(isUnchanged),
    );
  }

  /** Gives the objective the variables that have had an effect, here or earlier. Says whether it found new ones. */
  async wake(from: Sample): Promise<boolean> {
    const before = this.#idle.length;
    const nudge = NUDGES[this.#turns++ % NUDGES.length] as number;
    const allowance = { drafts: this.#all.length / PER_DRAFT };
    // The rest are tested again, since a nudge may have hidden them, or made the script fail.
    for (let left = Infinity; this.#idle.length > 0 && this.#idle.length < left; ) {
      left = this.#idle.length;
      const found = new Set(await this.#bifurcate(from, nudge, allowance));
      this.#idle = this.#idle.filter((suspect) => !found.has(suspect));
    }
    const idle = new Set(this.#idle.flatMap(({ variables }) => variables));
    this.#objective.variables = this.#all.filter((variable) => !idle.has(variable));
    return this.#idle.length < before;
  }

  async #bifurcate(from: Sample, nudge: number, allowance: { drafts: number }): Promise<Suspect[]> {
    const suspects = this.#idle;
    const least = IDLE * this.#objective.priceOfChange(from.error) * from.error;
    const upTo = (end: number) => {
      allowance.drafts--;
      const nudged = suspects.slice(0, end).flatMap(({ variables }) => variables);
      const targets = nudged.map((each) => [each, targetOf(each, from.point, nudge)] as const);
      return this.#objective.bandsAt(movedTo(from.point, targets));
    };
    const search = async (
      first: number,
      end: number,
      a: Bands | null,
      b: Bands | null,
    ): Promise<Suspect[]> => {
      if (a === b || (a && b && energy(difference(a, b)) < least)) return [];
      const group = suspects.slice(first, end);
      const size = group.flatMap(({ variables }) => variables).length;
      if (size <= PER_DRAFT / 2 || allowance.drafts <= 0) return group;
      const middle = first + weightedMiddle(group);
      const between = await upTo(middle);
      return (await Promise.all([search(first, middle, a, between), search(middle, end, between, b)])).flat();
    };
    return search(0, suspects.length, from.bands, await upTo(suspects.length));
  }
}

/**
 * The least likely first. Idle values tend to come in runs of like lines, so such a run counts as one line does. Its
 * last line counts in full, since it may overwrite the others. Lines are alike if they differ only in digits, and in
 * words that occur nowhere else.
 */
function suspectsIn(script: string, variables: Variable[]): Suspect[] {
  const [text, word] = [script.replace(/[-\d]/g, ""), /[\p{L}_]+/gu];
  const counts = new Map<string, number>();
  for (const [each] of text.matchAll(word)) counts.set(each, (counts.get(each) ?? 0) + 1);
  const lines = text.replace(word, (each) => (counts.get(each) === 1 ? "_" : each)).split("\n");
  const runs = new Map<string | undefined, Map<Variable["parameter"], Variable[]>>();
  for (const variable of variables) {
    const run = memo(runs, lines[variable.parameter.line - 1], () => new Map());
    memo(run, variable.parameter, (): Variable[] => []).push(variable);
  }
  return [...runs.values()]
    .flatMap((run) => {
      const isInRun = run.size >= RUN;
      const weightAt = (i: number) => (isInRun && i + 1 < run.size ? 1 / run.size : 1);
      return [...run.values()].map((own, i) => ({ variables: own, weight: weightAt(i), isInRun }));
    })
    .sort((a, b) => a.weight - b.weight);
}

/** Leaves at least one suspect on each side. */
function weightedMiddle(group: Suspect[]): number {
  let left = group.reduce((sum, { weight }) => sum + weight, 0) / 2;
  return Math.max(
    1,
    group.findIndex(({ weight }) => {
      left -= weight;
      return left < 0;
    }),
  );
}

function targetOf(variable: Variable, point: Point, nudge: number): number {
  // A light that is off shows only far from 0.
  if (variable.unscaled) return variable.high / 2;
  const here = coordinateOf(point, variable);
  // Counts go down, since many that all grow could make the scene huge.
  const step = variable.increment ? -variable.increment : nudge;
  const target = here + step < variable.low || here + step > variable.high ? here - step : here + step;
  // A whole number stays whole where it can, since its script may refuse a fraction.
  const [now, whole] = [variable.valueAt(here), Math.round(variable.valueAt(target))];
  return Number.isInteger(now) && Math.abs(now) > 1 && whole !== now
    ? coordinateFor(variable, whole)
    : target;
}

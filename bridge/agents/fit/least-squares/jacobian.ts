import { type Bands, channelOf, difference, energy, overlap, products, total } from "../loss/bands.ts";
import { better, differ, type Problem, type Sample } from "../problem/objective.ts";
import { coordinateOf, type Point } from "../problem/point.ts";
import { areRelated, clamp, quantityOf, type Variable } from "../problem/variables.ts";
import { secant } from "./secant.ts";

/** Probes in flight together. Fixed, so that the search does not depend on the machine. */
const BATCH = 6;
const LONGEST_RATIO = Math.log(1.7);
/** A variable that had no effect is measured again once a related one has moved by this distance. */
const WAKING_DISTANCE = 0.3;

/** How the pictures change with one variable. */
export class Column {
  readonly variable: Variable;
  readonly bands: Bands;
  /** Where it was measured. */
  readonly at: Point;
  readonly #products = new WeakMap<Column, number[]>();

  constructor(variable: Variable, bands: Bands, at: Point) {
    this.variable = variable;
    this.bands = bands;
    this.at = at;
  }

  /** The dot product in each band: an entry of the normal equations. */
  times(other: Column): number[] {
    const known = this.#products.get(other) ?? other.#products.get(this) ?? products(this.bands, other.bands);
    this.#products.set(other, known);
    return known;
  }

  /** From 0 to 1: how far it acts where the picture is wrong. A variable that barely shows cannot explain much. */
  relevance(from: Sample): number {
    return Math.min(1, total(this.times(this)) / from.loss) ** 0.25 * overlap(this.bands, from.residual);
  }

  /** The best step along it alone, and the loss that it should save. */
  bestStep(from: Sample): { step: number; gain: number } {
    const gradient = total(products(this.bands, from.residual));
    const step = -gradient / (total(this.times(this)) + 0.05 * from.loss);
    return { step, gain: -gradient * step };
  }
}

interface MeasureOptions {
  /** No probe begins once this share of the budget is used. */
  share?: number;
  /** Spends more renders for more accurate columns. */
  careful?: boolean;
  /** Called after each batch. True skips the remaining variables. */
  enough?(): boolean;
}

/**
 * The Jacobian of the residual by finite differences (Nocedal and Wright, Numerical Optimization, section 8.1). A
 * column costs a render, so each is kept until it is measured again. A variable with no visible effect has none.
 */
export class Jacobian {
  readonly #problem: Problem;
  readonly #columns = new Map<Variable, Column>();
  /** Where each variable was last measured, with or without an effect. */
  readonly #measured = new Map<Variable, Point>();

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  get columns(): Column[] {
    return [...this.#columns.values()];
  }

  /**
   * Whether a variable needs measuring: it never was, or had no effect then but may now, like the colour of a dark
   * light.
   */
  lacks(variable: Variable, point: Point): boolean {
    const at = this.#measured.get(variable);
    if (!at || this.#columns.has(variable)) return !at;
    return [...point].some(
      ([other, coordinate]) =>
        areRelated(other, variable) && Math.abs(coordinate - coordinateOf(at, other)) > WAKING_DISTANCE,
    );
  }

  /** Measures the variables in order. Gives the best point that it met. */
  async measure(from: Sample, variables: Variable[], options: MeasureOptions = {}): Promise<Sample> {
    const { share = 1, careful = false, enough } = options;
    const sourceOf = (variable: Variable) =>
      careful ? variable : (this.#powerFor(variable, from) ?? variable);
    const probed = [...new Set(variables.map(sourceOf))];
    let best = from;
    for (let i = 0; i < probed.length && this.#problem.budget.used < share; i += BATCH) {
      if (i > 0 && enough?.()) break;
      const batch = probed.slice(i, i + BATCH);
      const secants = await Promise.all(
        batch.map((variable) =>
          secant(this.#problem, variable, from, this.#stepFor(from, variable), careful),
        ),
      );
      for (const [j, variable] of batch.entries()) {
        this.#measured.set(variable, from.point);
        const { behind, ahead } = secants[j] ?? {};
        if (!behind || !ahead) continue;
        best = better(better(best, ahead), behind);
        const step = coordinateOf(ahead.point, variable) - coordinateOf(behind.point, variable);
        const bands =
          step !== 0 && differ(ahead, behind) ? difference(ahead.bands, behind.bands, 1 / step) : null;
        this.#record(variable, from, bands);
        for (const colour of variables.filter(
          (other) => other !== variable && sourceOf(other) === variable,
        )) {
          const factor = growthOf(colour, from) / growthOf(variable, from);
          this.#record(colour, from, bands && channelOf(bands, colour.component, factor));
        }
      }
    }
    return best;
  }

  /**
   * The power variable of a light's colour channel. Light is linear, so a channel acts like the power on that channel
   * alone, and one render gives all four columns. A view transform that mixes channels makes this approximate.
   */
  #powerFor(colour: Variable, from: Sample): Variable | undefined {
    if (quantityOf(colour) !== "colour" || !this.#problem.objective.loss.isInPlace) return undefined;
    const related = this.#problem.objective.variables.filter((other) => areRelated(other, colour));
    const [power, ...others] = related.filter((other) => quantityOf(other) === "power");
    const isLight =
      others.length === 0 && related.filter((other) => quantityOf(other) === "colour").length === 3;
    const now = (variable: Variable) => variable.valueAt(coordinateOf(from.point, variable));
    return power && isLight && now(power) > 0 && now(colour) > 1e-3 ? power : undefined;
  }

  /**
   * The probe's step: downhill, and sized to the remaining error, so that the secant is accurate where the next step
   * lands.
   */
  #stepFor(from: Sample, variable: Variable): number {
    const { probe } = this.#problem.objective.calibration.draft;
    const known = this.#columns.get(variable);
    // Probe downwards from 1, since many values have no effect above it.
    if (!known) return variable.valueAt(coordinateOf(from.point, variable)) === 1 ? -probe : probe;
    const error = from.loss * Math.max(0.3, overlap(known.bands, from.residual));
    // A thin part that grows by less than a pixel gives a column of noise.
    const longest = quantityOf(variable) === "magnitude" ? LONGEST_RATIO : probe * 1.5;
    const size = clamp(Math.sqrt(error / energy(known.bands)), probe / 40, longest);
    return known.bestStep(from).step < 0 ? -size : size;
  }

  #record(variable: Variable, { point }: Sample, bands: Bands | null): void {
    this.#measured.set(variable, point);
    if (!bands) {
      this.#columns.delete(variable);
      return;
    }
    const column = new Column(variable, bands, point);
    this.#columns.set(variable, column);
    // Now rather than all at the next step, which would hold up the event loop.
    for (const other of this.#columns.values()) column.times(other);
  }
}

/** The derivative of the logarithm of its value. */
function growthOf(variable: Variable, { point }: Sample): number {
  const coordinate = coordinateOf(point, variable);
  return Math.log(variable.valueAt(coordinate + 1e-4) / variable.valueAt(coordinate)) / 1e-4;
}

import type { NumericParameter, Parameter } from "../../../python/parameters.ts";

/** A full turn, in an angle's coordinate. */
export const FULL_TURN = 4;

/** One literal as a decision variable. Its coordinate is scaled: 0 is its present value, and 1 is a large change. */
export interface Variable {
  parameter: Parameter;
  component: number;
  /** The bounds of the coordinate. */
  low: number;
  high: number;
  /** The distance between two values of an integer; 0 for a real number. */
  increment: number;
  /** False for choices, booleans and seeds, whose values lie in no order. They sit at the integers. */
  ordered: boolean;
  /** The coordinate of the start script's value. Most values of a goal are still those. */
  initial: number;
  /** The start script's value, where it is known. */
  startValue: number | null;
  /** A model has just written this value. It is probably close but not exact, so changing it carries no penalty. */
  guessed: boolean;
  /** The power of a light that is off, until a probe has found its scale: a sun needs 2, and a spot 2,000. */
  unscaled?: boolean;
  /** What a metre would be if the scene had the size of a room. Lengths and powers are guessed in this unit. */
  metre: number;
  /** The caller's limits on its value. No method goes beyond them. */
  bounds?: [least: number, most: number];
  /** Literals that are tied to it, and are written as multiples of its value. */
  followers?: { variable: Variable; ratio: number }[];
  /** The literal's number, or the index of its option. */
  valueAt(coordinate: number): number;
}

type Literal = Omit<Variable, "metre">;

const UNCHANGED = { initial: 0, startValue: null, guessed: false };
/** How far the camera of a room-sized scene is from what it shows. */
const USUAL_VIEW_DISTANCE = 8;
const LENGTH = /\b(size|radius|width|height|depth|length|thickness|spacing)\b/i;
/** A picture shows about this root of a light's power. */
const GAMMA = 2.2;
/** In metres. A coordinate above this says where the scene lies, or is out of view, and so does not tell its size. */
const FAR_FROM_ORIGIN = 12;
const SPREADS: Record<string, number> = { magnitude: 0.5, power: 0.5, count: 0.4, colour: 0.2, other: 0.25 };

/** `original` are the start script's parameters. They are used only if the two scripts differ in nothing but values. */
export function variablesOf(
  parameters: Parameter[],
  original: Parameter[],
  viewDistance?: number | null,
): Variable[] {
  const metre = (viewDistance ?? USUAL_VIEW_DISTANCE) / USUAL_VIEW_DISTANCE;
  const [variables, before] = [layOut(parameters, metre), layOut(original, metre)];
  const nameOf = ({ parameter }: Variable) => `${parameter.line} ${parameter.label}`;
  if (variables.map(nameOf).join() !== before.map(nameOf).join()) return variables;
  return variables.map((variable, i) => {
    const startValue = (before[i] ?? variable).valueAt(0);
    return { ...variable, startValue, initial: coordinateFor(variable, startValue) };
  });
}

/** The nearest coordinate at which a variable has that value. */
export function coordinateFor(variable: Variable, value: number): number {
  if (variable.valueAt(0) === value) return 0;
  let { low, high } = variable;
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (
      variable.valueAt(
        variable.increment ? Math.floor(middle / variable.increment) * variable.increment : middle,
      ) <
      value - 1e-12
    )
      low = middle;
    else high = middle;
  }
  return variable.increment ? Math.round(high / variable.increment) * variable.increment : high;
}

function layOut(parameters: Parameter[], metre: number): Variable[] {
  const valuesOf = (quantity: string) =>
    parameters.flatMap((parameter) =>
      "quantity" in parameter && parameter.quantity === quantity ? parameter.value : [],
    );
  const positions = valuesOf("position").filter((value) => Math.abs(value) < FAR_FROM_ORIGIN * metre);
  const scales = {
    scene: clamp(
      Math.hypot(...positions) / Math.sqrt(positions.length) || (positions.length > 0 ? 0 : metre),
      0.3 * metre,
      5 * metre,
    ),
    metre,
    shapeKey: Math.max(1, ...valuesOf("shape-key").map(Math.abs)),
  };
  const variables = parameters.flatMap((parameter): Literal[] => {
    if (parameter.kind === "boolean") return [unordered(parameter, Number(parameter.value), 2)];
    if (parameter.kind === "choice") {
      return [unordered(parameter, parameter.options.indexOf(parameter.value), parameter.options.length)];
    }
    return parameter.value.map((value, component) => ({
      ...numericVariable(parameter, value, scales),
      component,
    }));
  });
  return variables.map((variable) => ({ ...variable, metre }));
}

function unordered(parameter: Parameter, index: number, count: number): Literal {
  const valueAt = (coordinate: number) => index + Math.round(coordinate);
  const limits = { low: -index, high: count - 1 - index };
  return { parameter, component: 0, ...limits, increment: 1, ordered: false, ...UNCHANGED, valueAt };
}

function numericVariable(
  parameter: NumericParameter,
  value: number,
  scales: { scene: number; shapeKey: number; metre: number },
): Literal {
  const base = { parameter, component: 0, increment: 0, ordered: true, ...UNCHANGED };
  const linear = (unit: number, low = value - 8 * unit, high = value + 8 * unit): Literal => ({
    ...base,
    low: (low - value) / unit,
    high: (high - value) / unit,
    valueAt: (coordinate) => value + coordinate * unit,
  });
  const [least, most] = parameter.range;
  switch (parameter.quantity) {
    case "seed": {
      const valueAt = (coordinate: number) => value + Math.round(coordinate);
      return { ...unordered(parameter, clamp(value, 0, 8), 16), valueAt };
    }
    case "count":
    case "level": {
      const unit = Math.max(4, value);
      return { ...linear(unit, least, most), increment: 1 / unit };
    }
    case "colour": {
      // Square roots are close to what the picture shows.
      const root = Math.sqrt(value);
      const valueAt = (coordinate: number) => (coordinate === 0 ? value : (root + coordinate) ** 2);
      return {
        ...base,
        low: -root,
        high: Math.sqrt(most) - root,
        valueAt,
      };
    }
    case "magnitude": {
      if (value === 0) return linear(most * (LENGTH.test(parameter.label) ? scales.metre : 1), 0);
      // Sizes stay within a factor of 12 an iteration: a tiny spacing can mean millions of instances.
      return { ...base, low: -2.5, high: 2.5, valueAt: (coordinate) => value * Math.exp(coordinate) };
    }
    case "power": {
      // A lamp's power goes with the square of the scene's size, and a sun's does not.
      const orders = Math.log(scales.metre ** 2) / 1.5;
      if (value === 0) {
        const valueAt = (coordinate: number) =>
          0.1 * Math.min(1, scales.metre ** 2) * Math.expm1(1.5 * coordinate);
        return { ...base, low: 0, high: 9 + Math.abs(orders), unscaled: true, valueAt };
      }
      // Upwards in ratios. Downwards as the picture shows it, which reaches 0: a light may have to go off.
      const low = -GAMMA / 1.5;
      const valueAt = (coordinate: number) =>
        value * (coordinate > 0 ? Math.exp(1.5 * coordinate) : Math.max(0, 1 - coordinate / low) ** GAMMA);
      return { ...base, low, high: 5 + Math.abs(orders), valueAt };
    }
    case "fraction":
      return linear(1, least, most);
    case "shape-key": {
      const origin = compressed(value);
      const valueAt = (coordinate: number) => (coordinate === 0 ? value : expanded(origin + coordinate));
      const high = compressed(Math.max(most, scales.shapeKey)) - origin;
      return { ...base, low: compressed(least) - origin, high, valueAt };
    }
    case "radians":
      return linear((2 * Math.PI) / FULL_TURN);
    case "degrees":
      return linear(360 / FULL_TURN);
    case "position":
      return linear(scales.scene);
    case "other":
      return linear(
        Math.max(
          0.1 * Math.min(1, scales.metre),
          ...parameter.value.map((part) => 1.5 * Math.abs(part) || 0.5),
        ),
      );
  }
}

/** Linear from -1 to 1, and in ratios beyond: some scenes let a shape key run to 10. */
function compressed(value: number): number {
  return Math.abs(value) <= 1 ? value : Math.sign(value) * (1 + Math.log(Math.abs(value)));
}

export function expanded(coordinate: number): number {
  return Math.abs(coordinate) <= 1 ? coordinate : Math.sign(coordinate) * Math.exp(Math.abs(coordinate) - 1);
}

export function quantityOf({ parameter }: Variable): NumericParameter["quantity"] | null {
  return "quantity" in parameter ? parameter.quantity : null;
}

/** How far a wrong value usually is from the right one, in its coordinate. */
export function spreadOf(variable: Variable): number {
  return SPREADS[quantityOf(variable) ?? ""] ?? 0.3;
}

/** Whether it changes the picture in place, with no edge or pattern that moves. */
export function isSmooth(variable: Variable): boolean {
  return ["colour", "power", "fraction"].includes(quantityOf(variable) ?? "");
}

export function isPatternScale(variable: Variable): boolean {
  const { kind, label } = variable.parameter;
  return kind === "number" && quantityOf(variable) === "magnitude" && /\b(scale|frequency)\b/i.test(label);
}

/** From 0 to 1: how likely a literal is to be what differs, by how the script writes it. */
export function prior(variable: Variable): number {
  if (variable.guessed && variable.parameter.named) return 1;
  // The zeros in `(0.0, 0.0, 1.2)` and a `Scale=1.0` are usually just defaults.
  const neutral = [0, 1].includes(Math.round(variable.valueAt(variable.initial) * 1e6) / 1e6);
  const usual =
    !variable.ordered || isSmooth(variable) || ["shape-key", "count"].includes(quantityOf(variable) ?? "");
  return (variable.parameter.named ? 1 : 0.4) * (neutral && !usual ? 0.5 : 1);
}

/** Whether two variables belong to one object, light or node. */
export function areRelated(a: Variable, b: Variable): boolean {
  return (
    a.parameter === b.parameter || (a.parameter.group !== null && a.parameter.group === b.parameter.group)
  );
}

/** Sorted by score, highest first. Each variable is scored once, so `score` may be random. */
export function rankVariables(variables: Variable[], score: (variable: Variable) => number): Variable[] {
  return variables
    .map((variable) => ({ variable, score: score(variable) }))
    .sort((a, b) => b.score - a.score)
    .map(({ variable }) => variable);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

import type { NumericParameter, Parameter } from "../../python/parameters.ts";

/** One literal as a direction to search in: 0 is its present value, and 1 is a large change. */
export interface Axis {
  parameter: Parameter;
  component: number;
  low: number;
  high: number;
  /** The distance between two values of an integer; 0 for a real number. */
  grain: number;
  /** False for choices, booleans and seeds, whose values lie in no order. They sit at the integers. */
  ordered: boolean;
  /** Where it has the start script's value. Most values of a goal are still those. */
  home: number;
  /** The literal's number, or the index of its option. */
  valueAt(place: number): number;
}

/** `original` are the parameters of the start script, which count only if that is the same but for its values. */
export function axesOf(parameters: Parameter[], original: Parameter[]): Axis[] {
  const [axes, before] = [layOut(parameters), layOut(original)];
  const nameOf = ({ parameter }: Axis) => `${parameter.line} ${parameter.label}`;
  if (axes.map(nameOf).join() !== before.map(nameOf).join()) return axes;
  return axes.map((axis, i) => ({ ...axis, home: placeFor(axis, (before[i] ?? axis).valueAt(0)) }));
}

/** The nearest place at which an axis has that value. */
export function placeFor(axis: Axis, value: number): number {
  if (axis.valueAt(0) === value) return 0;
  let { low, high } = axis;
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (axis.valueAt(axis.grain ? Math.floor(middle / axis.grain) * axis.grain : middle) < value - 1e-12)
      low = middle;
    else high = middle;
  }
  return axis.grain ? Math.round(high / axis.grain) * axis.grain : high;
}

function layOut(parameters: Parameter[]): Axis[] {
  const valuesOf = (quantity: string) =>
    parameters.flatMap((parameter) =>
      "quantity" in parameter && parameter.quantity === quantity ? parameter.value : [],
    );
  const positions = valuesOf("position");
  const scales = {
    scene: clamp(Math.hypot(...positions) / Math.sqrt(positions.length) || 0, 0.3, 5),
    shapeKey: Math.max(1, ...valuesOf("shape-key").map(Math.abs)),
  };
  return parameters.flatMap((parameter): Axis[] => {
    if (parameter.kind === "boolean") return [unordered(parameter, Number(parameter.value), 2)];
    if (parameter.kind === "choice") {
      return [unordered(parameter, parameter.options.indexOf(parameter.value), parameter.options.length)];
    }
    return parameter.value.map((value, component) => ({
      ...numericAxis(parameter, value, scales),
      component,
    }));
  });
}

function unordered(parameter: Parameter, index: number, count: number): Axis {
  const valueAt = (place: number) => index + Math.round(place);
  const limits = { low: -index, high: count - 1 - index };
  return { parameter, component: 0, ...limits, grain: 1, ordered: false, home: 0, valueAt };
}

function numericAxis(
  parameter: NumericParameter,
  value: number,
  scales: { scene: number; shapeKey: number },
): Axis {
  const base = { parameter, component: 0, grain: 0, ordered: true, home: 0 };
  const linear = (unit: number, low = value - 8 * unit, high = value + 8 * unit): Axis => ({
    ...base,
    low: (low - value) / unit,
    high: (high - value) / unit,
    valueAt: (place) => value + place * unit,
  });
  const [least, most] = parameter.range;
  switch (parameter.quantity) {
    case "seed": {
      const valueAt = (place: number) => value + Math.round(place);
      return { ...unordered(parameter, clamp(value, 0, 8), 16), valueAt };
    }
    case "count":
    case "level": {
      const unit = Math.max(4, value);
      return { ...linear(unit, least, most), grain: 1 / unit };
    }
    case "colour": {
      // Square roots are close to what the picture shows.
      const root = Math.sqrt(value);
      return { ...base, low: -root, high: Math.sqrt(most) - root, valueAt: (place) => (root + place) ** 2 };
    }
    case "magnitude":
    case "power": {
      if (value === 0) return linear(most, 0);
      // Sizes stay within a factor of 12 an iteration: a tiny spacing can mean millions of instances.
      const [unit, reach] = parameter.quantity === "power" ? [1.5, 5] : [1, 2.5];
      return { ...base, low: -reach, high: reach, valueAt: (place) => value * Math.exp(place * unit) };
    }
    case "fraction":
      return linear(1, least, most);
    case "shape-key":
      return linear(scales.shapeKey, least, Math.max(most, scales.shapeKey));
    case "radians":
      return linear(Math.PI / 2);
    case "degrees":
      return linear(90);
    case "position":
      return linear(scales.scene);
    case "other":
      return linear(Math.max(0.1, ...parameter.value.map((part) => 1.5 * Math.abs(part) || 0.5)));
  }
}

export function quantityOf({ parameter }: Axis): NumericParameter["quantity"] | null {
  return "quantity" in parameter ? parameter.quantity : null;
}

/** Whether it changes the picture in place, with no edge or pattern that moves. */
export function isSmooth(axis: Axis): boolean {
  return ["colour", "power", "fraction"].includes(quantityOf(axis) ?? "");
}

/** From 0 to 1: how likely a literal is to be what differs, by how the script writes it. */
export function likelihood(axis: Axis): number {
  // The zeros of `(0.0, 0.0, 1.2)` only fill the tuple, and `Scale=1.0` does nothing.
  const neutral = [0, 1].includes(Math.round(axis.valueAt(axis.home) * 1e6) / 1e6);
  const usual = !axis.ordered || ["colour", "shape-key", "count"].includes(quantityOf(axis) ?? "");
  return (axis.parameter.named ? 1 : 0.4) * (neutral && !usual ? 0.5 : 1);
}

/** Whether two axes belong to one object, light or node. */
export function areRelated(a: Axis, b: Axis): boolean {
  return (
    a.parameter === b.parameter || (a.parameter.group !== null && a.parameter.group === b.parameter.group)
  );
}

/** The highest score first. Each axis is scored once, so a score may be drawn by chance. */
export function rankAxes(axes: Axis[], score: (axis: Axis) => number): Axis[] {
  return axes
    .map((axis) => ({ axis, score: score(axis) }))
    .sort((a, b) => b.score - a.score)
    .map(({ axis }) => axis);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

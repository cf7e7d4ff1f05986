import { type Change, type Parameter, setParameters } from "../../python/parameters.ts";
import { type Axis, clamp } from "./axes.ts";

/** A place on each axis that has moved. The empty point is the parent's script. */
export type Point = ReadonlyMap<Axis, number>;

const NAMED_CHANGES = 8;
const SLIGHT = 0.02;

export function placeOf(point: Point, axis: Axis): number {
  return point.get(axis) ?? 0;
}

/** Stays within each axis's limits, and on its integers. */
export function moved(point: Point, steps: Iterable<readonly [Axis, number]>): Point {
  const result = new Map(point);
  for (const [axis, step] of steps) {
    const place = clamp(placeOf(point, axis) + step, axis.low, axis.high);
    result.set(axis, axis.grain ? Math.round(place / axis.grain) * axis.grain : place);
  }
  return result;
}

/** From 0 to 1: how far an axis counts as changed from the start script. */
export function departure(point: Point, axis: Axis): number {
  return Math.min(1, Math.abs(placeOf(point, axis) - axis.home) / SLIGHT);
}

/** With those axes as the start script has them. */
export function undone(point: Point, axes: Axis[]): Point {
  return new Map([...point, ...axes.map((axis) => [axis, axis.home] as const)]);
}

export function scriptAt(parent: string, point: Point): string {
  return setParameters(parent, changesAt(point));
}

/** The changes in words, the largest first. */
export function describe(point: Point): string {
  const show = (value: Change["value"]) =>
    Array.isArray(value) && value.length > 1 ? `(${value.join(", ")})` : value;
  const changes = changesAt(point).map(
    ({ parameter, value }) => `${titleOf(parameter)}: ${show(parameter.value)} → ${show(value)}`,
  );
  const rest = changes.length - NAMED_CHANGES;
  return [...changes.slice(0, NAMED_CHANGES), ...(rest > 0 ? [`and ${rest} more`] : [])].join("\n");
}

export function titleOf({ group, label, ...parameter }: Parameter): string {
  const shapeKey = "quantity" in parameter && parameter.quantity === "shape-key";
  return group && !shapeKey ? `${group} ${label.toLowerCase()}` : label;
}

function changesAt(point: Point): Change[] {
  const values = new Map<Parameter, Change["value"]>();
  for (const [axis, place] of [...point].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))) {
    const { parameter, component } = axis;
    if (Math.abs(place) < 1e-6) continue;
    const number = axis.valueAt(place);
    if (parameter.kind === "boolean") values.set(parameter, number === 1);
    else if (parameter.kind === "choice") values.set(parameter, parameter.options[number] ?? parameter.value);
    else {
      const sofar = values.get(parameter);
      const rounded = Number(Math.abs(number) < 1 ? number.toFixed(5) : number.toPrecision(5));
      values.set(parameter, (Array.isArray(sofar) ? sofar : parameter.value).with(component, rounded));
    }
  }
  return [...values].map(([parameter, value]) => ({ parameter, value }));
}

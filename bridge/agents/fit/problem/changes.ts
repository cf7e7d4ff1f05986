import { wordsOf } from "../../../python/context.ts";
import { type Change, type Parameter, setParameters } from "../../../python/parameters.ts";
import type { Point } from "./point.ts";
import { clamp, type Variable } from "./variables.ts";

const NAMED_CHANGES = 8;
/** Coordinates closer together than this count as equal. */
const SAME = 1e-6;
/** A value is written with enough digits to tell coordinates this far apart. */
const RESOLUTION = 1e-3;

/** One changed value, as text. */
export interface ValueChange {
  line: number;
  name: string;
  before: string;
  after: string;
}

export function scriptAt(parent: string, point: Point): string {
  return setParameters(parent, changesAt(point));
}

/** In the order of the script, with each part of a tuple on its own. */
export function listChanges(point: Point): ValueChange[] {
  const offset = ({ parameter }: Change) => parameter.spans[0]?.from ?? 0;
  return changesAt(point)
    .sort((a, b) => offset(a) - offset(b))
    .flatMap((change) => {
      const { parameter, value } = change;
      if (!Array.isArray(value) || !("quantity" in parameter)) return asText(change);
      const { line } = parameter;
      return parameter.value.flatMap((before, component) =>
        value[component] === before
          ? []
          : {
              line,
              name: nameOf({ parameter, component }),
              before: String(before),
              after: String(value[component]),
            },
      );
    });
}

/** The changes since `origin` in words, the largest first. */
export function describe(point: Point, origin: Point): string {
  const valuesAt = (at: Point) => new Map(changesAt(at).map(({ parameter, value }) => [parameter, value]));
  const [now, then] = [valuesAt(point), valuesAt(origin)];
  const changes = [...new Set([...now.keys(), ...then.keys()])].map((parameter) =>
    asText({ parameter, value: now.get(parameter) ?? parameter.value }, then.get(parameter)),
  );
  return describeChanges(changes.filter(({ before, after }) => before !== after));
}

export function describeChanges(changes: ValueChange[]): string {
  const named = changes
    .slice(0, NAMED_CHANGES)
    .map(({ name, before, after }) => `${name}: ${before} → ${after}`);
  const rest = changes.length - named.length;
  return [...named, ...(rest > 0 ? [`and ${rest} more`] : [])].join("\n");
}

export function titleOf({ group, label, ...parameter }: Parameter): string {
  const shapeKey = "quantity" in parameter && parameter.quantity === "shape-key";
  return group && !shapeKey ? `${group} ${label.toLowerCase()}` : label;
}

/** Such as `Key location.z`. A part of a tuple that the script unpacks has the name that it gets there. */
export function nameOf({ parameter, component }: Pick<Variable, "parameter" | "component">): string {
  if (!("quantity" in parameter) || parameter.value.length === 1) return titleOf(parameter);
  const own = wordsOf(parameter.parts?.[component] ?? "").replace(/^./, (letter) => letter.toUpperCase());
  if (own) return titleOf({ ...parameter, label: own });
  const isSpatial =
    ["position", "radians", "degrees", "magnitude"].includes(parameter.quantity) &&
    parameter.value.length < 4;
  const usual = parameter.kind === "colour" ? "rgb" : isSpatial ? "xyz" : "0123";
  return `${titleOf(parameter)}.${usual[component]}`;
}

export function asText({ parameter, value }: Change, before: Change["value"] = parameter.value): ValueChange {
  const show = (shown: Change["value"]) => {
    if (typeof shown === "boolean") return shown ? "True" : "False";
    return Array.isArray(shown) && shown.length > 1 ? `(${shown.join(", ")})` : String(shown);
  };
  return {
    line: parameter.line,
    name: titleOf(parameter),
    before: show(before),
    after: show(value),
  };
}

function changesAt(point: Point): Change[] {
  const values = new Map<Parameter, Change["value"]>();
  const write = ({ parameter, component }: Variable, value: number) => {
    const sofar = values.get(parameter) ?? parameter.value;
    if (Array.isArray(sofar))
      values.set(parameter, sofar.with(component, parameter.kind === "count" ? Math.round(value) : value));
  };
  for (const [variable, coordinate] of [...point].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))) {
    const { parameter } = variable;
    if (Math.abs(coordinate) < SAME) continue;
    const number = variable.valueAt(coordinate);
    if (parameter.kind === "boolean") values.set(parameter, number === 1);
    else if (parameter.kind === "choice") values.set(parameter, parameter.options[number] ?? parameter.value);
    else {
      const written = clamp(
        writtenValue(variable, coordinate),
        ...(variable.bounds ?? [-Infinity, Infinity]),
      );
      write(variable, written);
      for (const { variable: follower, ratio } of variable.followers ?? [])
        write(follower, Number((ratio * written).toPrecision(10)));
    }
  }
  return [...values]
    .filter(([parameter, value]) => String(value) !== String(parameter.value))
    .map(([parameter, value]) => ({ parameter, value }));
}

/**
 * Rounds to five digits, or more if the variable's steps need them. An unchanged value keeps the start script's digits.
 */
function writtenValue(variable: Variable, coordinate: number): number {
  const value = variable.valueAt(coordinate);
  const { startValue, initial, increment } = variable;
  if (increment) return Math.round(value);
  const returned = startValue !== null && Math.abs(coordinate - initial) < SAME;
  if (returned && Math.abs(value - startValue) <= Math.abs(variable.valueAt(coordinate + SAME) - value))
    return startValue;
  const decimalsFor = (step: number) => -Math.floor(Math.log10(step));
  const usual = Math.min(5, 4 + decimalsFor(Math.abs(value)));
  const needed = decimalsFor(Math.abs(variable.valueAt(coordinate + RESOLUTION) - value));
  return Number(value.toFixed(clamp(Math.max(usual, needed), 0, 15)));
}

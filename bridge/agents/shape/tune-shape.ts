import { Box3, Vector3 } from "three";
import {
  type Change,
  findParameters,
  type NumericParameter,
  type Parameter,
  setParameters,
} from "../../python/parameters.ts";
import { InputError } from "../../support/errors.ts";
import { asText } from "../fit/problem/changes.ts";
import { type Constraints, constrain } from "../fit/problem/constraints.ts";
import { clamp, type Variable, variablesOf } from "../fit/problem/variables.ts";
import type { TuneResult } from "../fit/tune.ts";
import type { ToolContext } from "../tools/tool.ts";
import { align } from "./align.ts";
import { coverageOf } from "./coverage.ts";
import { farthestOf, type Motion, moveParts, type Shifts, shiftsBetween } from "./motion.ts";
import type { Part } from "./parts.ts";
import { type Shape, shapeOf } from "./shapes.ts";
import { overlapOf } from "./targets.ts";

interface Request extends Constraints {
  script: string;
  /** Ranges from 1, inclusive. */
  lines: [number, number][] | undefined;
  /** Only values that move an object whose name begins with one of these. */
  parts: string[] | undefined;
  /** Runs of the script. */
  budget: number;
}

/** One literal of the script. */
interface Value extends Variable {
  parameter: NumericParameter;
  /** What it is changed by, to see what it moves. */
  nudge: number;
}

/** A value's motion, and its change for an amount of 1. */
type Lever = Value & Motion & { unit: number };

const NUDGE = 0.01;
const UNBOUNDED: [number, number] = [-Infinity, Infinity];
/** In pixels: a smaller move is not written, and no value moves a vertex farther than the most. */
const [LEAST_MOVE, MOST_MOVE] = [0.3, 50];
/** In sizes of the object. A smaller move is the noise of single precision. */
const NOISE = 1e-6;
/** Each round ends with real runs, since turns and products are not quite linear. */
const ROUNDS = [
  [24, 24, 16, 16, 12, 8, 8, 6, 4, 4, 3, 3],
  [6, 4, 3, 3, 2],
];
/** Bounds on the size of the normal equations, and on the numbers that all motions hold together. */
const [MOST_LEVERS, MOST_SHIFTS] = [1000, 1e8];
const STRIDES = [1, 0.5];
const RESERVED = 1 + ROUNDS.length * STRIDES.length;

/**
 * Fits a script's numbers to the goal's silhouettes, without a render. One run for each number tells how it moves the
 * vertices, and the search then works on those meshes. Null where none of the numbers moves a surface.
 */
export async function tuneShape(
  request: Request,
  context: ToolContext,
): Promise<(TuneResult & { runs: number }) | null> {
  const { script } = request;
  const values = valuesOf(request);
  if (values.length === 0 && !request.parts) return null;
  const shape = await shapeOf(script, context);
  const { levers, runs, untried } = await findLevers(shape, values, request, context);
  if (levers.length === 0 && !request.parts && untried === 0) return null;

  const { targets } = shape;
  const overlap = (parts: Part[]) =>
    overlapOf(
      targets,
      targets.map(({ view }) => coverageOf(parts, view)),
    );
  const written = (amounts: number[]) =>
    changesOf(levers.map((lever, at) => [lever, valueFor(lever, amounts[at] ?? 0)]));
  // A script with a value out of its bounds must not be kept.
  const isAllowed = written([]).length === 0;
  let best = {
    amounts: levers.map(() => 0),
    parts: shape.parts,
    overlap: isAllowed ? overlap(shape.parts) : -1,
  };
  let [parts, checks] = [shape.parts, 0];
  for (const tolerances of levers.length > 0 ? ROUNDS : []) {
    const from = best.amounts;
    const to = await align({ parts, motions: levers, targets }, from, tolerances, context.signal);
    const trials = STRIDES.map((stride) => from.map((old, at) => old + stride * ((to[at] ?? 0) - old)));
    checks += trials.length;
    for await (const moved of shape.vary(trials.map((amounts) => setParameters(script, written(amounts))))) {
      const amounts = trials.shift() ?? [];
      const trial = moved && { amounts, parts: moved, overlap: overlap(moved) };
      if (trial && trial.overlap > best.overlap) best = trial;
    }
    if (best.amounts === from) break;
    // The next round starts from the real surface, with the vertices that the motions know.
    const expected = moveParts(
      parts,
      levers,
      best.amounts.map((amount, at) => amount - (from[at] ?? 0)),
    );
    parts = moveParts(expected, [{ shifts: shiftsBetween(expected, best.parts, 0) }], [1]);
  }
  const changes = written(best.amounts);
  const reasons = [
    changes.length === 0 && "No other values bring the silhouettes closer. What is left needs other code.",
    untried > 0 && `The last ${untried} numbers were not tried. Name parts or lines, or raise the budget.`,
  ];
  return {
    script: setParameters(script, changes),
    changes: changes.map((change) => asText(change)),
    renders: 0,
    runs: runs + checks,
    reason: reasons.filter(Boolean).join(" ") || null,
  };
}

/** A plain 0 is left alone: it usually keeps a part on an axis or a plane of symmetry. */
function valuesOf(request: Request): Value[] {
  const { script, lines } = request;
  const all = variablesOf(findParameters(script), []);
  const free = all.filter(({ parameter: { kind, line, spans }, component }) => {
    const isNamed = lines?.some(([first, last]) => first <= line && line <= last) ?? true;
    const isZero = script.slice(spans[component]?.from, spans[component]?.to) === "0";
    return isNamed && !isZero && ["number", "vector", "angle"].includes(kind);
  });
  return constrain(all, free, request).flatMap(({ parameter, ...variable }) =>
    "quantity" in parameter
      ? { ...variable, parameter, nudge: NUDGE * (Math.max(...parameter.value.map(Math.abs)) || 1) }
      : [],
  );
}

async function findLevers(shape: Shape, all: Value[], request: Request, context: ToolContext) {
  const { script, parts: names, budget } = request;
  const deadline = Date.now() + 1000 * context.secondsLeft;
  const wanted = shape.parts.map(({ name }) => names?.some((start) => name.startsWith(start)) ?? true);
  const unknown = names?.find((start) => !shape.parts.some(({ name }) => name.startsWith(start)));
  if (unknown !== undefined) {
    const known = [...new Set(shape.parts.map(({ name }) => name))].join(", ") || "none";
    throw new InputError(`No part's name begins with ${JSON.stringify(unknown)}. The parts are ${known}.`);
  }
  const box = new Box3();
  for (const { positions } of shape.parts) box.union(new Box3().setFromArray(positions));
  const [size, centre] = [box.getSize(new Vector3()).length(), box.getCenter(new Vector3())];
  const pixelsAUnit = shape.targets[0]?.view.slopeAt(centre, [1, 0]).length() ?? 1;
  const nudged = (values: Value[]) =>
    setParameters(script, changesOf(values.map((value) => [value, value.valueAt(0) + value.nudge])));

  let [values, runs] = [all, 1];
  if (names) {
    // One run for a whole line rules out most of the script. A line whose run fails stays in.
    const lines = [...new Set(all.map(({ parameter }) => parameter.line))].slice(0, budget >> 1);
    const on = (line: number | undefined) => all.filter(({ parameter }) => parameter.line === line);
    runs += lines.length;
    for await (const moved of shape.vary(lines.map((line) => nudged(on(line))))) {
      const own = on(lines.shift());
      const shifts = moved && shiftsBetween(shape.parts, moved, NOISE * size);
      if (shifts && ![...shifts.keys()].some((part) => wanted[part]))
        values = values.filter((value) => !own.includes(value));
    }
  }
  const levers: Lever[] = [];
  let [tried, held] = [0, 0];
  const affordable = values.slice(0, Math.max(0, budget - runs - RESERVED));
  for await (const moved of shape.vary(affordable.map((value) => nudged([value])))) {
    const value = affordable[tried++] as Value;
    const shifts = shiftsBetween(shape.parts, moved ?? [], NOISE * size);
    const farthest = [...shifts.values()].reduce((most, shift) => Math.max(most, farthestOf(shift)), 0);
    if ([...shifts.keys()].some((part) => wanted[part]))
      levers.push(leverOf(value, shifts, farthest * pixelsAUnit));
    for (const shift of shifts.values()) held += shift.length;
    if (Date.now() > deadline || levers.length >= MOST_LEVERS || held > MOST_SHIFTS) break;
  }
  return { levers, runs: runs + tried, untried: values.length - tried };
}

/** `pixels` is how far the nudge moved the fastest vertex. */
function leverOf(value: Value, shifts: Shifts, pixels: number): Lever {
  const { parameter, nudge, valueAt, bounds = UNBOUNDED } = value;
  const unit = nudge / pixels;
  const own = valueAt(0);
  // A size must not pass through zero, and a turn is far from linear beyond half a radian.
  const turn = parameter.quantity === "degrees" ? 30 : 0.5;
  const reach = Math.min(MOST_MOVE, (parameter.kind === "angle" ? turn : 200 * nudge) / unit);
  const low = parameter.quantity === "magnitude" ? -Math.min(reach, (0.6 * own) / unit) : -reach;
  const scaled = [...shifts].map(([part, shift]) => [part, shift.map((each) => each / pixels)] as const);
  const allowed = bounds.map((end) => (end - own) / unit) as [number, number];
  return {
    ...value,
    shifts: new Map(scaled),
    unit,
    low: clamp(low, ...allowed),
    high: clamp(reach, ...allowed),
  };
}

/** With the digits that a fraction of a pixel needs, and within the caller's bounds. */
function valueFor({ valueAt, unit, bounds = UNBOUNDED }: Lever, amount: number): number {
  const step = 10 ** Math.floor(Math.log10(unit / 3));
  const moved = Math.round((valueAt(0) + amount * unit) / step) * step;
  return clamp(Math.abs(amount) < LEAST_MOVE ? valueAt(0) : moved, ...bounds);
}

function changesOf(numbers: [Value, number][]): Change[] {
  const values = new Map<Parameter, number[]>();
  for (const [value, number] of numbers) {
    if (number === value.valueAt(0)) continue;
    for (const { variable, ratio } of [{ variable: value, ratio: 1 }, ...(value.followers ?? [])]) {
      const { parameter, component } = variable;
      const old = values.get(parameter) ?? (parameter.value as number[]);
      values.set(parameter, old.with(component, Number((number * ratio).toPrecision(10))));
    }
  }
  return [...values].map(([parameter, value]) => ({ parameter, value }));
}

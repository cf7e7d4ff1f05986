import { clamp, FULL_TURN, type Variable } from "./variables.ts";

/** The coordinate of each variable that has moved. The empty point is the parent's script. */
export type Point = ReadonlyMap<Variable, number>;

/** A variable counts as wholly changed at this distance from its initial coordinate. */
const SLIGHT = 0.02;

export function coordinateOf(point: Point, variable: Variable): number {
  return point.get(variable) ?? 0;
}

/** Stays within each variable's bounds, and on its integers. */
export function moved(point: Point, steps: Iterable<readonly [Variable, number]>): Point {
  const result = new Map(point);
  for (const [variable, step] of steps) {
    const coordinate = clamp(coordinateOf(point, variable) + step, variable.low, variable.high);
    result.set(
      variable,
      variable.increment ? Math.round(coordinate / variable.increment) * variable.increment : coordinate,
    );
  }
  return result;
}

/** As `moved`, given the coordinates to reach. */
export function movedTo(point: Point, targets: (readonly [Variable, number])[]): Point {
  return moved(
    point,
    targets.map(([variable, target]) => [variable, target - coordinateOf(point, variable)]),
  );
}

/** From 0 to 1: how far a variable counts as changed from the start script. */
export function displacement(point: Point, variable: Variable): number {
  if (variable.guessed) return 1;
  return Math.min(1, Math.abs(coordinateOf(point, variable) - variable.initial) / SLIGHT);
}

/** With those variables as the start script has them. */
export function reset(point: Point, variables: Variable[]): Point {
  return new Map([...point, ...variables.map((variable) => [variable, variable.initial] as const)]);
}

/** Evenly spaced values, up to `span` to either side. `offset` shifts them by that share of their spacing. */
export function gridAround(
  point: Point,
  variable: Variable,
  grid: { span: number; count: number; offset: number },
): Point[] {
  const { span, count, offset } = grid;
  const here = coordinateOf(point, variable);
  const [low, high] = [Math.max(variable.low, here - span), Math.min(variable.high, here + span)];
  return Array.from({ length: count }, (_, i) =>
    movedTo(point, [[variable, low + ((i + offset) * (high - low)) / count]]),
  );
}

/** Seven other ways to face, an eighth of a turn apart. */
export function otherHeadings(point: Point, angle: Variable, offset: number): Point[] {
  return [-3, -2, -1, 1, 2, 3, 4].map((eighths) =>
    moved(point, [[angle, (eighths * FULL_TURN) / 8 + offset]]),
  );
}

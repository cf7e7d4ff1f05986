import { Vector3 } from "three";
import { type Axis, areRelated, placeFor, quantityOf } from "./axes.ts";
import { type Point, placeOf } from "./point.ts";

/** Far aside and below any floor, in units of the scene's size. */
const OUT_OF_SIGHT = -40;

/** Something that the script places. */
export interface Movable {
  /** x, y and perhaps z. */
  position: Axis[];
  /** Its turn about the vertical. */
  heading: Axis | undefined;
}

/** Places on a movable's axes. */
export interface Pose {
  spot: Vector3;
  turn: number;
}

export function movablesOf(axes: Axis[]): Movable[] {
  const positions: Axis[][] = [];
  for (const axis of axes.filter((axis) => quantityOf(axis) === "position" && axis.parameter.named)) {
    const open = positions.at(-1);
    const first = open?.[0];
    const scalars = first?.parameter.kind === "number" && axis.parameter.kind === "number";
    const joins = first && (first.parameter === axis.parameter || (scalars && areRelated(first, axis)));
    if (joins && open.length < 3) open.push(axis);
    else positions.push([axis]);
  }
  return positions.flatMap((position) => {
    const related = axes.filter((other) => position.some((axis) => areRelated(axis, other)));
    if (position.length < 2 || related.some((axis) => quantityOf(axis) === "power")) return [];
    return { position, heading: related.findLast(({ parameter }) => parameter.kind === "angle") };
  });
}

export function poseAt(point: Point, { position, heading }: Movable): Pose {
  const spot = new Vector3(...position.map((axis) => placeOf(point, axis)));
  return { spot, turn: heading ? placeOf(point, heading) : 0 };
}

/** As the start script has it. With `of`, the spot is that other movable's. */
export function homePose(movable: Movable, of = movable): Pose {
  const spot = movable.position.map((axis, i) => {
    const other = of.position[i] ?? axis;
    return other === axis ? axis.home : placeFor(axis, other.valueAt(other.home));
  });
  return { spot: new Vector3(...spot), turn: movable.heading?.home ?? 0 };
}

export function posed(point: Point, { position, heading }: Movable, { spot, turn }: Pose): Point {
  const result = new Map([...point, ...position.map((axis, i) => [axis, spot.getComponent(i)] as const)]);
  return heading ? result.set(heading, turn) : result;
}

export function without(point: Point, movables: Movable[]): Point {
  const away = movables.flatMap(({ position }) => position.map((axis) => [axis, OUT_OF_SIGHT] as const));
  return new Map([...point, ...away]);
}

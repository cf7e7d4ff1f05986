import { Vector3 } from "three";
import { coordinateOf, type Point } from "../problem/point.ts";
import { areRelated, coordinateFor, quantityOf, type Variable } from "../problem/variables.ts";

/** Far aside and below any floor, in units of the scene's size. */
const OUT_OF_SIGHT = -40;
/** The sockets of nodes that shift a part within a shape, where no template of it would be found. */
const WITHIN_A_SHAPE = /^(Translation|Offset|Start location)$/;

/** Something that the script places. */
export interface Movable {
  /** x, y and perhaps z. */
  position: Variable[];
  /** Its turn about the vertical. */
  heading: Variable | undefined;
}

/** In the coordinates of a movable's variables. */
export interface Pose {
  location: Vector3;
  turn: number;
}

export function movablesOf(variables: Variable[]): Movable[] {
  const positions: Variable[][] = [];
  for (const variable of variables.filter(
    (variable) =>
      quantityOf(variable) === "position" &&
      variable.parameter.named &&
      !WITHIN_A_SHAPE.test(variable.parameter.label),
  )) {
    const open = positions.at(-1);
    const first = open?.[0];
    const scalars = first?.parameter.kind === "number" && variable.parameter.kind === "number";
    const joins =
      first && (first.parameter === variable.parameter || (scalars && areRelated(first, variable)));
    if (joins && open.length < 3) open.push(variable);
    else positions.push([variable]);
  }
  return positions.flatMap((position) => {
    const related = variables.filter((other) => position.some((variable) => areRelated(variable, other)));
    // The search for an object moves it freely, by its x, y and z.
    const isHeld = position.some(
      ({ bounds, followers, parameter, component }, axis) =>
        bounds || followers || (parameter.kind === "vector" && component !== axis),
    );
    if (isHeld || position.length < 2 || related.some((variable) => quantityOf(variable) === "power"))
      return [];
    return {
      position,
      heading: related.findLast(
        ({ parameter, component, bounds }) =>
          parameter.kind === "angle" && component === parameter.value.length - 1 && !bounds,
      ),
    };
  });
}

export function poseAt(point: Point, { position, heading }: Movable): Pose {
  const location = new Vector3(...position.map((variable) => coordinateOf(point, variable)));
  return { location, turn: heading ? coordinateOf(point, heading) : 0 };
}

/** As the start script has it. With `of`, the location is that other movable's. */
export function initialPose(movable: Movable, of = movable): Pose {
  const location = movable.position.map((variable, i) => {
    const other = of.position[i] ?? variable;
    return other === variable ? variable.initial : coordinateFor(variable, other.valueAt(other.initial));
  });
  return { location: new Vector3(...location), turn: movable.heading?.initial ?? 0 };
}

export function posed(point: Point, { position, heading }: Movable, { location, turn }: Pose): Point {
  const result = new Map([
    ...point,
    ...position.map((variable, i) => [variable, location.getComponent(i)] as const),
  ]);
  return heading ? result.set(heading, turn) : result;
}

export function without(point: Point, movables: Movable[]): Point {
  const away = movables.flatMap(({ position }) =>
    position.map((variable) => [variable, OUT_OF_SIGHT] as const),
  );
  return new Map([...point, ...away]);
}

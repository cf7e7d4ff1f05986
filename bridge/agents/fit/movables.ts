import { type Axis, areRelated, quantityOf } from "./axes.ts";

/** Something that the script places. */
export interface Movable {
  /** x, y and perhaps z. */
  position: Axis[];
  /** Its turn about the vertical. */
  heading: Axis | undefined;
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

import type { Axis } from "./axes.ts";
import { settle } from "./descent.ts";
import type { Lab, Sample } from "./lab.ts";
import { moved, placeOf } from "./point.ts";

const STRIDES = [-6, -4, -3, -2, -1, 2, 3, 4, 6];

/**
 * More steps of a stair look alike if it also rises and turns further. This changes a count by one, lets `others`
 * make up for that, and renders points further along the line that results, in both directions.
 */
export async function alongRidge(lab: Lab, count: Axis, others: Axis[], from: Sample): Promise<Sample[]> {
  const toHome = Math.sign(count.home - placeOf(from.point, count)) || 1;
  const beside = await lab.evaluate(moved(from.point, [[count, toHome * count.grain]]));
  if (!beside) return [];
  const settled = await settle(lab, others, beside, 3);
  const step = [count, ...others].map((axis) => ({
    axis,
    by: placeOf(settled.point, axis) - placeOf(from.point, axis),
  }));
  const points = STRIDES.map((stride) =>
    moved(
      from.point,
      step.map(({ axis, by }) => [axis, stride * by] as const),
    ),
  );
  return [settled, ...(await lab.evaluateAll(points))];
}

import { Box3, Vector3 } from "three";

const LEAF_SIZE = 12;

type Cell = { box: Box3 } & ({ points: Vector3[] } | { halves: [Cell, Cell] });

/** The mean distance from each point of `from` to the nearest of `to`. Both are x, y, z in turn. */
export function meanNearestDistance(from: Float64Array, to: Float64Array): number {
  const tree = buildTree(vectors(to));
  const points = vectors(from);
  return points.reduce((sum, point) => sum + nearest(tree, point, Infinity), 0) / points.length;
}

function vectors(points: Float64Array): Vector3[] {
  return Array.from({ length: points.length / 3 }, (_, i) => new Vector3().fromArray(points, i * 3));
}

/** A k-d tree with tight boxes, which prune well also for points far from the whole cloud. */
function buildTree(points: Vector3[]): Cell {
  const box = new Box3().setFromPoints(points);
  if (points.length <= LEAF_SIZE) return { box, points };
  const size = box.getSize(new Vector3()).toArray();
  const axis = size.indexOf(Math.max(...size));
  points.sort((a, b) => a.getComponent(axis) - b.getComponent(axis));
  const middle = points.length >> 1;
  return { box, halves: [buildTree(points.slice(0, middle)), buildTree(points.slice(middle))] };
}

function nearest(cell: Cell, point: Vector3, bound: number): number {
  let best = bound;
  if ("points" in cell) {
    for (const other of cell.points) best = Math.min(best, point.distanceTo(other));
    return best;
  }
  const [low, high] = cell.halves;
  const toLow = low.box.distanceToPoint(point);
  const toHigh = high.box.distanceToPoint(point);
  if (Math.min(toLow, toHigh) < best) best = nearest(toLow < toHigh ? low : high, point, best);
  if (Math.max(toLow, toHigh) < best) best = nearest(toLow < toHigh ? high : low, point, best);
  return best;
}

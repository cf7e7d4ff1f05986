import { Box3, Vector3 } from "three";
import { decodeGeometry } from "../protocol/geometry.ts";
import { piecesOf } from "./surface.ts";

/** Cells along the object's longest side. A gap of two cells is always found, and one under a cell never. */
const CELLS = 128;
const AIR = -1;

/**
 * The objects of a `.geo` blob with a part that does not touch the largest connected whole. Surfaces are marked in a
 * grid, so parts may cross without sharing a vertex, and what lies inside another part counts as joined to it.
 */
export function floatingParts(blob: Uint8Array): string[] {
  const scene = decodeGeometry(blob);
  const pieces = piecesOf(scene, new Vector3());
  const [box, point] = [new Box3(), new Vector3()];
  for (const { mesh, matrix } of pieces) {
    for (const index of mesh.indices)
      box.expandByPoint(point.fromArray(mesh.positions, 3 * index).applyMatrix4(matrix));
  }
  const cell = Math.max(...box.getSize(point).toArray()) / CELLS;
  if (!(cell > 0 && Number.isFinite(cell))) return [];
  // With a margin, so that the air is connected all round.
  const [width = 0, depth = 0, height = 0] = point.toArray().map((side) => Math.floor(side / cell) + 4);
  const origin = box.min.subScalar(1.5 * cell);
  const isSurface = new Uint8Array(width * depth * height);

  const corners = [new Vector3(), new Vector3(), new Vector3()] as const;
  const cellsOfPieces = pieces.map(({ mesh, matrix }) => {
    const cells = new Set<number>();
    for (let first = 0; first < mesh.indices.length; first += 3) {
      for (const [i, corner] of corners.entries()) {
        corner.fromArray(mesh.positions, 3 * (mesh.indices[first + i] ?? 0)).applyMatrix4(matrix);
        corner.sub(origin).divideScalar(cell);
      }
      const [a] = corners;
      const cellAt = ({ x, y, z }: Vector3) =>
        Math.floor(x) + width * (Math.floor(y) + depth * Math.floor(z));
      cells.add(cellAt(a));
      cover(corners, (place) => {
        isSurface[cellAt(place)] = 1;
      });
    }
    return cells;
  });

  const [row, layer] = [width, width * depth];
  const labels = new Int32Array(isSurface.length);
  const queue = new Int32Array(isSurface.length);
  /** Returns the number of surface cells that it labelled. */
  const flood = (start: number, label: number, steps: number[]): number => {
    let [end, size] = [1, 0];
    [queue[0], labels[start]] = [start, label];
    for (let next = 0; next < end; next++) {
      const at = queue[next] ?? 0;
      size += isSurface[at] ?? 0;
      for (const step of steps) {
        if (labels[at + step] !== 0 || (label === AIR && isSurface[at + step])) continue;
        labels[at + step] = label;
        queue[end++] = at + step;
      }
    }
    return size;
  };
  flood(0, AIR, [1, -1, row, -row, layer, -layer]);
  const around = [-1, 0, 1].flatMap((z) =>
    [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((x) => x + y * row + z * layer)),
  );
  let [main, largest] = [0, 0];
  for (let at = 0; at < labels.length; at++) {
    const size = labels[at] === 0 ? flood(at, at, around) : 0;
    if (size > largest) [main, largest] = [at, size];
  }
  const floats = (index: number): boolean =>
    [...(cellsOfPieces[index] ?? [])].some((at) => labels[at] !== main);
  return [...new Set(scene.instances.flatMap(({ name }, index) => (floats(index) ? name : [])))];
}

/** Visits points of a triangle, its corners among them, at most half a unit apart. */
function cover([p, q, r]: readonly [Vector3, Vector3, Vector3], visit: (place: Vector3) => void): void {
  // Rows run along the shortest side, so that a long, thin triangle needs few points.
  const [a, b, c] = [[p, q, r] as const, [q, r, p] as const, [r, p, q] as const].reduce((best, each) =>
    each[1].distanceTo(each[2]) < best[1].distanceTo(best[2]) ? each : best,
  );
  const [left, right, place] = [new Vector3(), new Vector3(), new Vector3()];
  const rows = Math.ceil(2 * Math.max(a.distanceTo(b), a.distanceTo(c))) || 1;
  for (let row = 0; row <= rows; row++) {
    const steps =
      Math.ceil(2 * left.lerpVectors(a, b, row / rows).distanceTo(right.lerpVectors(a, c, row / rows))) || 1;
    for (let step = 0; step <= steps; step++) visit(place.lerpVectors(left, right, step / steps));
  }
}

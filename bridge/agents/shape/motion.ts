import { BufferAttribute, BufferGeometry, Vector3 } from "three";
import { MeshBVH } from "three-mesh-bvh";
import type { Part } from "./parts.ts";

/** By a part's index: how far each of its vertices moves. */
export type Shifts = Map<number, Float32Array>;

/** What one number of a script does to the shape. An amount of 1 moves its fastest vertex by about a pixel. */
export interface Motion {
  shifts: Shifts;
  /** The bounds of the amount. */
  low: number;
  high: number;
}

/** How many times farther than the surface a vertex may move, and still be the same vertex. */
const SAME_VERTEX = 2;

export function moveParts(parts: Part[], motions: { shifts: Shifts }[], amounts: number[]): Part[] {
  return parts.map((part, at) => {
    const positions = part.positions.slice();
    for (const [motion, { shifts }] of motions.entries()) {
      const [shift, amount = 0] = [shifts.get(at), amounts[motion]];
      for (let i = 0; shift && i < shift.length; i++)
        (positions[i] as number) += amount * (shift[i] as number);
    }
    return { ...part, positions };
  });
}

/** From the parts to a slightly changed run's. Those that move by less than `least` are left out. */
export function shiftsBetween(parts: Part[], moved: Part[], least: number): Shifts {
  const shifts: Shifts = new Map();
  for (const [at, part] of parts.entries()) {
    const other = moved[at];
    const shift = other?.name === part.name && shiftOf(part, other);
    if (shift && farthestOf(shift) > least) shifts.set(at, shift);
  }
  return shifts;
}

/** Along any one axis. */
export function farthestOf(shift: Float32Array): number {
  return shift.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/**
 * Blender numbers a sphere's vertices anew for another radius, and a boolean may add some. A vertex then goes to the
 * nearest point of the other surface, or to a vertex that lies close by.
 */
function shiftOf(part: Part, other: Part): Float32Array {
  const isAsLarge = part.positions.length === other.positions.length;
  const inOrder = isAsLarge && other.positions.map((value, i) => value - (part.positions[i] as number));
  if (inOrder && (farthestOf(inOrder) === 0 || part.indices.every((index, i) => index === other.indices[i])))
    return inOrder;

  const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(other.positions, 3));
  const indices = other.indices.slice();
  // The tree sorts the triangles in `indices`.
  const tree = new MeshBVH(geometry.setIndex(new BufferAttribute(indices, 1)));
  const found = Array.from({ length: part.positions.length / 3 }, (_, at) => {
    const vertex = new Vector3().fromArray(part.positions, 3 * at);
    const { point = vertex, faceIndex = 0 } = tree.closestPointToPoint(vertex) ?? {};
    const toCorner = [0, 1, 2]
      .map((corner) =>
        new Vector3().fromArray(other.positions, 3 * (indices[3 * faceIndex + corner] ?? 0)).sub(vertex),
      )
      .reduce((a, b) => (b.length() < a.length() ? b : a));
    return { toSurface: point.clone().sub(vertex), toCorner };
  });
  const reach = SAME_VERTEX * found.reduce((most, { toSurface }) => Math.max(most, toSurface.length()), 0);
  if (inOrder && farthestOf(inOrder) <= reach) return inOrder;
  return Float32Array.from(
    found.flatMap(({ toSurface, toCorner }) => (toCorner.length() <= reach ? toCorner : toSurface).toArray()),
  );
}

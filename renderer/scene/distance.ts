import { BufferAttribute, BufferGeometry, Matrix4, Vector3 } from "three";
import { MeshBVH } from "three-mesh-bvh";
import type { SceneGeometry } from "../../bridge/protocol/geometry.ts";

/** Triangles in world space, with the distance from each vertex to the nearest surface of the goal. */
export interface DistanceField {
  positions: Float32Array;
  indices: Uint32Array;
  distances: Float32Array;
  largest: number;
}

const MAX_TRIANGLES = 3_000_000;
/** Large faces are split until the mesh has this many triangles. */
const DETAIL = 40_000;

/** `spacing` is the longest edge wanted: the corners of a large face say little about its middle. */
export function measureDistances(scene: SceneGeometry, goal: SceneGeometry, spacing: number): DistanceField {
  const target = flatten(goal);
  if (target.indices.length === 0) throw new Error("The goal has no surface to measure against.");
  const tree = new MeshBVH(
    new BufferGeometry()
      .setAttribute("position", new BufferAttribute(target.positions, 3))
      .setIndex(new BufferAttribute(target.indices, 1)),
  );
  const { positions, indices } = subdivide(flatten(scene), spacing);
  const point = new Vector3();
  const distances = Float32Array.from(
    { length: positions.length / 3 },
    (_, vertex) => tree.closestPointToPoint(point.fromArray(positions, 3 * vertex))?.distance ?? 0,
  );
  return { positions, indices, distances, largest: distances.reduce((a, b) => Math.max(a, b), 0) };
}

type Triangles = Pick<DistanceField, "positions" | "indices">;

function flatten({ meshes, instances }: SceneGeometry): Triangles {
  const total = (part: keyof Triangles) =>
    instances.reduce((sum, { mesh }) => sum + (meshes[mesh]?.[part].length ?? 0), 0);
  if (total("indices") > 3 * MAX_TRIANGLES) {
    throw new Error(`Distances are measured for up to ${MAX_TRIANGLES.toLocaleString("en")} triangles.`);
  }
  const positions = new Float32Array(total("positions"));
  const indices = new Uint32Array(total("indices"));
  const matrix = new Matrix4();
  let vertices = 0;
  let corners = 0;
  for (const instance of instances) {
    const mesh = meshes[instance.mesh];
    if (!mesh) continue;
    const placed = new BufferAttribute(mesh.positions.slice(), 3).applyMatrix4(
      matrix.fromArray(instance.matrix),
    );
    positions.set(placed.array, 3 * vertices);
    for (const index of mesh.indices) indices[corners++] = index + vertices;
    vertices += placed.count;
  }
  return { positions, indices };
}

/** Halves each triangle's longest edge, pass after pass. */
function subdivide(mesh: Triangles, spacing: number): Triangles {
  if (mesh.indices.length >= 3 * DETAIL) return mesh;
  const points = Array.from({ length: mesh.positions.length / 3 }, (_, index) =>
    new Vector3().fromArray(mesh.positions, 3 * index),
  );
  const at = (index: number) => points[index] ?? new Vector3();
  const midpoints = new Map<string, number>();
  const midpoint = (a: number, b: number) => {
    const edge = a < b ? `${a} ${b}` : `${b} ${a}`;
    const index = midpoints.get(edge) ?? points.push(at(a).clone().lerp(at(b), 0.5)) - 1;
    midpoints.set(edge, index);
    return index;
  };
  let indices = [...mesh.indices];
  for (let before = 0; indices.length > before && indices.length < 3 * DETAIL; ) {
    before = indices.length;
    const next: number[] = [];
    for (let corner = 0; corner < before; corner += 3) {
      const [i = 0, j = 0, k = 0] = indices.slice(corner, corner + 3);
      const [ij, jk, ki] = [at(i).distanceTo(at(j)), at(j).distanceTo(at(k)), at(k).distanceTo(at(i))];
      const longest = Math.max(ij, jk, ki);
      const [a, b, c] = longest === ij ? [i, j, k] : longest === jk ? [j, k, i] : [k, i, j];
      if (longest > spacing) next.push(a, midpoint(a, b), c, midpoint(a, b), b, c);
      else next.push(a, b, c);
    }
    indices = next;
  }
  return {
    positions: new Float32Array(points.flatMap((point) => point.toArray())),
    indices: new Uint32Array(indices),
  };
}

import { Matrix4, Vector3 } from "three";
import { decodeGeometry } from "../../protocol/geometry.ts";

/** One placed mesh of a candidate. */
export interface Part {
  /** Its object's. All that one object instances have the same name. */
  name: string;
  /** In the world, three numbers a vertex. */
  positions: Float32Array;
  indices: Uint32Array;
}

/** From a `.geo` blob, enlarged by `scale` about the origin. The order depends only on the names. */
export function readParts(blob: Uint8Array, scale = 1): Part[] {
  const { meshes, instances } = decodeGeometry(blob);
  const vertex = new Vector3();
  const sorted = instances.toSorted((a, b) => a.name.localeCompare(b.name, "en"));
  return sorted.flatMap(({ name, mesh: index, matrix }) => {
    const mesh = meshes[index];
    if (!mesh) return [];
    const toWorld = new Matrix4().makeScale(scale, scale, scale).multiply(new Matrix4().fromArray(matrix));
    const positions = new Float32Array(mesh.positions.length);
    for (let at = 0; at < positions.length; at += 3)
      vertex.fromArray(mesh.positions, at).applyMatrix4(toWorld).toArray(positions, at);
    return { name, positions, indices: mesh.indices };
  });
}

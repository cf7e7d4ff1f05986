import { BufferAttribute, BufferGeometry, Vector3 } from "three";
import type { Mesh } from "../../bridge/protocol/geometry.ts";

/** A corner whose face leans further than 30 degrees from its vertex's normal lies on a sharp edge. */
const SMOOTH_COSINE = Math.cos(Math.PI / 6);

/** Three corners a triangle, so that each face can have its own colour and sharp edges stay sharp. */
export function buildSurface(
  { positions, indices }: Pick<Mesh, "positions" | "indices">,
  colorOf: (corner: number) => number[] | undefined,
): BufferGeometry {
  const indexed = new BufferGeometry()
    .setAttribute("position", new BufferAttribute(positions, 3))
    .setIndex(new BufferAttribute(indices, 1));
  indexed.computeVertexNormals();
  const surface = indexed.toNonIndexed();
  const smoothNormals = surface.getAttribute("normal");
  surface.deleteAttribute("normal").computeVertexNormals();

  const normals = surface.getAttribute("normal");
  const cornerColors = new Float32Array(3 * indices.length);
  const smooth = new Vector3();
  const face = new Vector3();
  for (let corner = 0; corner < indices.length; corner++) {
    smooth.fromBufferAttribute(smoothNormals, corner);
    if (smooth.dot(face.fromBufferAttribute(normals, corner)) > SMOOTH_COSINE) {
      normals.setXYZ(corner, smooth.x, smooth.y, smooth.z);
    }
    cornerColors.set(colorOf(corner) ?? [0.8, 0.8, 0.8], 3 * corner);
  }
  return surface.setAttribute("color", new BufferAttribute(cornerColors, 3));
}

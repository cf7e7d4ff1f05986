import { Matrix4, Plane, Vector3 } from "three";
import type { SceneGeometry } from "../protocol/geometry.ts";

/** Where a pixel's ray first meets a triangle, and that triangle's plane. Both are in the camera's space. */
export interface Hit {
  point: Vector3;
  plane: Plane;
}

/** Row by row, for a camera whose field of view spans the longer side. */
export function firstHits(scene: SceneGeometry, name: string, width: number, height: number): (Hit | null)[] {
  const hits = new Array<Hit | null>(width * height).fill(null);
  const camera = scene.cameras.find((each) => each.name === name);
  if (!camera) return hits;
  const focal = Math.max(width, height) / 2 / Math.tan(camera.fov / 2);
  const toCamera = new Matrix4().fromArray(camera.matrix).invert();
  const corners = [new Vector3(), new Vector3(), new Vector3()] as const;
  const [a, b, c] = corners;
  const [ab, bc, ca, ray] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
  /** The pixels that the triangle may touch along one axis: all, if it reaches behind the camera. */
  const span = (size: number, axis: "x" | "y", sign: number): [number, number] => {
    if (corners.some(({ z }) => z >= 0)) return [0, size - 1];
    const places = corners.map((corner) => (size - 1) / 2 - (sign * focal * corner[axis]) / corner.z);
    return [Math.max(0, Math.ceil(Math.min(...places))), Math.min(size - 1, Math.floor(Math.max(...places)))];
  };

  for (const instance of scene.instances) {
    const { positions = [], indices = [] } = scene.meshes[instance.mesh] ?? {};
    const matrix = new Matrix4().fromArray(instance.matrix).premultiply(toCamera);
    for (let first = 0; first < indices.length; first += 3) {
      for (const [i, corner] of corners.entries())
        corner.fromArray(positions, 3 * (indices[first + i] ?? 0)).applyMatrix4(matrix);
      if (corners.every(({ z }) => z >= 0)) continue;
      const [[left, right], [top, bottom]] = [span(width, "x", 1), span(height, "y", -1)];
      const volume = a.dot(bc.crossVectors(b, c));
      ab.crossVectors(a, b);
      ca.crossVectors(c, a);
      for (let y = top; y <= bottom; y++) {
        for (let x = left; x <= right; x++) {
          ray.set((x - (width - 1) / 2) / focal, ((height - 1) / 2 - y) / focal, -1);
          // The ray is a sum of the corners with these weights, and meets the triangle if none is negative.
          const [u, v, w] = [ray.dot(bc) / volume, ray.dot(ca) / volume, ray.dot(ab) / volume];
          const depth = 1 / (u + v + w);
          const nearest = -(hits[y * width + x]?.point.z ?? -Infinity);
          if (!(Math.min(u, v, w) >= 0 && depth > 0 && depth < nearest)) continue;
          const plane = new Plane().setFromCoplanarPoints(a, b, c);
          hits[y * width + x] = { point: ray.clone().multiplyScalar(depth), plane };
        }
      }
    }
  }
  return hits;
}

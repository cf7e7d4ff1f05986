import { Vector3 } from "three";
import type { Part } from "./parts.ts";
import type { Projection } from "./projection.ts";

/** What a camera sees at the centre of each pixel, row by row. */
export interface Coverage {
  /** An index into the parts, or -1 for the background. */
  part: Int32Array;
  /** Where that part's nearest triangle begins in its `indices`. */
  triangle: Uint32Array;
}

/** A scan-line rasteriser with a depth buffer. It takes milliseconds, where a render takes a job in Blender. */
export function coverageOf(parts: Part[], view: Projection): Coverage {
  const { width, height } = view;
  const coverage = {
    part: new Int32Array(width * height).fill(-1),
    triangle: new Uint32Array(width * height),
  };
  const nearest = new Float32Array(width * height).fill(Infinity);
  for (const [number, { positions, indices }] of parts.entries()) {
    const vertices = Array.from({ length: positions.length / 3 }, (_, at) =>
      new Vector3().fromArray(positions, 3 * at).applyMatrix4(view.toPicture),
    );
    for (let first = 0; first < indices.length; first += 3) {
      const a = vertices[indices[first] as number] as Vector3;
      const b = vertices[indices[first + 1] as number] as Vector3;
      const c = vertices[indices[first + 2] as number] as Vector3;
      const area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
      // A stage's cameras stand outside the object, so a triangle that needs clipping is left out.
      if (area === 0 || !(Math.max(Math.abs(a.z), Math.abs(b.z), Math.abs(c.z)) <= 1)) continue;
      const depthAcross = ((b.z - a.z) * (c.y - a.y) - (c.z - a.z) * (b.y - a.y)) / area;
      const depthDown = ((c.z - a.z) * (b.x - a.x) - (b.z - a.z) * (c.x - a.x)) / area;
      const bottom = Math.min(height, Math.round(Math.max(a.y, b.y, c.y)));
      for (let row = Math.max(0, Math.round(Math.min(a.y, b.y, c.y))); row < bottom; row++) {
        const y = row + 0.5;
        const [ab, bc, ca] = [crossing(a, b, y), crossing(b, c, y), crossing(c, a, y)];
        const left = Math.min(ab ?? width, bc ?? width, ca ?? width);
        const right = Math.min(width, Math.round(Math.max(ab ?? 0, bc ?? 0, ca ?? 0)));
        for (let column = Math.max(0, Math.round(left)); column < right; column++) {
          const depth = a.z + depthAcross * (column + 0.5 - a.x) + depthDown * (y - a.y);
          const at = row * width + column;
          if (depth >= (nearest[at] as number)) continue;
          nearest[at] = depth;
          coverage.part[at] = number;
          coverage.triangle[at] = first;
        }
      }
    }
  }
  return coverage;
}

/** The x at which an edge crosses the height `y`, if it does. */
function crossing(from: Vector3, to: Vector3, y: number): number | null {
  return from.y < y === to.y < y ? null : from.x + ((y - from.y) * (to.x - from.x)) / (to.y - from.y);
}

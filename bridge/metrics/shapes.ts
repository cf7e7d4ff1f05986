import { Box3, Vector3 } from "three";
import { decodeGeometry } from "../protocol/geometry.ts";
import type { Stage } from "../protocol/stage.ts";
import { measure, type SurfaceValues } from "./measure.ts";
import { nearestDistances } from "./nearest.ts";
import { piecesOf, type Surface, samplePoints, surfaceOf } from "./surface.ts";

const POINTS = 16_384;
/** As in 3DCodeBench. */
const UNIT_POINTS = 8192;
/** In diagonals of the goal's box: the Chamfer distance of an empty answer. No other answer counts as worse. */
const FARTHEST = 2;

/** The metrics of two whole objects on a stage, from their `.geo` blobs. An empty answer gets the worst of each. */
export function measureShapes(candidate: Uint8Array, goal: Uint8Array, stage: Stage): SurfaceValues {
  const [ours, theirs] = [wholeSurface(candidate), wholeSurface(goal)];
  const [own, target] = [samplePoints(ours, POINTS), samplePoints(theirs, POINTS)];
  if (target.length === 0) return { values: {}, reason: "The goal has no surface." };
  const worst = FARTHEST * diagonalOf(target);
  if (own.length === 0) return { values: { ...measure("shapes", null), cd: worst } };

  const [unitOwn, unitTarget] = [unitCloud(ours), unitCloud(theirs)];
  const unitDistances = bothWays(unitOwn, unitTarget);
  // 3DCodeBench does not tell an agent the goal's place and size.
  const [from, to] = stage.protocol === "studio" ? [own, target] : [inUnitSphere(own), inUnitSphere(target)];
  const distances = bothWays(from, to);
  const { cd = worst } = measure("surfaces", { distances, weight: 1 });
  const shapes = measure("shapes", { distances, diagonal: diagonalOf(to), unitDistances });
  return { values: { ...shapes, cd: Math.min(cd, worst) } };
}

export function wholeSurface(blob: Uint8Array): Surface {
  return surfaceOf(piecesOf(decodeGeometry(blob), new Vector3()));
}

function unitCloud(surface: Surface): Float64Array {
  return inUnitSphere(samplePoints(surface, UNIT_POINTS));
}

/** With the points' mean at the origin, and the farthest at 1. */
function inUnitSphere(points: Float64Array): Float64Array {
  const [mean, point] = [new Vector3(), new Vector3()];
  for (let i = 0; i < points.length; i += 3)
    mean.addScaledVector(point.fromArray(points, i), 3 / points.length);
  let reach = Number.MIN_VALUE;
  for (let i = 0; i < points.length; i += 3)
    reach = Math.max(reach, point.fromArray(points, i).distanceTo(mean));
  return points.map((value, i) => (value - mean.getComponent(i % 3)) / reach);
}

function bothWays(own: Float64Array, target: Float64Array): Float64Array[] {
  return [nearestDistances(own, target), nearestDistances(target, own)];
}

function diagonalOf(points: Float64Array): number {
  return new Box3().setFromArray(points).getSize(new Vector3()).length();
}

/** A sphere that holds every surface of a scene, about the middle of their box. Null where there is none. */
export function sphereAround(blob: Uint8Array): { centre: number[]; radius: number } | null {
  const pieces = piecesOf(decodeGeometry(blob), new Vector3());
  const point = new Vector3();
  const eachCorner = (visit: (corner: Vector3) => void): void => {
    for (const { mesh, matrix } of pieces) {
      for (const index of mesh.indices)
        visit(point.fromArray(mesh.positions, 3 * index).applyMatrix4(matrix));
    }
  };
  const box = new Box3();
  eachCorner((corner) => box.expandByPoint(corner));
  const centre = box.getCenter(new Vector3());
  let radius = 0;
  eachCorner((corner) => {
    radius = Math.max(radius, corner.distanceTo(centre));
  });
  return radius > 0 ? { centre: centre.toArray(), radius } : null;
}

import { Box3, Frustum, MathUtils, Matrix4, PerspectiveCamera, Sphere, Vector3 } from "three";
import type { Mesh, SceneGeometry } from "../../bridge/protocol/geometry.ts";

export type Instance = SceneGeometry["instances"][number];

/** The instances of one mesh within one object: a single draw call. */
export interface Batch {
  mesh: Mesh;
  instances: Instance[];
}

/** By `root`, the object that a person would pick up and move. */
export function groupByRoot({ meshes, instances }: SceneGeometry): Map<string, Batch[]> {
  const roots = new Map<string, Batch[]>();
  for (const instance of instances) {
    const mesh = meshes[instance.mesh];
    if (!mesh) continue;
    const batches = roots.get(instance.root) ?? [];
    roots.set(instance.root, batches);
    const batch = batches.find((other) => other.mesh === mesh);
    if (batch) batch.instances.push(instance);
    else batches.push({ mesh, instances: [instance] });
  }
  return roots;
}

/** Splits a scene into the pieces that `other` has too, in the same shape and place, and the rest. */
export function splitByChange(scene: SceneGeometry, other: SceneGeometry) {
  const key = ({ meshes }: SceneGeometry, { mesh, matrix }: Instance) =>
    `${meshes[mesh]?.hash} ${matrix.map((value) => Math.round(value * 1e5))}`;
  const theirs = new Set(other.instances.map((instance) => key(other, instance)));
  const shared: SceneGeometry = { ...scene, instances: [] };
  const changed: SceneGeometry = { ...scene, instances: [] };
  for (const instance of scene.instances) {
    (theirs.has(key(scene, instance)) ? shared : changed).instances.push(instance);
  }
  return { shared, changed };
}

/** Around what the scene is about: what its first camera sees, without floors, walls and domes. */
export function subjectBounds({ meshes, instances, cameras }: SceneGeometry): Sphere {
  const meshBoxes = meshes.map((mesh) => new Box3().setFromArray(mesh.positions));
  const boxes = instances
    .flatMap(
      ({ mesh, matrix }) => meshBoxes[mesh]?.clone().applyMatrix4(new Matrix4().fromArray(matrix)) ?? [],
    )
    .filter((box) => !box.isEmpty());
  const camera = cameras[0] && viewOf(cameras[0]);
  const sphere = new Sphere();
  // A backdrop is so large that the camera stands within its reach.
  const props = boxes.filter(
    (box) => !camera || !box.getBoundingSphere(sphere).containsPoint(camera.position),
  );
  const frustum =
    camera &&
    new Frustum().setFromProjectionMatrix(camera.projectionMatrix.multiply(camera.matrixWorldInverse));
  const seen = props.filter((box) => frustum?.intersectsBox(box));
  const subject = [seen, props, boxes].find((list) => list.length > 0);
  if (!subject) return new Sphere(new Vector3(), 1);
  subject.reduce((all, box) => all.union(box), new Box3()).getBoundingSphere(sphere);
  return sphere.set(sphere.center, sphere.radius || 1);
}

/** Blender's cameras look down their own -Z, as three.js's do. Their scale has no effect. */
export function viewOf({ fov, matrix }: SceneGeometry["cameras"][number]): PerspectiveCamera {
  const camera = new PerspectiveCamera(MathUtils.radToDeg(fov), 1, 1e-3, 1e5);
  new Matrix4().fromArray(matrix).decompose(camera.position, camera.quaternion, new Vector3());
  camera.updateMatrixWorld();
  return camera;
}

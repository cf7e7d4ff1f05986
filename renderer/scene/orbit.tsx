import { OrbitControls } from "@react-three/drei";
import { useThree } from "@react-three/fiber";
import { type ComponentRef, useEffect, useEffectEvent, useLayoutEffect, useRef } from "react";
import { MathUtils, PerspectiveCamera, type Sphere, Vector3 } from "three";
import type { SceneGeometry } from "../../bridge/protocol/geometry.ts";
import { viewOf } from "./pieces.ts";

/** Where to look from. A new object goes there again. */
export type Viewpoint = { camera: string } | { frame: "subject" | "everything" };

interface OrbitProps {
  geometry: SceneGeometry;
  subject: Sphere;
  viewpoint: Viewpoint;
  /** Width over height of the cameras' pictures. */
  aspect: number;
  onOrbit?(): void;
}

const UP = new Vector3(0, 0, 1);
const HOME_FOV = 40;
const KEY_TURN = MathUtils.degToRad(10);

/** Orbits by pointer and keyboard. It stays put when the geometry changes, so that nodes can be compared. */
export function Orbit({ geometry: { cameras, lights }, subject, viewpoint, aspect, onOrbit }: OrbitProps) {
  const controls = useRef<ComponentRef<typeof OrbitControls>>(null);
  const { camera, gl, size, invalidate } = useThree();
  const frame = useRef({ fov: HOME_FOV, aspect: 1 });

  // The whole frame stays in view, whatever the shape of the canvas.
  const project = useEffectEvent((canvasAspect: number) => {
    if (!(camera instanceof PerspectiveCamera)) return;
    const slope =
      Math.tan(MathUtils.degToRad(frame.current.fov / 2)) * Math.max(1, frame.current.aspect / canvasAspect);
    camera.fov = MathUtils.radToDeg(2 * Math.atan(slope));
    camera.near = subject.radius / 100;
    camera.far = subject.radius * 500;
    camera.updateProjectionMatrix();
    invalidate();
  });

  const goTo = useEffectEvent((to: Viewpoint) => {
    if (!controls.current) return;
    const named = "camera" in to && cameras.find(({ name }) => name === to.camera);
    const framed = subject.clone();
    if ("frame" in to && to.frame === "everything") {
      for (const { matrix } of [...cameras, ...lights])
        framed.expandByPoint(new Vector3().fromArray(matrix, 12));
      framed.radius *= 1.15;
    }
    let view = named ? viewOf(named, aspect) : homeView(cameras, framed);
    if ("frame" in to && to.frame === "subject" && cameras[0]) {
      // From further back than the first camera, the subject is small, or behind a wall.
      const own = viewOf(cameras[0], aspect);
      if (own.position.distanceTo(framed.center) < view.position.distanceTo(framed.center)) view = own;
    }
    const reach = Math.max(view.position.distanceTo(framed.center), subject.radius / 10);
    controls.current.target.copy(
      view.getWorldDirection(new Vector3()).multiplyScalar(reach).add(view.position),
    );
    camera.position.copy(view.position);
    controls.current.update();
    // Orbiting keeps the horizon level, but a scene's camera may be rolled.
    camera.quaternion.copy(view.quaternion);
    frame.current = view;
    project(size.width / size.height);
  });
  // biome-ignore lint/correctness/useExhaustiveDependencies: a camera's frame changes with the aspect
  useLayoutEffect(() => goTo(viewpoint), [viewpoint, aspect]);
  useLayoutEffect(() => project(size.width / size.height), [size]);

  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const orbit = controls.current;
    if (!orbit || event.ctrlKey || event.metaKey || event.altKey) return;
    const dolly = (factor: number) => camera.position.lerpVectors(orbit.target, camera.position, factor);
    const move = {
      ArrowLeft: () => orbit.setAzimuthalAngle(orbit.getAzimuthalAngle() - KEY_TURN),
      ArrowRight: () => orbit.setAzimuthalAngle(orbit.getAzimuthalAngle() + KEY_TURN),
      ArrowUp: () => orbit.setPolarAngle(Math.max(0, orbit.getPolarAngle() - KEY_TURN)),
      ArrowDown: () => orbit.setPolarAngle(Math.min(Math.PI, orbit.getPolarAngle() + KEY_TURN)),
      "+": () => dolly(0.8),
      "=": () => dolly(0.8),
      "-": () => dolly(1.25),
    }[event.key];
    if (!move) return;
    event.preventDefault();
    event.stopPropagation();
    move();
    orbit.update();
    onOrbit?.();
  });
  useEffect(() => {
    const canvas = gl.domElement;
    canvas.addEventListener("keydown", onKey);
    return () => canvas.removeEventListener("keydown", onKey);
  }, [gl]);

  return <OrbitControls ref={controls} makeDefault enableDamping={false} onStart={onOrbit} />;
}

/** From a little above and beside the first camera, whose side of the scene is the one made to be seen. */
function homeView(cameras: SceneGeometry["cameras"], { center, radius }: Sphere): PerspectiveCamera {
  const from = cameras[0]
    ? viewOf(cameras[0]).getWorldDirection(new Vector3()).negate()
    : new Vector3(0, -1, 0);
  from.applyAxisAngle(UP, MathUtils.degToRad(-18)).addScaledVector(UP, 0.2).normalize();
  const view = new PerspectiveCamera(HOME_FOV);
  view.position.copy(center).addScaledVector(from, radius / Math.sin(MathUtils.degToRad(HOME_FOV / 2)));
  view.up.copy(UP);
  view.lookAt(center);
  return view;
}

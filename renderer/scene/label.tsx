import { useFrame, useThree } from "@react-three/fiber";
import { useEffect, useMemo } from "react";
import type { Vector3 } from "three";

/** Text of the page's own, pinned over a point in the world. */
export function Label({ at, text }: { at: Vector3; text: string }) {
  const canvas = useThree(({ gl }) => gl.domElement);
  const invalidate = useThree((state) => state.invalidate);
  const element = useMemo(
    () =>
      Object.assign(document.createElement("span"), {
        className: "scene-label",
        textContent: text,
        hidden: true,
      }),
    [text],
  );
  useEffect(() => {
    canvas.after(element);
    invalidate();
    return () => element.remove();
  }, [canvas, element, invalidate]);
  useFrame(({ camera }) => {
    camera.updateMatrixWorld();
    const { x, y, z } = at.clone().project(camera);
    element.hidden = !(Math.max(Math.abs(x), Math.abs(y), Math.abs(z)) < 1);
    Object.assign(element.style, { left: `${50 + 50 * x}%`, top: `${50 - 50 * y}%` });
  });
  return null;
}

import { TransformControls } from "@react-three/drei";
import { useThree } from "@react-three/fiber";
import { useLayoutEffect, useState } from "react";
import { Object3D } from "three";
import type { Pose } from "../../bridge/protocol/knob.ts";
import { Label } from "../scene/label.tsx";
import type { Editing } from "./editing.ts";
import { driver, moveTo, placementOf, turnTo } from "./placing.ts";

export type Tool = "translate" | "rotate";

interface HandleProps {
  editing: Editing;
  pose: Pose;
  tool: Tool;
  /** A light has a label already. */
  labelled: boolean;
}

/** Arrows or rings on one object. A drag rewrites the script, and the object follows the script. */
export function Handle({ editing, pose, tool, labelled }: HandleProps) {
  const { knobs } = editing.history.useValue().now;
  const [grip] = useState(() => new Object3D());
  const [held, setHeld] = useState(false);
  const invalidate = useThree((state) => state.invalidate);
  const { position, quaternion } = placementOf(knobs, pose);
  useLayoutEffect(() => {
    if (held) return;
    grip.position.copy(position);
    grip.quaternion.copy(quaternion);
    invalidate();
  });
  const { name } = pose;
  const tilts = tool === "translate" || !driver(knobs, name, "turn");
  return (
    <>
      <primitive object={grip} />
      <TransformControls
        object={grip}
        mode={tool}
        showX={tilts}
        showY={tilts}
        onMouseDown={() => setHeld(true)}
        onObjectChange={() =>
          editing.drag((copy) =>
            tool === "translate" ? moveTo(copy, name, grip.position) : turnTo(copy, name, grip),
          )
        }
        onMouseUp={() => {
          setHeld(false);
          editing.release();
        }}
      />
      {labelled && <Label at={position} text={name} />}
    </>
  );
}

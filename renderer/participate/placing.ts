import { Euler, MathUtils, Matrix4, Quaternion, Vector3 } from "three";
import type { Drive, Knob, NumberKnob, Pose } from "../../bridge/protocol/knob.ts";
import { pythonFloat, setKnob, type WorkingCopy } from "./working-copy.ts";

export interface Placement {
  position: Vector3;
  quaternion: Quaternion;
}

const UP = new Vector3(0, 0, 1);
const ONE = new Vector3(1, 1, 1);
/** What Blender calls XYZ. */
const ORDER = "ZYX";

export function driver(knobs: Knob[] | null, object: string, part: Drive["part"]) {
  return knobs?.find(
    (knob): knob is NumberKnob =>
      "range" in knob && knob.drives?.object === object && knob.drives.part === part,
  );
}

/** Where an object will stand once Blender has caught up with the knobs. */
export function placementOf(knobs: Knob[] | null, { name, location, rotation }: Pose): Placement {
  const read = (part: Drive["part"]): number[] | undefined => {
    const knob = driver(knobs, name, part);
    return knob?.kind === "degrees" ? knob.value.map(MathUtils.degToRad) : knob?.value;
  };
  const position = new Vector3().fromArray(read("location") ?? location);
  const target = read("target");
  if (target) {
    const aim = new Matrix4().lookAt(position, new Vector3().fromArray(target), UP);
    return { position, quaternion: new Quaternion().setFromRotationMatrix(aim) };
  }
  const [x = 0, y = 0, z = 0] = read("rotation") ?? rotation ?? [];
  return {
    position,
    quaternion: new Quaternion().setFromEuler(new Euler(x, y, read("turn")?.[0] ?? z, ORDER)),
  };
}

/** From where Blender last had each object to where the knobs put it. */
export function movesOf(knobs: Knob[] | null, poses: Pose[]): Map<string, Matrix4> {
  const matrix = ({ position, quaternion }: Placement) => new Matrix4().compose(position, quaternion, ONE);
  const driven = new Set(knobs?.map((knob) => "drives" in knob && knob.drives?.object));
  return new Map(
    poses
      .filter(({ name }) => driven.has(name))
      .map((pose) => [
        pose.name,
        matrix(placementOf(knobs, pose)).multiply(matrix(placementOf(null, pose)).invert()),
      ]),
  );
}

export function moveTo(copy: WorkingCopy, object: string, position: Vector3): WorkingCopy {
  const knob = driver(copy.knobs, object, "location");
  return knob
    ? drive(copy, knob, position.toArray())
    : append(copy, { object, part: "location" }, position.toArray());
}

export function turnTo(copy: WorkingCopy, object: string, { position, quaternion }: Placement): WorkingCopy {
  const target = driver(copy.knobs, object, "target");
  if (target) {
    const reach = position.distanceTo(new Vector3().fromArray(target.value));
    return drive(copy, target, new Vector3(0, 0, -reach).applyQuaternion(quaternion).add(position).toArray());
  }
  const { x, y, z } = new Euler().setFromQuaternion(quaternion, ORDER);
  const knob = driver(copy.knobs, object, "rotation") ?? driver(copy.knobs, object, "turn");
  if (!knob) return append(copy, { object, part: "rotation" }, [x, y, z]);
  const angles = knob.value.length === 1 ? [z] : [x, y, z];
  return drive(copy, knob, knob.kind === "degrees" ? angles.map(MathUtils.radToDeg) : angles);
}

function drive(copy: WorkingCopy, knob: NumberKnob, values: number[]): WorkingCopy {
  const digits = knob.kind === "degrees" ? 1 : 3;
  const value = values.map((each, axis) => {
    const before = knob.value[axis] ?? 0;
    return Math.abs(each - before) < 1e-6 ? before : Number(each.toFixed(digits));
  });
  return setKnob(copy, copy.knobs?.indexOf(knob) ?? -1, value);
}

/** For an object that the script does not place: a new last line, and a knob for it. */
function append({ script, knobs }: WorkingCopy, drives: Drive, values: number[]): WorkingCopy {
  const turns = drives.part === "rotation";
  const value = values.map((each) => Number(each.toFixed(3)));
  let text = `${script}${script.endsWith("\n") ? "" : "\n"}${/^import bpy\s*$/m.test(script) ? "" : "import bpy\n"}`;
  text += `bpy.data.objects[${JSON.stringify(drives.object)}].${turns ? "rotation_euler" : "location"} = (`;
  const spans = value.map((each, axis) => {
    const from = text.length;
    const literal = pythonFloat(each);
    text += literal + (axis < 2 ? ", " : ")\n");
    return { from, to: from + literal.length };
  });
  const far = turns ? Math.PI : Math.ceil(2 * Math.max(1, ...value.map(Math.abs)));
  const sameName = knobs?.find(({ group }) => group.toLowerCase() === drives.object.toLowerCase());
  const knob: NumberKnob = {
    ...{ label: turns ? "Rotation" : "Location", group: sameName?.group ?? drives.object, minor: false },
    ...{ kind: turns ? "radians" : "number", spans, value, range: [-far, far], drives },
  };
  return { script: text, knobs: knobs && [...knobs, knob] };
}

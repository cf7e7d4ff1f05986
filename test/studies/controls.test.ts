import fc from "fast-check";
import { Euler, type Matrix4, Quaternion, Vector3 } from "three";
import { expect, test } from "vitest";
import type { Knob, Pose } from "../../bridge/protocol/knob.ts";
import { FAMILIES } from "../../bridge/protocol/task.ts";
import { findKnobs } from "../../bridge/studies/editing/knobs.ts";
import { dealTasks, sampleTasks } from "../../bridge/studies/editing/sample.ts";
import { fromHex, toHex } from "../../renderer/participate/colour.ts";
import { movesOf, moveTo, placementOf, turnTo } from "../../renderer/participate/placing.ts";
import { setKnob, type WorkingCopy } from "../../renderer/participate/working-copy.ts";

const read = (script: string, poses: Pose[] = []): WorkingCopy => ({
  script,
  knobs: findKnobs(script, poses),
});
const drives = ({ knobs }: WorkingCopy) => knobs?.flatMap((knob) => ("drives" in knob ? knob.drives : []));
const turned = (x: number, y: number, z: number) => new Quaternion().setFromEuler(new Euler(x, y, z, "ZYX"));

test("after any run of changes, the page's knobs are those that the bridge would find", () => {
  const script =
    "# Größe 🙂\nlamp.location = (1.0, -2.5, 3.0)\nlamp.data.energy = 40.0\nleaf_count = 4\nbox.scale = (1., 2e0, .5)\n";
  const change = fc.tuple(
    fc.nat(3),
    fc.array(fc.integer({ min: -99_999, max: 99_999 }), { minLength: 3, maxLength: 3 }),
  );
  const essence = (knobs: Knob[] | null) => knobs?.map(({ spans, value }) => ({ spans, value }));
  fc.assert(
    fc.property(fc.array(change), (changes) => {
      const copy = changes.reduce((before, [index, numbers]) => {
        const knob = before.knobs?.[index];
        return setKnob(
          before,
          index,
          numbers.slice(0, knob?.spans.length).map((n) => (knob?.kind === "count" ? n : n / 100)),
        );
      }, read(script));
      expect(essence(copy.knobs)).toEqual(essence(read(copy.script).knobs));
    }),
  );
});

test("colours are sRGB on screen and linear in the script", () => {
  expect(fromHex("#808080", [0, 0, 0])).toEqual([0.2159, 0.2159, 0.2159]);
  expect(fromHex("#ff0000", [1, 4, 2])).toEqual([4, 0, 0]);
  fc.assert(
    fc.property(fc.nat(0xffffff), (number) => {
      const hex = `#${number.toString(16).padStart(6, "0")}`;
      expect(toHex(fromHex(hex, [0, 0, 0]))).toBe(hex);
    }),
  );
});

test("a literal is tied to an object by its value, whatever the variable is called", () => {
  const script =
    'seat = bpy.data.objects["Chair.001"]\nseat.location = (1.0, 2.0, 0.0)\nseat.rotation_euler = (0.0, 0.0, 0.5)\n';
  const pose: Pose = { name: "Chair.001", location: [1, 2, 0], rotation: [0, 0, 0.5] };
  const copy = read(script, [pose]);
  const moved = turnTo(moveTo(copy, pose.name, new Vector3(1, -3.25, 0)), pose.name, {
    position: new Vector3(),
    quaternion: turned(0.1, 0.2, 0.3),
  });
  expect(moved.script).toBe(script.replace("2.0", "-3.25").replace("0.0, 0.0, 0.5", "0.1, 0.2, 0.3"));
  const origin = new Vector3(...pose.location).applyMatrix4(
    movesOf(moved.knobs, [pose]).get(pose.name) as Matrix4,
  );
  expect(origin.distanceTo(new Vector3(1, -3.25, 0))).toBeCloseTo(0);
  // A later line has moved it on, so that literal no longer says where it stands.
  expect(drives(read(script, [{ ...pose, location: [5, 2, 0] }]))).toEqual([]);
});

test("an object that the script does not place gets one line, which later drags rewrite", () => {
  const name = 'Odd "name"';
  const moved = moveTo(moveTo(read("size = 2.0"), name, new Vector3(1, 2, 3)), name, new Vector3(-1.5, 2, 3));
  expect(moved.script).toBe(
    'size = 2.0\nimport bpy\nbpy.data.objects["Odd \\"name\\""].location = (-1.5, 2.0, 3.0)\n',
  );
  const again = read(moved.script, [{ name, location: [-1.5, 2, 3], rotation: [0, 0, 0] }]);
  expect(drives(again)).toEqual([{ object: name, part: "location" }]);
});

test("turning an aimed light moves its target", () => {
  const pose: Pose = { name: "Key", location: [0, -2, 0], rotation: [Math.PI / 2, 0, 0] };
  const copy = read('set_light("Key", location=(0.0, -2.0, 0.0), target=(0.0, 0.0, 0.0))', [pose]);
  const { position, quaternion } = placementOf(copy.knobs, pose);
  expect(quaternion.angleTo(turned(Math.PI / 2, 0, 0))).toBeCloseTo(0);
  expect(turnTo(copy, "Key", { position, quaternion: turned(0, 0, 0) }).script).toContain(
    "target=(0.0, -2.0, -2.0)",
  );
});

test("a sample is seeded, takes its share of each family, and is dealt evenly", () => {
  const pool = FAMILIES.flatMap((family) =>
    Array.from({ length: 50 }, (_, n) => ({ id: family + n, family })),
  );
  const sample = sampleTasks(pool, 20, 0);
  for (const family of FAMILIES) expect(sample.filter((task) => task.family === family)).toHaveLength(10);
  expect(sampleTasks(pool.toReversed(), 20, 0)).toEqual(sample);
  expect(sampleTasks(pool, 20, 1)).not.toEqual(sample);
  const hands = Array.from({ length: 10 }, (_, index) => dealTasks(sample, 5, 0, index));
  expect(new Set(hands.flat()).size).toBe(50);
  for (const hand of hands) expect(new Set(hand.map(({ family }) => family)).size).toBe(5);
});

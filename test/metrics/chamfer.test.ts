import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { chamfer } from "../../bridge/metrics/definitions/chamfer.ts";
import { Meter } from "../../bridge/metrics/meter.ts";
import { nearestDistances } from "../../bridge/metrics/nearest.ts";
import {
  mapScenes,
  type Scenes,
  sampleClouds,
  surfaceDistances,
} from "../../bridge/metrics/surface-distances.ts";
import { decodeGeometry } from "../../bridge/protocol/geometry.ts";
import { Blobs } from "../../bridge/store/blobs.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { reference } from "./reference.ts";

const floor = (z = 0) => `bpy.ops.mesh.primitive_grid_add(size=40, location=(0, 0, ${z}))\n`;
const tile = (z: number, size = 1) =>
  `bpy.ops.mesh.primitive_plane_add(size=${size}, location=(0, 0, ${z}))\n`;
const ball = (radius: number) =>
  `bpy.ops.mesh.primitive_uv_sphere_add()\nbpy.context.object.scale *= ${radius}\n`;
const JOIN = 'bpy.ops.object.select_all(action="SELECT")\nbpy.ops.object.join()\n';
const lifted = (strength: number) =>
  `${tile(1)}lift = bpy.context.object.modifiers.new("Lift", "DISPLACE")\nlift.mid_level = 0\nlift.strength = ${strength}\n`;
const instanced = (z: number) => `${tile(1)}
source = bpy.data.collections.new("Source")
source.objects.link(bpy.context.object)
bpy.context.collection.objects.unlink(bpy.context.object)
bpy.ops.object.empty_add(location=(0, 0, ${z}))
bpy.context.object.instance_type = "COLLECTION"
bpy.context.object.instance_collection = source
`;

const furry = (length: number) => `${tile(1)}
fur = bpy.context.object.modifiers.new("Fur", "PARTICLE_SYSTEM").particle_system.settings
fur.type, fur.count, fur.hair_length, fur.display_percentage = "HAIR", 200, ${length}, 0
`;
/** An object whose geometry is one node's, lifted by `z`. */
const generated = (node: string, z: number, more = "") => `${tile(z)}
tree = bpy.data.node_groups.new("Shape", "GeometryNodeTree")
tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
shape = tree.nodes.new("GeometryNode${node}")
tree.links.new(shape.outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
${more}
bpy.context.object.modifiers.new("Shape", "NODES").node_group = tree
`;
const hairCurves = (z: number) => `${tile(1)}
hair = bpy.data.hair_curves.new("Hair")
hair.add_curves([2, 3])
hair.attributes["position"].data.foreach_set("vector", [v for x in range(5) for v in (x, 0, ${z})])
bpy.context.collection.objects.link(bpy.data.objects.new("Hair", hair))
`;
const tube = (z: number) =>
  `bpy.ops.curve.primitive_bezier_circle_add(location=(0, 0, ${z}))\nbpy.context.object.data.bevel_depth = 0.001\n`;
const FAR = "bpy.context.object.location.x = 1234560\n";

const SCRIPTS = {
  shortFur: furry(0.2),
  longFur: furry(2.2),
  lowHair: hairCurves(1),
  highHair: hairCurves(4),
  lowStrand: generated("CurvePrimitiveLine", 0),
  highStrand: generated("CurvePrimitiveLine", 3),
  lowTube: tube(1),
  highTube: tube(4),
  lowPoint: generated("Points", 1, 'shape.inputs["Radius"].default_value = 0.001'),
  highPoint: generated("Points", 4, 'shape.inputs["Radius"].default_value = 0.001'),
  lowFog: floor() + generated("VolumeCube", 1),
  highFog: floor() + generated("VolumeCube", 4),
  lowInFog: tile(1) + generated("VolumeCube", 1),
  highInFog: tile(4) + generated("VolumeCube", 1),
  unrendered: `${tile(4) + ball(1)}bpy.context.object.hide_render = True\n${ball(2)}bpy.context.object.visible_camera = False\n`,
  unrenderedInstance: `${tile(4) + instanced(0)}source.objects[0].hide_render = True\n`,
  hiddenInViewport: `${instanced(3)}source.objects[0].hide_viewport = True\nbpy.context.object.hide_set(True)\n`,
  farBall: ball(1) + FAR,
  farNearlyBall: ball(1.001) + FAR,
  empty: "",
  floor: floor(),
  low: tile(1),
  high: tile(4),
  lowOnFloor: floor() + tile(1),
  highOnFloor: floor() + tile(4),
  lowOnNudgedFloor: floor(0.0001) + tile(1),
  lowJoined: tile(1) + floor() + JOIN,
  highJoined: tile(4) + floor() + JOIN,
  lifted: lifted(3),
  instanced: instanced(3),
  ball: ball(1),
  nearlyBall: ball(1.001),
  bigBall: ball(1.5),
};
type Name = keyof typeof SCRIPTS;
const blobs = {} as Record<Name, Uint8Array>;
const scenes = (candidate: Name, goal: Name, start: Name = candidate) => ({
  candidate: blobs[candidate],
  goal: blobs[goal],
  start: blobs[start],
});
function chamferDistance(shapes: Scenes) {
  const found = surfaceDistances(shapes);
  return "reason" in found ? null : chamfer.measure(found);
}
const distance = (...names: Parameters<typeof scenes>) => chamferDistance(scenes(...names));
const workbench = openWorkbench();

beforeAll(async () => {
  for (const [name, script] of Object.entries(SCRIPTS)) {
    const { geometry, error } = await workbench.pool.run({
      scene: null,
      script,
      kind: "poses",
      geometry: true,
    });
    if (!geometry) throw new Error(error?.traceback);
    blobs[name as Name] = geometry;
  }
});
afterAll(() => workbench.close());

test("matches SciPy on the same points, and repeats exactly in the meter's thread", async () => {
  const shapes = scenes("ball", "high");
  const folder = tempFolder();
  const paths = sampleClouds(mapScenes(shapes, decodeGeometry)).terms.map(({ from }, i) => {
    expect(from.length / 3 / 16_384).toBeCloseTo(1, 1);
    writeFileSync(join(folder, `${i}.f64`), from);
    return join(folder, `${i}.f64`);
  });
  const ours = chamferDistance(shapes);
  expect(ours).toBeCloseTo(await reference("chamfer", ...paths), 10);
  const meter = new Meter(folder);
  const blobs = new Blobs(folder);
  const refs = {};
  for (const [name, bytes] of Object.entries(shapes)) refs[name] = await blobs.put(bytes, "geo");
  expect((await meter.surfaces(blobs, refs)).values.cd).toBe(ours);
  await meter.close();
});

test("is twice the gap between parallel surfaces", () => {
  expect(distance("low", "high")).toBeCloseTo(6, 3);
  expect(distance("ball", "bigBall")).toBeCloseTo(1, 1);
});

test("falls to 0 with the gap, far below the spacing of the points", () => {
  expect(distance("nearlyBall", "ball", "bigBall")).toBeCloseTo(0.002, 3);
});

test("is exactly 0 for equal geometry, whether a modifier, an instance or a join made it", () => {
  expect(distance("high", "high", "low")).toBe(0);
  expect(distance("lifted", "high", "low")).toBe(0);
  expect(distance("instanced", "high", "low")).toBe(0);
  expect(distance("highJoined", "highOnFloor", "lowOnFloor")).toBe(0);
  expect(distance("empty", "empty")).toBe(0);
  expect(distance("lifted", "low")).toBeCloseTo(6, 3);
  expect(distance("instanced", "low")).toBeCloseTo(6, 3);
});

test("ignores an unchanged floor, also one in the same mesh", () => {
  expect(distance("lowOnFloor", "highOnFloor")).toBeCloseTo(6, 3);
  expect(distance("lowJoined", "highJoined")).toBeCloseTo(6, 3);
});

test("is not thinned out by a floor that the candidate barely moved", () => {
  // The mean alone would be about 0.003.
  expect(distance("lowOnNudgedFloor", "highOnFloor", "lowOnFloor")).toBeGreaterThan(2);
});

test("measures a missing or an extra object against the rest, and has no value against nothing", () => {
  expect(distance("floor", "highOnFloor")).toBeCloseTo(4, 1);
  expect(distance("highOnFloor", "floor")).toBeCloseTo(4, 1);
  expect(distance("empty", "high", "low")).toBeNull();
});

test("counts particle hair, hair curves, curves and points", () => {
  // The mean height above the short fur, along a strand that tapers to nothing.
  expect(distance("shortFur", "longFur")).toBeCloseTo(2 ** 3 / (3 * 2.2 ** 2), 1);
  expect(distance("longFur", "longFur", "shortFur")).toBe(0);
  expect(distance("lowHair", "highHair")).toBeCloseTo(6, 1);
  // Cycles renders a curve that has no surface only in a hair object.
  expect(distance("lowStrand", "highStrand")).toBe(0);
  expect(distance("lowTube", "highTube")).toBeCloseTo(6, 1);
  expect(distance("lowPoint", "highPoint")).toBeCloseTo(6, 1);
});

test("follows what is hidden from the render, and not what is hidden in the viewport", () => {
  for (const name of ["unrendered", "unrenderedInstance", "hiddenInViewport"] as const)
    expect(distance(name, "high", "low"), name).toBe(0);
});

test("has a reason in place of a value where a volume differs, and only there", () => {
  expect(surfaceDistances(scenes("lowFog", "highFog"))).toEqual({
    reason: expect.stringMatching(/volume "Plane" differs/),
  });
  expect(distance("highFog", "highFog", "lowFog")).toBe(0);
  expect(distance("lowInFog", "highInFog")).toBeCloseTo(6, 3);
});

test("is the same far from the origin", () => {
  expect(distance("farNearlyBall", "farBall")).toBeCloseTo(distance("nearlyBall", "ball") ?? 0, 6);
});

test("the tree finds what a full search finds", () => {
  const coordinate = fc.integer({ min: -20, max: 20 });
  const cloud = fc.array(fc.tuple(coordinate, coordinate, coordinate), {
    minLength: 1,
    maxLength: 120,
    size: "max",
  });
  fc.assert(
    fc.property(cloud, cloud, (from, to) => {
      const nearest = from.map((p) =>
        Math.min(...to.map((q) => Math.hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]))),
      );
      const found = nearestDistances(Float64Array.from(from.flat()), Float64Array.from(to.flat()));
      expect([...found]).toEqual(nearest.map((value) => expect.closeTo(value, 10)));
    }),
  );
});

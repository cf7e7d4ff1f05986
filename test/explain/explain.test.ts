import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { decodeSurfaces } from "../../bridge/protocol/explanation.ts";
import { explain } from "../../bridge/scoring/explain/explain.ts";
import { judgeValues } from "../../bridge/scoring/explain/goal-values.ts";
import { valuesOfScript } from "../../bridge/scoring/explain/script-values.ts";
import { findLightShares, mapSurfaces } from "../../bridge/scoring/explain/surfaces.ts";
import type { Scene } from "../../bridge/scoring/scene.ts";
import { Random } from "../../bridge/support/random.ts";
import { openWorkbench, TINY } from "../support/bridge.ts";
import { bothScripts, PRELUDE, writeTrapTask } from "./scene.ts";
import { SeededEdits } from "./seeded.ts";

const workbench = openWorkbench();
const options = { settings: TINY, cameras: ["Camera1"] };
let scene: Scene;

beforeAll(async () => {
  scene = await workbench.scoring.scene(await workbench.tasks.load(await writeTrapTask(workbench)));
});
afterAll(() => workbench.close());

async function explained(text: string) {
  const scripts = bothScripts(text);
  const { error, ...explanation } = await explain(scene, { ...scripts, ...options });
  expect(error).toBeNull();
  const lines = scripts.script.split("\n");
  return {
    ...explanation,
    lines,
    lineWith: (part: string) => lines.findIndex((line) => line.includes(part)) + 1,
  };
}

/** A comment names the cause that its line must get. No other line may get one. */
const EDITS = {
  "each kind, among sound edits": `
sun.energy = «1|4»  # overwritten
sun.energy = 2
sun.angle = «0.1|0.2»
bsdf.inputs["Roughness"].default_value = «0.5|0.1»  # linked
bsdf.inputs["Base Color"].default_value = (0.8, «0.8|0.2», 0.8, 1)
objects["Keyed"].location.x = «0.3|0.6»  # animated
objects["Keyed"].location.y = «-1.5|-1.4»
objects["Driven"].scale = (1, 1, «1|2»)  # driven
objects["Follower"].location.z = «0|0.7»  # driven
objects["Follower"].scale.z = «1|1.2»
cube.data.shape_keys.key_blocks["Tall"].value = «0.2|15»  # clamped
bsdf.inputs["Alpha"].default_value = «0.9|1.7»  # clamped
nodes["Loose"].inputs["Scale"].default_value = «5|9»  # disconnected
nodes["Muted"].inputs["Scale"].default_value = «5|8»  # disconnected
nodes["Noise"].inputs["Scale"].default_value = «5|7»
materials["Spare"].node_tree.nodes["Principled BSDF"].inputs["Metallic"].default_value = «0|1»  # unused
objects["Ghost"].location.x = «0|0.4»  # hidden
objects["Ghost"].active_material.node_tree.nodes["Principled BSDF"].inputs[0].default_value[0] = «0|1»  # hidden
objects["Stored"].scale.x = «1|2»  # hidden
cube.modifiers["Off"].width = «0.1|0.3»  # hidden
cube.modifiers["On"].width = «0.1|0.2»
objects["Far"].rotation_euler.z = «0|1»  # out-of-view
objects["Left"].active_material.node_tree.nodes["Principled BSDF"].inputs["Metallic"].default_value = «0|1»  # shared
`,
  "a point that a library adds to a curve": `
library = {"__name__": "library"}
exec("def bend(curve, y): curve.points.new(0.5, y)", library)
curve = materials["Spare"].node_tree.nodes.new("ShaderNodeFloatCurve").mapping.curves[0]
library["bend"](curve, «0.3|0.6»)  # unused
`,
  "values that flow through variables, tables and helpers": `
POWER = «1|3»  # overwritten
SIZE = «1|1.5»
SPARE = «2|3»  # unused
width = «0.1|0.15»  # overwritten
width = 0.05
SCALES = {
    "Noise": «5|6»,
    "Loose": «5|7»,  # disconnected
}
PLACES = {"Right": 1.5, "Left": «-1.5|-1.6»}  # overwritten
PLACES["Left"] = -1.4
def put(name, x, size=1):
    objects[name].location.x = x
    objects[name].scale = (size, size, size)
def forgotten():
    sun.color = (1, «1|0.5», 1)  # unused
sun.energy = POWER * 2
sun.energy = 1
cube.modifiers["On"].width = width
for name, scale in SCALES.items():
    setattr(nodes[name].inputs["Scale"], "default_value", scale)
for name, x in PLACES.items():
    put(name, x)
objects["Ghost"].scale.x = SIZE
cube.scale.x = SIZE / 2
put(
    "Keyed",
    x=«0.2|0.9»,  # animated
    size=«1|1.1»,
)
objects["Child"].scale.x = «1|1.2»; objects["Child"].scale.y = «1|1.3»  # overwritten
print(objects["Child"].scale)
objects["Child"].scale.y = 1
if len(SCALES) > 5:
    sun.angle = «0.1|0.4»  # unused
`,
  "new code that leads nowhere": `
+ramp = nodes.new("ShaderNodeValToRGB")  # disconnected
+ramp.color_ramp.elements[0].position = 0.3  # disconnected
+lamp = bpy.data.lights.new("Lamp", "POINT")  # hidden
+objects.new("Lamp", lamp)  # hidden
+materials.new("Gold")  # unused
+cube.location.x = 0.4  # overwritten
cube.location = (0, 0, 0.5)
+nodes["Noise"].inputs["Detail"].default_value = 9  # overwritten
nodes.remove(nodes["Noise"])
`,
  "geometry nodes": `
tree = bpy.data.node_groups.new("Lift", "GeometryNodeTree")
for name, kind, side in (("Out", "Geometry", "OUTPUT"), ("In", "Geometry", "INPUT"), ("Up", "Vector", "INPUT")):
    if hasattr(tree, "interface"):
        up = tree.interface.new_socket(name, in_out=side, socket_type="NodeSocket" + kind)
    else:
        up = getattr(tree, side.lower() + "s").new("NodeSocket" + kind, name)
given, move, result = map(tree.nodes.new, ("NodeGroupInput", "GeometryNodeTransform", "NodeGroupOutput"))
link = tree.links.new
link(given.outputs[0], move.inputs[0]), link(given.outputs[1], move.inputs["Translation"])
link(move.outputs[0], result.inputs[0])
move.inputs["Translation"].default_value[2] = «0|1»  # linked
move.inputs["Scale"].default_value[2] = «1|1.5»
turn = tree.nodes.new("ShaderNodeCombineXYZ")
turn.mute = bool(link(turn.outputs[0], move.inputs["Rotation"]))
turn.inputs["X"].default_value = «0.1|0.4»
turn.inputs["Z"].default_value = «0.1|0.5»  # disconnected
tree.nodes.new("GeometryNodeMeshCube").inputs["Size"].default_value[0] = «1|2»  # disconnected
for name in ("Cube", "Ghost"):
    objects[name].modifiers.new("Lift", "NODES").node_group = tree
def lift(name, height):
    modifier = objects[name].modifiers["Lift"]
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, up.identifier).value = (0.0, 0.0, height)
    else:
        modifier[up.identifier] = (0.0, 0.0, height)
lift("Cube", «0.1|0.2»)
lift("Ghost", «0.1|0.3»)  # hidden
objects["Sun"].location.z, sun.energy, sun.type = 5, 900, "SPOT"
objects["Sun"].data.spot_size = «0.6|2»
`,
  "an object that only an evaluation camera sees": `
+materials["Distant"].node_tree.nodes["Principled BSDF"].inputs[0].default_value = (1, 0, 0, 1)  # out-of-view
`,
  "values that Blender keeps, and does not render with": `
objects["Turned"].rotation_euler = (0, 0, «0|0.7»)  # ignored
materials["Paint"].diffuse_color = (1, «1|0.2», 1, 1)  # ignored
bpy.context.scene.view_settings.exposure = «0|2»  # ignored
bpy.context.scene.render.resolution_y = «1080|1620»  # ignored
bsdf.inputs["Base Color"].default_value = (0.8, 0.8, 0.8, «1|0.5»)  # ignored
`,
  "values that are replaced in part, or by a matrix": `
from mathutils import Matrix
objects["Left"].location = («-1.5|-2», 0, 0.3)  # overwritten
objects["Left"].matrix_world = Matrix.Translation((-1.4, 0, 0.3))
objects["Right"].location = (1.5, «0|0.6», 0.3)  # overwritten
objects["Right"].location.y = 0.1
+objects["Child"].location = (1.2, 1.5, 0.9)  # overwritten
objects["Child"].location.z = 0.3
`,
  "a value that a later line works on, and puts back in its place": `
def jitter(value): return value * 1.1
objects["Ghost"].scale.x = «1|2»  # hidden
objects["Ghost"].scale.x = jitter(objects["Ghost"].scale.x)
sun.energy = «1|3»  # overwritten
sun.energy = jitter(sun.energy)
sun.energy += 1
sun.energy = 2
`,
  "a keyframe of another object, and one that an operator applies": `
objects["Keyed"].location.x = «0.3|0.6»  # animated
objects["Left"].keyframe_insert("location")
cube.keyframe_insert("scale")
bpy.context.view_layer.objects.active = cube
cube.scale.z = «1.2|2»  # animated
bpy.ops.mesh.primitive_plane_add(size=0.1)`,
  "an edit with no known cause, alone": `bsdf.inputs["Emission Strength"].default_value = 0
bsdf.inputs["Anisotropic Rotation"].default_value = «0.1|0.4»  # no-effect`,
  "an edit with no known cause, beside one that shows": `
objects["Sun"].location.z = «0|9»  # no-effect
sun.energy = «1|2»`,
  "a variable that only a frame handler reads": `
speed = «0.1|0.8»
def place(scene):
    scene.objects["Cube"].location.x = speed * scene.frame_current
bpy.app.handlers.frame_change_pre.append(place)`,
  "a constraint whose target is not in the scene": `
objects["Right"].location.y = «0|1»  # driven
objects["Right"].constraints.new("COPY_LOCATION").target = objects.new("Anchor", None)`,
  "a cause that the picture contradicts": `
import sys
LIFT = «0.5|1.5»
cube.location.z = sys._getframe().f_globals["li".upper() + "FT"]
sun.energy = «1|2»`,
  "a shadow from out of view": `+objects["Cloud"].location.x = 2.5`,
  "sound edits that look like faults": `
sun.energy = 7
sun.energy = «1|3»
sun.angle = «0.1|0.2»
sun.angle += 0.1
objects["Cutter"].location.x = «-1.5|-1.3»
objects["Target"].location.y = «-1.5|-1.2»
objects["Parent"].location.x = «0|0.3»
objects["Sun"].location = (0, 0, «0|900»)
materials["Twins"].node_tree.nodes["Principled BSDF"].inputs["Metallic"].default_value = «0|1»
for name in ("Left", "Right"):
    objects[name].active_material.node_tree.nodes["Principled BSDF"].inputs["IOR"].default_value = «1.4|1.6»
for step in range(3):
    cube.location.y = step * «0.1|0.2»
cube.rotation_euler.z = «0.1|0.5»
objects["Right"].rotation_euler.z = cube.rotation_euler.z
cube.rotation_euler.z = 0
nodes["Loose"].inputs["Scale"].default_value = 3
+objects["Keyed"].location.x = 0.5
+objects["Keyed"].keyframe_insert("location", index=0)
+objects["Driven"].hide_render = True
+nodes["Noise"].mute = True
+objects["Ghost"].scale = (0.5, 0.5, 0.5)
+twin = objects["Ghost"].copy()
+twin.hide_render = False
+twin.location = (2, -1, 0.3)
+bpy.context.scene.collection.objects.link(twin)
+cube.rotation_mode = "QUATERNION"
+cube.rotation_quaternion = (1, 0.1, 0, 0)
+cube.rotation_mode = "XYZ"
+nodes.new("NodeFrame")
+ramp = nodes.new("ShaderNodeValToRGB")
+ramp.color_ramp.elements[1].color = (0.9, 0.1, 0.2, 1)
+ramp.color_ramp.elements.new(0.5).color = (0.3, 0.4, 0.5, 1)
+links.new(ramp.outputs[0], bsdf.inputs["Base Color"])
+if "Cube" not in objects:
+    bpy.ops.mesh.primitive_cube_add(size=2)
`,
};

describe("causes", () => {
  test.each(Object.entries(EDITS))("%s", async (_, text) => {
    const { causes, lines } = await explained(text);
    const wanted = lines.flatMap((line) => (/ {2}# /.test(line) ? `${line.split("  # ")[1]}: ${line}` : []));
    expect(causes.map(({ kind, line }) => `${kind}: ${lines[line - 1]}`)).toEqual(wanted);
  });

  test("name the later line and the other objects, and no camera", async () => {
    const { causes, lineWith } = await explained(EDITS["each kind, among sound edits"]);
    const first = (kind: string) => causes.find((cause) => cause.kind === kind);
    expect(first("overwritten")?.message).toContain(`line ${lineWith("sun.energy = 2")}`);
    expect(first("shared")?.message).toMatch(/material "Twins".*changed "Right"\./);
    expect(JSON.stringify(causes)).not.toContain("Camera3");
  });
});

test("an edit that a bake hides names the bake, and is sound once the bake is gone", async () => {
  const zone = (last: string) => `
tree = bpy.data.node_groups.new("Drift", "GeometryNodeTree")
for side in ("INPUT", "OUTPUT"):
    tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
kinds = "NodeGroupInput GeometryNodeSimulationInput GeometryNodeSetPosition GeometryNodeSimulationOutput NodeGroupOutput"
chain = [tree.nodes.new(kind) for kind in kinds.split()]
chain[1].pair_with_output(chain[3])
for source, target in zip(chain, chain[1:]):
    tree.links.new(source.outputs["Geometry"], target.inputs["Geometry"])
cube.modifiers.new("Drift", "NODES").node_group = tree
bpy.context.view_layer.objects.active = cube
bpy.context.scene.frame_end = 2
${last}
chain[2].inputs["Offset"].default_value = («0|0.5», 0, 0)
`;
  const { causes, lineWith } = await explained(zone("bpy.ops.object.simulation_nodes_cache_bake()"));
  expect(causes).toMatchObject([{ kind: "baked", line: lineWith("Offset"), message: /Simulation Output/ }]);
  expect((await explained(zone(""))).causes).toEqual([]);
});

describe("changes", () => {
  test("cover an image's colour space, UVs, and what is no value of the scene", async () => {
    const { changes, causes } = await explained(`
bpy.data.images["Photo"].colorspace_settings.name = "«sRGB|Non-Color»"
+objects["Printed"].data.uv_layers[0].data[0].uv = (0.3, 0.9)`);
    expect(changes.map(({ path }) => path)).toEqual([
      'images["Photo"].colorspace_settings.name',
      'objects["Printed"].data.geometry',
    ]);
    expect(causes.map(({ line }) => line)).not.toContain(changes[0]?.line);

    const file = await explained(`
made = bpy.data.images.new("Made", 1, 1)
made.pixels = (1, «1|0», 0, 1)
made.save_render(bpy.path.abspath("//made.png"))
bpy.data.images.remove(made)
materials["Print"].node_tree.nodes["Image Texture"].image = bpy.data.images.load("//made.png")`);
    expect([file.changes, file.causes]).toMatchObject([[{ line: file.lineWith("made.pixels") }], []]);
  });

  test("a keyframe at another frame names its edit, and a new name is no change", async () => {
    const keyed = (x: string, name: string) => `
end = ${x}
cube.name = "${name}"
for frame, x in ((1, 0), (9, end)):
    cube.location.x = x
    cube.keyframe_insert("location", frame=frame)`;
    const { changes, causes, lineWith } = await explained(keyed("«1|2»", "Box"));
    const line = lineWith("end =");
    expect(changes.map((change) => change.editLine ?? change.line)).toEqual([line]);
    expect(causes).toMatchObject([{ line, message: expect.stringContaining("changes keyframes") }]);
    expect((await explained(keyed("1", "«Box|Crate»"))).changes).toEqual([]);
  });

  test("an error in a helper is on the edited call, and a timeout on the line that was running", async () => {
    const scripts = bothScripts(`def grow(name, size):
    objects[name].scale.z = size
grow("Left", 1)
grow(
    "«Cube|Cub»",
    2,
)`);
    expect((await explain(scene, { ...scripts, ...options })).error).toMatchObject({
      line: 9,
      message: expect.stringContaining("in a helper, on line 6"),
    });
    const endless = bothScripts("+while True: pass\ncube.scale.z = 2");
    const { error } = await explain(scene, { ...endless, ...options, timeoutSeconds: 1 });
    expect(error).toMatchObject({ kind: "timeout", line: 5 });
  });

  test("have the values as they render, and the line that a person would edit", async () => {
    const { changes, lineWith } = await explained(`
POWER = «1|3»
def set_shape(name, value):
    cube.data.shape_keys.key_blocks[name].value = value
set_shape(
    "Tall",
    «0.25|0.5»,
)
sun.energy = POWER
place = objects["Parent"].location
place.x += «0.5|1»
objects["Keyed"].location.x = «0.3|0.6»
+bpy.context.view_layer.objects.active = objects["Right"]
+bpy.ops.object.modifier_add(type="SUBSURF")
+for vertex in objects["Left"].data.vertices:
+    vertex.co.z *= 2
+import bmesh
+shape = bmesh.new()
+bmesh.ops.create_cube(shape, size=0.4)
+shape.to_mesh(objects["Child"].data)
+objects["Driven"].data.materials.append(materials["Spare"])
`);
    expect(changes).toEqual([
      {
        ...{ path: 'objects["Cube"].data.shape_keys.key_blocks["Tall"].value', before: 0.25, after: 0.5 },
        ...{ line: lineWith("0.5,"), helperLine: lineWith("key_blocks[name]"), objects: ["Cube"] },
      },
      {
        ...{ path: 'objects["Sun"].data.energy', before: 1, after: 3 },
        ...{ line: lineWith("= POWER"), editLine: lineWith("POWER ="), objects: ["Sun"] },
      },
      {
        ...{ path: 'objects["Parent"].location', before: [0.5, 0, 0], after: [1, 0, 0] },
        ...{ line: lineWith("place.x"), objects: ["Child", "Parent"] },
      },
      expect.objectContaining({ after: "new subsurf modifier", line: lineWith("modifier_add") }),
      expect.objectContaining({ path: 'objects["Left"].data.geometry', line: lineWith("vertex.co") }),
      expect.objectContaining({ path: 'objects["Child"].data.geometry', line: lineWith("to_mesh") }),
      expect.objectContaining({ before: "none", after: "Spare", line: lineWith("append") }),
    ]);
  });

  test("count a new object or node once, although the names after it shift", async () => {
    const { changes, lineWith } = await explained(`
+bpy.ops.mesh.primitive_uv_sphere_add(radius=0.2, location=(2, 2, 0.2))
bpy.ops.mesh.primitive_uv_sphere_add(radius=0.3, location=(-2, 2, 0.3))
def times(source, factor):
    node = nodes.new("ShaderNodeMath")
    node.operation = "MULTIPLY"
    links.new(source, node.inputs[0])
    node.inputs[1].default_value = factor
    return node.outputs[0]
value = nodes["Noise"].outputs[0]
+value = times(value, 0.5)
value = times(value, 0.9)
links.new(value, bsdf.inputs["Roughness"])
`);
    expect(changes.map(({ path, after, line }) => [path, after, line])).toEqual([
      ['objects["Sphere"]', "new mesh object", lineWith("radius=0.2")],
      ['materials["Paint"].nodes["Math"]', "new Math node", lineWith("value, 0.5")],
      ['materials["Paint"].nodes["Math.001"].inputs[0].link', "Math: Value", lineWith("value, 0.9")],
    ]);
  });

  test("a failing script gets its error, and a failing one to compare with is refused", async () => {
    const broken = `${PRELUDE}cube.no_such_thing = 1\n`;
    const { error } = await explain(scene, { script: broken, against: PRELUDE, ...options });
    expect(error).toMatchObject({ kind: "api", line: 5 });
    await expect(explain(scene, { script: PRELUDE, against: broken, ...options })).rejects.toThrow(/line 5/);
  });

  test("tracing keeps the meaning of Python, and leaves the next render as it was", async () => {
    const { script, against } = bothScripts(`
import dataclasses, functools
@dataclasses.dataclass
class Base:
    power: float = «1.0|2.0»
class Rig(Base):
    def __init__(self):
        super().__init__()
        self.__gain = 2
    @functools.cache
    def total(self):
        return self.power * self.__gain
    __hash__ = object.__hash__
match sun.type:
    case "SUN" if (rig := Rig()):
        sun.energy, cube.location.x, cube.location[-2] = rig.total(), 0.1, 0.2
`);
    const render = async () =>
      (await scene.run({ kind: "render", script, settings: TINY, cameras: ["Camera1"] })).images;
    const before = await render();
    const { changes, causes } = await explain(scene, { script, against, ...options });
    expect([changes.map(({ before, after }) => [before, after]), causes]).toEqual([[[2, 4]], []]);
    expect(await render()).toEqual(before);
  });
});

test.each([
  ['materials.remove(materials["Distant"])', 'objects["Far"].data.materials'],
  ['for item in objects:\n    if item.name == "Right": item.scale.z = 2', 'objects["Right"].scale'],
  ["exec(\"objects['Right'].location.z = 1\")", 'objects["Right"].location'],
  ['print(objects["Right"].modifiers.new("Thick", "SOLIDIFY"))', 'objects["Right"].modifiers["Thick"]'],
  ['print(objects["Right"].scale.negate())', 'objects["Right"].scale'],
  [
    'objects["Right"].select_set(True)\nbpy.ops.transform.translate(value=(0, 0, 1))',
    'objects["Right"].location',
  ],
])("finds a change that reaches a data-block by a detour: %j", async (edit, path) => {
  const { changes } = await explain(scene, {
    script: PRELUDE + edit,
    against: PRELUDE,
    isQuick: true,
    ...options,
  });
  expect(changes.map((change) => change.path).join()).toContain(path);
});

test("a pixel names its object and material, and leads with the lines that hold their values", async () => {
  const script = `${PRELUDE}def stretch(item, height):
    item.scale.z = height
    item.scale.x = 1.01
levels = 3
height = levels / 2
stretch(cube, height)
color = (1, 0, 0, 1)
bsdf.inputs[0].default_value = color
color = (0, 1, 0, 1)
materials["Twins"].node_tree.nodes["Principled BSDF"].inputs[0].default_value = color
`;
  const map = await mapSurfaces(scene, { script, camera: "Camera1" }, options);
  const pixels = decodeSurfaces(map);
  const at = (x: number, y: number) => map.surfaces[pixels[y * map.width + x] ?? -1];
  expect(at(128, 105)).toEqual({
    object: "Cube",
    material: "Paint",
    objectLines: [8, 9, 7, 10],
    materialLines: [11, 12],
  });
  expect(at(128, 250)).toMatchObject({ object: "Plane", material: null });
  expect(map.surfaces.map(({ object }) => object)).not.toContain("Ghost");
});

test("a place names the lights that reach it, by their share", async () => {
  const script = `${PRELUDE}sun.energy = 1
for name, power, height in (("Twin", 3, 1), ("Below", 9, -1)):
    other = objects["Sun"].copy()
    other.name, other.data = name, sun.copy()
    other.data.energy = power
    other.rotation_euler.x += 0 if height > 0 else 3.14
    bpy.context.scene.collection.objects.link(other)
`;
  const shares = await findLightShares(scene, { script, camera: "Camera1", x: 0.5, y: 0.95 }, options);
  expect(shares).toMatchObject([
    { name: "Twin", share: expect.closeTo(0.75, 1) },
    { name: "Sun", share: expect.closeTo(0.25, 1), lines: [5] },
  ]);
});

describe("goal values", () => {
  const lamp = (name: string, power: number, place: string, color = "1, 0.5, 0.2") => `
lamp = objects.new("${name}", bpy.data.lights.new("${name}", "POINT"))
lamp.data.energy, lamp.data.color, lamp.location = ${power}, (${color}), (${place})
bpy.context.scene.collection.objects.link(lamp)`;
  async function judged(goal: string, ...nodes: string[]) {
    const valuesOf = (script: string) => valuesOfScript(scene, PRELUDE + script, options);
    const own = await Promise.all(nodes.map(async (one, at) => [String(at), await valuesOf(one)] as const));
    const rows = judgeValues(await valuesOf(goal), own as never);
    return rows.map(({ path, nodes: all }) => [path, ...nodes.map((_, at) => all[at]?.status)]);
  }

  test("pair new things by what they are, and compare their values", async () => {
    const rows = await judged(
      lamp("Key", 100, "2, 0, 3") + lamp("Fill", 20, "-2, 0, 1"),
      lamp("B", 21, "-2, 0.1, 1") + lamp("A", 200, "2, 0, 3", "0.5, 0.25, 0.1"),
      `${lamp("Key", 0, "90, 0, 3")}\nlamp.data.shadow_soft_size = 5`,
    );
    expect(rows.filter(([path]) => !path?.includes("Fill"))).toEqual([
      ['objects["Key"]', "found", "missed"],
      ['objects["Key"].location', "found", "wrong"],
      ['objects["Key"].data.type', "found", "found"],
      ['objects["Key"].data.energy', "found", "missed"],
      ['objects["Key"].data.shadow_soft_size', "found", "wrong"],
      ['objects["Key"].data.color', "found", "found"],
    ]);
    expect(rows).toContainEqual(['objects["Fill"]', "found", "missed"]);
  });

  test("take colour times power as one, a whole turn as none, and another shape as wrong", async () => {
    const edit = (power: number, color: string, turn: number, z: number) =>
      `sun.energy, sun.color = ${power}, (${color})\ncube.rotation_euler.z = ${turn}\nobjects["Left"].data.vertices[1].co.z = ${z}`;
    expect(
      await judged(
        edit(2, "1, 1, 1", 1, 1),
        edit(4, "0.5, 0.5, 0.5", 7.28, 1),
        edit(4, "0.5, 0.5, 0.1", 2, 2),
      ),
    ).toEqual([
      ['objects["Sun"].data.energy', "found", "overshot"],
      ['objects["Cube"].rotation_euler', "found", "overshot"],
      ['objects["Left"].data.geometry', "found", "wrong"],
      ['objects["Sun"].data.color', "found", "wrong"],
    ]);
  });
});

test("faults that are planted by seed in a built-in script are found, and its goal is not accused", async () => {
  const task = await workbench.tasks.load("lighting35");
  const builtin = await workbench.scoring.scene(task);
  const edits = new SeededEdits(new Random("sample"));
  await edits.trySound(builtin, task.goalScript ?? "", "to its goal");
  await edits.plantIn(builtin, { numbers: 2, faults: 3 });
  expect(edits.outcomes.filter(({ isRight }) => !isRight)).toEqual([]);
  expect(edits.outcomes.length).toBeGreaterThan(5);
});

import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { photometricLoss } from "../../bridge/metrics/photometric-loss.ts";
import type { Workbench } from "../../bridge/workbench.ts";
import { openWorkbench, TINY } from "../support/bridge.ts";
import { DESKTOP_BLENDER } from "../support/desktop-blender.ts";
import { blendAfter } from "../support/jobs.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const START = `
cube, sun, paint = bpy.data.objects["Cube"], bpy.data.objects["Sun"], bpy.data.materials["Paint"]
cube.shape_key_add(name="Basis")
for point in cube.shape_key_add(name="Tall").data:
    point.co.z *= 2
tree = bpy.data.node_groups.new("Shift", "GeometryNodeTree")
for side, name, kind in [("INPUT", "Mesh", "Geometry"), ("INPUT", "By", "Vector"), ("OUTPUT", "Mesh", "Geometry")]:
    if hasattr(tree, "interface"):
        tree.interface.new_socket(name, in_out=side, socket_type="NodeSocket" + kind)
    else:
        (tree.inputs if side == "INPUT" else tree.outputs).new("NodeSocket" + kind, name)
first, move, last = map(tree.nodes.new, ["NodeGroupInput", "GeometryNodeTransform", "NodeGroupOutput"])
tree.links.new(first.outputs[0], move.inputs[0])
tree.links.new(first.outputs[1], move.inputs["Translation"])
tree.links.new(move.outputs[0], last.inputs[0])
shift = bpy.data.objects["Plane"].modifiers.new("Shift", "NODES")
shift.node_group = tree
shift[first.outputs[1].identifier] = (0.0, 0.0, 0.4)
group = cube.vertex_groups.new(name="Bulge")
cube.modifiers.new("Bulge", "DISPLACE").vertex_group = "Bulge"
floor = bpy.data.materials.new("Floor")
floor.use_nodes = True
shift.id_data.data.materials.append(floor)
texture = floor.node_tree.nodes.new("ShaderNodeTexImage")
canvas = texture.image = bpy.data.images.new("Canvas", 4, 4)
canvas.generated_color = (0.8, 0.8, 0.8, 1)
floor.node_tree.links.new(texture.outputs[0], floor.node_tree.nodes["Principled BSDF"].inputs[0])
`;

/** What a person might do, and whether it is written as plain assignments by any Blender. */
const EDITS: [name: string, python: string, isPlain?: boolean][] = [
  [
    "values",
    'cube.rotation_euler.z = 0.6\ncube.data.shape_keys.key_blocks["Tall"].value = 0.7\nsun.data.energy = 3',
    true,
  ],
  ["a deleted object", "bpy.data.objects.remove(cube)", true],
  ["a light's type", 'sun.data.type = "POINT"\nsun.location = (2, -2, 3)\nsun.data.energy = 300'],
  ["a socket", 'paint.node_tree.nodes["Principled BSDF"].inputs[0].default_value = (0, 1, 0, 1)'],
  [
    "a new node",
    `nodes = paint.node_tree.nodes
paint.node_tree.links.new(nodes.new("ShaderNodeTexChecker").outputs[0], nodes["Principled BSDF"].inputs[0])`,
  ],
  ["a geometry node", 'move.inputs["Scale"].default_value = (0.3, 0.3, 1)'],
  ["a modifier's input", "shift[first.outputs[1].identifier] = (4.0, 0.0, -1.0)\nshift.id_data.update_tag()"],
  [
    "a mesh that is still in edit mode",
    `import bmesh
bpy.context.view_layer.objects.active = cube
bpy.ops.object.mode_set(mode="EDIT")
for vertex in bmesh.from_edit_mesh(cube.data).verts:
    vertex.co.x *= 2`,
  ],
  ["vertex weights", 'group.add([1, 3, 5, 7], 0.9, "REPLACE")'],
  [
    "a texture that is painted again after a save",
    `canvas.pixels = [1, 0, 0, 1] * 16
saved()
canvas.pixels = [0, 0.2, 1, 1] * 16
saved()`,
  ],
  [
    "new and renamed objects, and a world",
    `bpy.ops.mesh.primitive_cube_add(size=1, location=(1.5, -1, 1))
bpy.context.object.data.materials.append(paint)
cube.name = "Box"
bpy.context.scene.world = bpy.data.worlds.new("Sky")
bpy.context.scene.world.use_nodes = True`,
  ],
];

describe.each([
  ["the same Blender", undefined],
  ...(DESKTOP_BLENDER ? [["another Blender", DESKTOP_BLENDER] as const] : []),
])("edits made in %s", (_, program) => {
  let scoring: Workbench;
  let editing: Workbench;
  let scene: string;
  let untouched: Buffer;
  const render = async (script: string) => {
    const job = {
      kind: "render",
      scene,
      script,
      settings: TINY,
      cameras: ["Camera1"],
      legacyNames: program !== undefined,
    };
    const { images, error } = await scoring.pool.run(job);
    expect(error).toBeNull();
    return images[0]?.png as Buffer;
  };
  const written = async (edit: string) => {
    const script = `
from gymbal.scene.snapshot import take_snapshot
from gymbal.desktop.edits_script import edits_script
${START}
before = take_snapshot(bpy.context.scene)
saved = lambda: edits_script(before, take_snapshot(bpy.context.scene), ${program ? "False" : "True"}, False)
${edit}
bpy.context.scene["written"] = "<written>" + saved() + "</written>"`;
    // It can be longer than a script's output may be, so it travels in the saved scene.
    const blend = await blendAfter(editing, script, scene);
    return String(/<written>(.*?)<\/written>/s.exec(blend.toString())?.[1]);
  };

  beforeAll(async () => {
    scoring = openWorkbench();
    editing = program ? openWorkbench({ env: { GYMBAL_BLENDER: program } }) : scoring;
    scene = join(await writeTinyTask(editing, { cameras: ["Camera1"] }), "blender_file.blend");
    untouched = await render(START);
  });
  afterAll(() => Promise.all([scoring?.close(), editing?.close()]));

  test("are none where only the selection and the mode change", async () => {
    const fidget =
      'bpy.context.view_layer.objects.active = cube\nbpy.ops.object.mode_set(mode="EDIT")\nmove.location.x += 50';
    expect(await written(fidget)).toBe("");
  });

  test.each(EDITS)("render alike with %s", async (_, edit, isPlain) => {
    const script = await written(edit);
    if (isPlain) expect(script).not.toContain("unpack");
    const [wanted, got] = [
      await render(`${START}\nsaved = lambda: None\n${edit}`),
      await render(START + script),
    ];
    const change = await photometricLoss(wanted, untouched);
    expect(change).toBeGreaterThan(0);
    expect(await photometricLoss(wanted, got)).toBeLessThanOrEqual(program && !isPlain ? change / 10 : 0);
  });
});

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Workbench } from "../../bridge/workbench.ts";
import { tempFolder } from "../support/bridge.ts";
import { blendAfter } from "../support/jobs.ts";

const SCENE = `
from mathutils import Vector
scene = bpy.context.scene
scene.render.engine = "CYCLES"
scene.cycles.max_bounces = 2
scene.view_settings.view_transform = "Standard"

def material(name):
    made = bpy.data.materials.new(name)
    made.use_nodes = made.use_fake_user = True
    return made

def box(name, place, paint=None, size=0.6):
    bpy.ops.mesh.primitive_cube_add(size=size, location=place)
    made = bpy.context.object
    made.name = name
    if paint:
        made.data.materials.append(paint)
    return made

bpy.ops.mesh.primitive_plane_add(size=12)
paint, twins, spare = material("Paint"), material("Twins"), material("Spare")
nodes, links = paint.node_tree.nodes, paint.node_tree.links
for name in ("Noise", "Loose", "Muted"):
    nodes.new("ShaderNodeTexNoise").name = name
links.new(nodes["Noise"].outputs[0], nodes["Principled BSDF"].inputs["Roughness"])
links.new(nodes["Muted"].outputs[0], nodes["Principled BSDF"].inputs["Metallic"])
nodes["Muted"].mute = True

cube = box("Cube", (0, 0, 0.5), paint, 1)
cube.shape_key_add(name="Basis")
cube.shape_key_add(name="Tall").data[1].co.z += 1
cube.data.shape_keys.key_blocks["Tall"].value = 0
cube.modifiers.new("Off", "BEVEL").show_render = False
cube.modifiers.new("On", "BEVEL")
box("Left", (-1.5, 0, 0.3), twins)
box("Right", (1.5, 0, 0.3), twins)
box("Keyed", (0, -1.5, 0.3)).keyframe_insert("location", index=0)
box("Driven", (1.2, -1.5, 0.3)).driver_add("scale", 2).driver.expression = "1.5"
follows = box("Follower", (0, 0, 0)).constraints.new("COPY_LOCATION")
follows.target = box("Target", (-1.2, -1.5, 0.3))
follows.target.hide_render = True
box("Ghost", (0, 1.5, 0.3), material("Ghostly")).hide_render = True
cutter = box("Cutter", (-1.5, -0.3, 0.6))
cutter.hide_render = True
bpy.data.objects["Left"].modifiers.new("Cut", "BOOLEAN").object = cutter
box("Child", (1.2, 1.5, 0.3)).parent = box("Parent", (0, 0, 0))
bpy.data.objects["Parent"].hide_render = True
box("Far", (60, -60, 0.3), material("Distant"))
box("Cloud", (0.5, 0, 9), size=2)
stored = box("Stored", (-1.2, 1.5, 0.3))
scene.collection.objects.unlink(stored)
attic = bpy.data.collections.new("Attic")
scene.collection.children.link(attic)
attic.objects.link(stored)
attic.hide_render = True
box("Turned", (-0.8, -2.4, 0.3)).rotation_mode = "QUATERNION"
photo = bpy.data.images.new("Photo", 2, 2)
photo.pixels = [0.5, 0.3, 0.1, 1] * 4
photo.pack()
printed = box("Printed", (0.8, -2.4, 0.3), material("Print")).active_material.node_tree
texture = printed.nodes.new("ShaderNodeTexImage")
texture.image = photo
printed.links.new(texture.outputs[0], printed.nodes["Principled BSDF"].inputs[0])
bpy.ops.object.light_add(type="SUN", rotation=(0.1, 0.1, 0))
for name, place in {"Camera1": (3, -7, 5), "Camera2": (-3, -7, 4), "Camera3": (62, -62, 1)}.items():
    bpy.ops.object.camera_add(location=place, rotation=(-Vector(place)).to_track_quat("-Z", "Y").to_euler())
    bpy.context.object.name = name
`;

export const PRELUDE = `import bpy
objects, materials, sun = bpy.data.objects, bpy.data.materials, bpy.data.lights["Sun"]
cube, nodes = objects["Cube"], materials["Paint"].node_tree.nodes
links, bsdf = materials["Paint"].node_tree.links, nodes["Principled BSDF"]
`;

/** A folder whose scene holds a trap of every kind. Only Camera3, which is for evaluation, sees "Far". */
export async function writeTrapTask(
  workbench: Workbench,
  start = PRELUDE,
  goal = `${PRELUDE}sun.energy = 4\n`,
) {
  const blend = await blendAfter(workbench, SCENE);
  const folder = tempFolder();
  await writeFile(join(folder, "blender_file.blend"), blend);
  await writeFile(join(folder, "start.py"), start);
  await writeFile(join(folder, "goal.py"), goal);
  return folder;
}

/** The two scripts in a text that shows an edit as `«before|after»`, or as a line that begins with `+`. */
export function bothScripts(text: string): { against: string; script: string } {
  const side = (which: string, added: string) =>
    PRELUDE + text.replace(/«(.*?)\|(.*?)»/g, which).replace(/^\+(.*\n?)/gm, added);
  return { against: side("$1", ""), script: side("$2", "$1") };
}

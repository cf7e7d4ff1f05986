import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Workbench } from "../../bridge/workbench.ts";
import { tempFolder } from "./bridge.ts";
import { blendAfter } from "./jobs.ts";

const sceneScript = (cameras: string[]) => `
from mathutils import Vector
scene = bpy.context.scene
scene.render.engine = "CYCLES"
scene.cycles.max_bounces = 1
scene.cycles.use_denoising = False
scene.view_settings.view_transform = "Standard"
bpy.ops.mesh.primitive_plane_add(size=12)
bpy.ops.mesh.primitive_cube_add(size=1.5, location=(0, 0, 0.75))
paint = bpy.data.materials.new("Paint")
paint.use_nodes = True
paint.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0.8, 0.15, 0.1, 1)
bpy.context.object.data.materials.append(paint)
bpy.ops.object.light_add(type="SUN", rotation=(0.7, 0.2, 0.5))
for name, place in zip(${JSON.stringify(cameras)}, [(4, -5, 4), (-4, -5, 2), (0, 6, 3)]):
    bpy.ops.object.camera_add(location=place, rotation=(-Vector(place)).to_track_quat("-Z", "Y").to_euler())
    bpy.context.object.name = name
`;

export const tinyScript = (x: number, energy: number) => `import bpy

cube = bpy.data.objects["Cube"]
cube.location.x = ${x.toFixed(2)}

sun = bpy.data.lights["Sun"]
sun.energy = ${energy.toFixed(2)}
`;

export const TINY_START = tinyScript(0.2, 1);
export const TINY_GOAL = tinyScript(0.8, 2.5);

/** Writes an instance folder in the official layout: a cube on a floor under a sun. Returns its path. */
export async function writeTinyTask(
  workbench: Workbench,
  { name = "placement1", cameras = ["Camera1", "Camera2", "Camera3"], parent = tempFolder() } = {},
) {
  const script = sceneScript(cameras);
  const blend = await blendAfter(workbench, script);
  const folder = join(parent, name);
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, "blender_file.blend"), blend);
  await writeFile(join(folder, "start.py"), TINY_START);
  await writeFile(join(folder, "goal.py"), TINY_GOAL);
  return folder;
}

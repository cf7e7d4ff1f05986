import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../support/bridge.ts";
import { savedByBlender } from "../../support/plain-blender.ts";

const STAGE = `
from mathutils import Vector
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.mesh.primitive_plane_add(size=30)
bpy.ops.mesh.primitive_monkey_add(location=(0, 0, 3))
bpy.ops.object.light_add(type="SUN", rotation=(0.7, 0.2, 0.5))
bpy.ops.object.camera_add(location=(8, -10, 8), rotation=Vector((8, -10, 8)).to_track_quat("Z", "Y").to_euler())
bpy.context.object.name = "Camera1"
bpy.context.scene.camera = bpy.context.object
bpy.context.scene.cycles.use_denoising = False
`;

const terrain = (triangles: number) => `
import numpy
side = round((${triangles} / 2) ** 0.5)
bpy.ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side, size=10, location=(0, 0, 1))
positions = bpy.context.object.data.attributes["position"].data
points = numpy.empty((len(positions), 3), "f")
positions.foreach_get("vector", points.ravel())
points[:, 2] = numpy.sin(points[:, 0] * 3) * numpy.cos(points[:, 1] * 2) / 3
positions.foreach_set("vector", points.ravel())
`;

const CROWD = `
bpy.ops.mesh.primitive_ico_sphere_add(radius=0.1)
model = bpy.context.object
for n in range(1500):
    item = bpy.data.objects.new(f"Ball{n}", model.data.copy())
    item.location = (n % 39 / 4 - 5, n // 39 / 4 - 5, 0.1)
    paint = bpy.data.materials.new(f"Paint{n}")
    paint.use_nodes = True
    item.data.materials.append(paint)
    bpy.context.scene.collection.objects.link(item)
`;

const LONG = Array.from({ length: 20_000 }, (_, n) => `bpy.data.objects["Plane"]["value${n % 50}"] = ${n}.5`);

const SCENES = {
  small: {},
  "1.6M triangles": { scene: terrain(1.6e6) },
  "3M triangles": { scene: terrain(3e6) },
  "1,500 objects": { scene: CROWD },
  "20,000 lines": { lines: LONG },
} satisfies Record<string, { scene?: string; lines?: string[] }>;

/** A placement task in which one object moves. `script` gives a candidate that no cache has for each new place. */
export async function writeTask(name: keyof typeof SCENES) {
  const { scene = "", lines = [] }: { scene?: string; lines?: string[] } = SCENES[name];
  const folder = join(tempFolder(), "placement1");
  const blend = join(folder, "blender_file.blend");
  const script = (x: number) =>
    ["import bpy", ...lines, `bpy.data.objects["Suzanne"].location.x = ${x}\n`].join("\n");
  mkdirSync(folder);
  copyFileSync(await savedByBlender(STAGE + scene), blend);
  writeFileSync(join(folder, "start.py"), script(0));
  writeFileSync(join(folder, "goal.py"), script(2));
  return { folder, blend, script };
}

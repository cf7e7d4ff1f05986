import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { findParameters, setParameters } from "../../../bridge/python/parameters.ts";
import { Random } from "../../../bridge/support/random.ts";
import { tempFolder } from "../../support/bridge.ts";
import { savedByBlender } from "../../support/plain-blender.ts";
import { publicScripts } from "../closeness/public-scripts.ts";

const SEED = Number(process.env.GYMBAL_BENCH_SEED ?? 0);

const STAGE = `
import numpy, random
from mathutils import Vector
random.seed(${SEED}); numpy.random.seed(${SEED})
bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes, *bpy.data.materials])
bpy.ops.mesh.primitive_plane_add(size=30)
bpy.ops.mesh.primitive_monkey_add(location=(0, 0, 3))
bpy.ops.object.light_add(type="SUN", rotation=(0.7, 0.2, random.random()))
bpy.ops.object.camera_add(location=(8, -10, 8), rotation=Vector((8, -10, 8)).to_track_quat("Z", "Y").to_euler())
scene = bpy.context.scene
scene.camera = bpy.context.view_layer.objects.active
scene.camera.name = "Camera1"
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 16, False
scene.render.resolution_x = scene.render.resolution_y = 256
`;

/** Rough, as a scan is, so that it compresses no better. */
const rock = (triangles: number) => `
side = round((${triangles} / 2) ** 0.5)
bpy.ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side, size=10, location=(0, 0, 1))
vertices = bpy.context.view_layer.objects.active.data.vertices
points = numpy.empty((len(vertices), 3), "f")
vertices.foreach_get("co", points.ravel())
points[:, 2] = numpy.sin(points[:, 0] * random.uniform(1, 3) + numpy.cos(points[:, 1] * 2)) / 3
points += numpy.random.normal(0, 1 / side, points.shape)
vertices.foreach_set("co", points.ravel())
`;

/** Each has a mesh and a material of its own. */
const crowd = (count: number) => `
models = []
for add in (bpy.ops.mesh.primitive_ico_sphere_add, bpy.ops.mesh.primitive_cone_add, bpy.ops.mesh.primitive_cube_add):
    add()
    models.append(bpy.context.view_layer.objects.active.data)
    bpy.data.objects.remove(bpy.context.view_layer.objects.active)
for n in range(${count}):
    item = bpy.data.objects.new(f"Thing{n}", random.choice(models).copy())
    for vertex in item.data.vertices:
        vertex.co *= random.uniform(0.08, 0.12)
    item.location = (random.uniform(-5, 5), random.uniform(-5, 5), 0.1)
    paint = bpy.data.materials.new(f"Paint{n}")
    paint.use_nodes = True
    paint.node_tree.nodes["Principled BSDF"].inputs[0].default_value = (random.random(), random.random(), 0.3, 1)
    item.data.materials.append(paint)
    scene.collection.objects.link(item)
bpy.data.batch_remove(models)
`;

function longScript(lines: number): string[] {
  const random = new Random(SEED, "lines");
  return Array.from({ length: lines }, (_, n) => {
    const [thing, value] = [random.integer(0, 14), random.uniform().toFixed(3)];
    return [
      `size${n} = ${value}`,
      `bpy.data.objects["Thing${thing}"].scale.z = 1 + size${n - 1}`,
      `bpy.data.objects["Thing${thing}"].rotation_euler[2] = ${value}`,
      `bpy.data.materials["Paint${thing}"].roughness = ${value}`,
    ][n % 4] as string;
  });
}

const GENERATED: Record<string, { scene: string; lines?: number }> = {
  small: { scene: crowd(15) },
  "1.6M triangles": { scene: rock(1.6e6) },
  "1,500 objects": { scene: crowd(1500) },
  "20,000 lines": { scene: crowd(15), lines: 20_000 },
  "3M triangles": { scene: rock(3e6) },
};

export interface Input {
  folder: string;
  blend: string;
  /** Python that makes a generated scene in an open Blender. */
  builder?: string;
  /** A candidate that no cache has. */
  nextScript(): string;
}

/** By name: the generated tasks, in which one object moves, and the scenes of `GYMBAL_BENCH_PUBLIC`. */
export function inputs(): Record<string, () => Promise<Input>> {
  const generated = Object.entries(GENERATED).map(([name, { scene, lines = 0 }]) => {
    const script = (x: number) =>
      ["import bpy", ...longScript(lines), `bpy.data.objects["Suzanne"].location.x = ${x}\n`].join("\n");
    const builder = STAGE + scene;
    return [
      name,
      async () => ({ ...writeTask("placement1", await savedByBlender(builder), script), builder }),
    ];
  });
  const folder = process.env.GYMBAL_BENCH_PUBLIC;
  const found = (folder ? publicScripts(folder) : []).map(({ name, script, scene }) => {
    const parameter = findParameters(script).find((each) => "quantity" in each && each.value[0]);
    const scaled = (x: number) =>
      setParameters(script, [{ parameter, value: parameter.value.map((value) => value * (1 + x / 4)) }]);
    return [name, async () => writeTask("lighting1", scene, scaled)];
  });
  return Object.fromEntries([...generated, ...found]);
}

function writeTask(name: string, scene: string, script: (x: number) => string): Input {
  const folder = join(tempFolder(), name);
  const blend = join(folder, "blender_file.blend");
  mkdirSync(folder);
  copyFileSync(scene, blend);
  writeFileSync(join(folder, "start.py"), script(0));
  writeFileSync(join(folder, "goal.py"), script(2));
  let tries = 0;
  return { folder, blend, nextScript: () => script(1 + ++tries / 128) };
}

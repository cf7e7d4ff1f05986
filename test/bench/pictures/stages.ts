import type { Random } from "../../../bridge/support/random.ts";

const tuple = (values: number[]) => `(${values.map((value) => value.toFixed(3)).join(", ")})`;
const SHAPES = ["cube", "uv_sphere", "cylinder", "cone", "torus", "monkey", "ico_sphere"];

const SETTING = `
import bpy
from mathutils import Vector
scene = bpy.context.scene
scene.render.engine, scene.cycles.max_bounces, scene.cycles.use_denoising = "CYCLES", 2, False
scene.render.resolution_x, scene.render.resolution_y = 400, 300
scene.world = bpy.data.worlds.new("World")
scene.world.color = (0.02, 0.02, 0.025)
def paint(name, colour):
    material = bpy.data.materials.new(name)
    material.use_nodes = True
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (*colour, 1)
    bpy.context.object.data.materials.append(material)
def aimed(item, name, place):
    item.name = item.data.name = name
    item.location, item.rotation_euler = place, (Vector(place) - Vector((0, 0, 0.6))).to_track_quat("Z", "Y").to_euler()
`;

/** A floor, perhaps a wall, a camera and two lights. */
export function stage(random: Random): string {
  const grey = () => tuple(Array(3).fill(random.uniform(0.35, 0.7)));
  const wall = `bpy.ops.mesh.primitive_plane_add(size=30, location=(0, 4, 0), rotation=(1.5708, 0, 0))\npaint("Wall", ${grey()})`;
  return `${SETTING}
bpy.ops.mesh.primitive_plane_add(size=${random.pick([12, 30])})
paint("Floor", ${grey()})
${random.chance(0.5) ? wall : ""}
bpy.ops.object.camera_add()
aimed(bpy.context.object, "Camera1", ${tuple([random.uniform(-3, 3), random.uniform(-8, -6.5), random.uniform(2, 4.5)])})
bpy.context.object.data.lens = ${random.pick([35, 50, 65])}
scene.camera = bpy.context.object
for name, kind, place in (("Key", "POINT", (3, -2, 4)), ("Fill", "AREA", (-4, -3, 3))):
    bpy.ops.object.light_add(type=kind)
    aimed(bpy.context.object, name, place)
bpy.context.object.data.size = 2
bpy.data.lights["Key"].energy, bpy.data.lights["Fill"].energy = 700, 150
`;
}

/** Three or four things of any shape and of muted colours. */
export function things(random: Random): string {
  const places = random.shuffled([-1.7, -0.55, 0.55, 1.7]).slice(0, random.integer(3, 4));
  const lines = places.map((x) => {
    const size = random.uniform(0.35, 0.6);
    return `bpy.ops.mesh.primitive_${random.pick(SHAPES)}_add(location=${tuple([x, random.uniform(-1.2, 1.2), size])}, rotation=(0, 0, ${random.uniform(0, 3)}))
bpy.context.object.scale = [${size}] * 3
paint("Thing", ${tuple([0, 0, 0].map(() => random.uniform(0.15, 0.75)))})`;
  });
  return `${lines.join("\n")}\n`;
}

/** The goal has other powers and colours and, half of the time, its key light elsewhere. */
export function lightScripts(random: Random): { start: string; goal: string } {
  const script = (key: number, fill: number, colours: number[][], place: number[]) => `import bpy

key = bpy.data.objects["Key"]
key.location = ${tuple(place)}
key.data.energy = ${key.toFixed(1)}
key.data.color = ${tuple(colours[0])}

fill = bpy.data.objects["Fill"]
fill.data.energy = ${fill.toFixed(1)}
fill.data.color = ${tuple(colours[1])}
`;
  const tint = () => random.shuffled([1, random.uniform(0.5, 0.9), random.uniform(0.25, 0.7)]);
  const factor = () => random.uniform(1.5, 3) ** random.pick([-1, 1]);
  const place = random.chance(0.5)
    ? [3, -2, 4]
    : [random.uniform(-3, 2), random.uniform(-3, 1), random.uniform(3, 5)];
  const white = [1, 1, 1];
  return {
    start: script(500, 100, [white, white], [3, -2, 4]),
    goal: script(500 * factor(), 100 * factor(), [tint(), tint()], place),
  };
}

/** Turns the camera by up to 5 degrees, where it stands or around the subject, and zooms it by up to 10%. */
export function cameraSlip(random: Random, camera: string, distance: number): string {
  const axis = [random.normal(), random.normal(), 0.5 * random.normal()];
  return `
from mathutils import Matrix, Vector
camera = bpy.data.objects["${camera}"]
pivot = Matrix.Translation((0, 0, ${-random.pick([0, distance])}))
turn = Matrix.Rotation(${(random.uniform(2, 5) * Math.PI) / 180}, 4, Vector(${tuple(axis)}))
camera.matrix_world = camera.matrix_world @ pivot @ turn @ pivot.inverted()
camera.data.lens *= ${random.uniform(0.9, 1.1)}
`;
}

export const sample = (
  shape: string,
) => `bpy.ops.mesh.primitive_${shape}_add(location=(0, 0, 1), rotation=(0, 0, 0.3))
bpy.context.object.scale = [1.5] * 3
bpy.ops.object.transform_apply(location=False, rotation=False)
bpy.ops.object.shade_smooth()
paint("Sample", (0.5, 0.5, 0.5))
`;

export interface Pattern {
  texture: string;
  scale: number;
  colours: number[][];
}

export function drawPattern(random: Random, texture: string): Pattern {
  const colour = (low: number, high: number) => [0, 0, 0].map(() => random.uniform(low, high));
  return { texture, scale: random.uniform(2.5, 7), colours: [colour(0.02, 0.3), colour(0.3, 0.85)] };
}

/** `seed` shifts the pattern, and so gives another of its kind. */
export function patternScript({ texture, scale, colours }: Pattern, seed = 0): string {
  return `import bpy

tree = bpy.data.materials["Sample"].node_tree
place, texture, ramp = (tree.nodes.new(kind) for kind in ("ShaderNodeTexCoord", "ShaderNodeTex${texture}", "ShaderNodeValToRGB"))
${seed ? `texture.texture_mapping.translation = (${seed}, ${2 * seed}, 0)` : ""}
texture.inputs["Scale"].default_value = ${scale.toFixed(3)}
low, high = ramp.color_ramp.elements
low.position, high.position = 2 / 5, 3 / 5  # Fractions, which fit leaves alone.
low.color = ${tuple([...colours[0], 1])}
high.color = ${tuple([...colours[1], 1])}
tree.links.new(place.outputs["Object"], texture.inputs["Vector"])
tree.links.new(texture.outputs[0], ramp.inputs[0])
tree.links.new(ramp.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])
`;
}

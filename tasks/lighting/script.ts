import { pyFloat, pyTuple } from "../kit/literals.ts";
import type { Lamp } from "./lamp.ts";

const HELPERS = `import bpy
from mathutils import Vector


def set_light(name, type, color, power, location, target, size):
    """Sets up a light, and adds it if the scene has none of that name.

    type: AREA, POINT, SPOT or SUN. color: linear RGB. power: watts, or a sun's strength.
    location, target: where it is and what it points at. A sun takes only its direction from them.
    size: an area light's width, a point or spot light's radius, or a sun's angle in radians.
    """
    if name not in bpy.data.objects:
        bpy.context.scene.collection.objects.link(bpy.data.objects.new(name, bpy.data.lights.new(name, type)))
    light = bpy.data.objects[name]
    light.data.type = type
    light.data.color = color
    light.data.energy = power
    light.location = location
    light.rotation_euler = (Vector(target) - Vector(location)).to_track_quat("-Z", "Y").to_euler()
    if type == "AREA":
        light.data.size = size
    elif type == "SUN":
        light.data.angle = size
    else:
        light.data.shadow_soft_size = size
`;

export function lightingScript(lamps: readonly Lamp[]): string {
  const calls = lamps.map(
    (lamp) => `set_light(
    "${lamp.name}",
    type="${lamp.type}",
    color=${pyTuple(lamp.color)},
    power=${pyFloat(lamp.power, lamp.power < 30 ? 1 : 0)},
    location=${pyTuple(lamp.location)},
    target=${pyTuple(lamp.target)},
    size=${pyFloat(lamp.size)},
)`,
  );
  return `${HELPERS}

# Lengths are in metres. Seen from the front, +x is right, +y is back and +z is up.
${calls.join("\n\n")}
`;
}

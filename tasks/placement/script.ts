import { pyFloat, pyTuple } from "../kit/literals.ts";
import type { Placed, Surface } from "./layout.ts";

const HELPERS = `import math

import bpy
from mathutils import Vector


def set_location(name, location):
    """Puts the middle of an object's base at (x, y, z)."""
    bpy.data.objects[name].location = location


def set_rotation(name, degrees):
    """Turns an object about the vertical, anticlockwise when seen from above."""
    bpy.data.objects[name].rotation_euler.z = math.radians(degrees)


def shift(name, offset):
    """Moves an object by (x, y, z) from where it is."""
    bpy.data.objects[name].location += Vector(offset)


def place_relative(name, other, direction, distance):
    """Puts an object at a distance from another's location, along the direction (x, y, z)."""
    set_location(name, bpy.data.objects[other].location + Vector(direction).normalized() * distance)
`;

export function placementScript(surfaces: readonly Surface[], layout: readonly Placed[]): string {
  const span = (range: readonly number[]) => range.map((end) => pyFloat(end)).join(" to ");
  const bounds = surfaces.map(
    ({ name, x, y, z }) => `#   ${name}: x from ${span(x)}, y from ${span(y)}, z = ${pyFloat(z)}`,
  );
  const calls = layout.map(
    ({ thing: { name }, surface, x, y, degrees }) =>
      `set_location("${name}", ${pyTuple([x, y, surface.z])})\nset_rotation("${name}", degrees=${pyFloat(degrees)})`,
  );
  return `${HELPERS}

# Lengths are in metres. Seen from the front, +x is right, +y is back and +z is up.
# Objects stand within these bounds:
${bounds.join("\n")}

${calls.join("\n\n")}
`;
}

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
  const calls = layout.map(
    ({ thing: { name }, surface, x, y, degrees }) =>
      `set_location("${name}", ${pyTuple([x, y, surface.z])})\nset_rotation("${name}", degrees=${pyFloat(degrees)})`,
  );
  return `${HELPERS}

# Lengths are in metres. Seen from the front, +x is right, +y is back and +z is up.
# Bounds: ${bounds(surfaces, "x")}, ${bounds(surfaces, "y")}, ${bounds(surfaces, "z")}.

${calls.join("\n\n")}
`;
}

/** Rounded outwards, because the exact height of a shelf would tell where a goal puts something. */
function bounds(surfaces: readonly Surface[], axis: "x" | "y" | "z"): string {
  const ends = surfaces.flatMap((surface) => surface[axis]);
  const [low, high] = [Math.floor(Math.min(...ends) * 2) / 2, Math.ceil(Math.max(...ends) * 2) / 2];
  return `${axis} from ${pyFloat(low)} to ${pyFloat(high)}`;
}

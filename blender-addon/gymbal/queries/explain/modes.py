"""Finds values that Blender keeps but does not render with, because of how their owner is set up."""

from typing import Any

import bpy

from .usage import Reason

ROTATIONS = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
# What a material or world looks like without nodes.
FLAT_LOOK = ("diffuse_color", "specular_color", "specular_intensity", "roughness", "metallic", "color")
# Each may have a twin for renders, such as `render_levels`.
PREVIEWS = ("levels", "resolution", "resolution_u", "resolution_v", "steps")


def rotation_in_use(owner: Any) -> str:
    return ROTATIONS.get(getattr(owner, "rotation_mode", ""), "rotation_euler")


def why_ignored(owner: Any, name: str) -> Reason | None:
    is_rotation = name.removeprefix("delta_") in ("rotation_euler", *ROTATIONS.values())
    if is_rotation and hasattr(owner, "rotation_mode") and not name.endswith(rotation_in_use(owner)):
        return "rotation-mode", owner.rotation_mode
    if isinstance(owner, (bpy.types.Material, bpy.types.World)) and name in FLAT_LOOK:
        has_nodes = bpy.app.version >= (5, 0) or owner.use_nodes
        return ("viewport-only", "the inputs of its nodes") if has_nodes else None
    # A curve whose render resolution is 0 renders with the other.
    twin = f"render_{name}"
    if (
        name in PREVIEWS
        and hasattr(owner, twin)
        and (getattr(owner, twin) or not isinstance(owner, bpy.types.Curve))
    ):
        return "viewport-only", twin
    return None


def baked_simulation(item: Any) -> str | None:
    """The name of a baked simulation that gives an object its shape or its place."""
    for modifier in item.modifiers:
        cache = getattr(getattr(modifier, "particle_system", modifier), "point_cache", None)
        fluid = getattr(modifier, "domain_settings", None)
        if (cache and cache.is_baked) or (fluid and fluid.has_cache_baked_any):
            return str(modifier.name)
    world = bpy.context.scene.rigidbody_world
    return "Rigid Body" if item.rigid_body and world and world.point_cache.is_baked else None

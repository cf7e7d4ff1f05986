"""Finds what in a scene would overwrite a value that a starter script sets: animation and constraints."""

import contextlib
import inspect
from typing import Any

import bpy

from ..scene.animation import curves_of, evaluate_hidden_drivers


# Starter scripts hold this function's source, so that they run in any Blender. Users will read its text.
def free(block: bpy.types.ID, *paths: str) -> None:
    """Mutes the keyframes, NLA strips and drivers that would overwrite these properties."""
    animation = block.animation_data
    if animation is None:
        return
    animation.use_tweak_mode = False
    curves = list(animation.drivers)
    users = [animation, *(strip for track in animation.nla_tracks for strip in track.strips)]
    for user in users:
        users += getattr(user, "strips", [])
        if user.action and getattr(user, "action_slot", True):
            if user.action.users > 1:
                user.action = user.action.copy()  # Whatever shares the action stays animated.
            strips = [strip for layer in getattr(user.action, "layers", []) for strip in layer.strips]
            for group in [bag for strip in strips for bag in strip.channelbags] or [user.action]:
                curves += getattr(group, "fcurves", [])
    for curve in curves:
        if curve.data_path in paths:
            curve.mute = True


FREE_SOURCE = inspect.getsource(free)


def animated_paths(owner: Any, name: str) -> list[str]:
    """The paths by which curves write a property. A socket may be named by its index or by its name."""
    block = owner.id_data
    animation = block.animation_data
    if animation is None:
        return []
    found = set()
    for _, curve in curves_of(animation):
        parent, _, last = curve.data_path.rpartition(".")
        # A curve outlives the node or shape key that it was made for.
        with contextlib.suppress(ValueError):
            if last == name and not curve.mute and (block.path_resolve(parent) if parent else block) == owner:
                found.add(curve.data_path)
    return sorted(found)


def is_blurred(owner: Any, name: str) -> bool:
    """Whether a property's animation shows as motion blur, which freeing it would take away."""
    return bool(bpy.context.scene.render.use_motion_blur and animated_paths(owner, name))


def is_simulated(item: Any) -> bool:
    """Whether the rigid body world places the object at this frame."""
    scene, body = bpy.context.scene, item.rigid_body
    world = scene.rigidbody_world
    is_running = world and world.enabled and scene.frame_current > world.point_cache.frame_start
    return bool(is_running and body and body.type == "ACTIVE" and body.enabled and not body.kinematic)


def unconstrained_axes(item: Any, name: str) -> list[int]:
    """The components of a transform that still move the object, found by trying each. Frees the transform."""
    vector = getattr(item, name)
    if not item.constraints:
        return list(range(len(vector)))
    free(item, *animated_paths(item, name))
    rest = _world_matrix(item)
    axes = set()
    for axis, value in enumerate(tuple(vector)):
        # Both ways, since a value may rest at a limit.
        for step in (0.25, -0.25):
            getattr(item, name)[axis] = value + step * max(1.0, abs(value) / 1000)
            if any(abs(a - b) > 1e-4 for a, b in zip(_world_matrix(item), rest, strict=True)):
                axes.add(axis)
        getattr(item, name)[axis] = value
    return sorted(axes)


def _world_matrix(item: Any) -> list[float]:
    bpy.context.view_layer.update()
    return [entry for row in item.matrix_world for entry in row]


def show_rendered_values() -> None:
    """Gives every animated property the value that it has in a render, which the file need not hold."""
    for item in bpy.data.objects:
        if animated_paths(item, "hide_viewport"):
            free(item, "hide_viewport")
    evaluate_hidden_drivers()

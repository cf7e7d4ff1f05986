"""Gives a scene the three numbered cameras of a task."""

import math
import statistics
from typing import Any

import bpy
from mathutils import Matrix, Vector

from ..scene.cameras import active_camera

# Camera2 and Camera3, as turns from Camera1 about what it looks at. Wider ones often end inside a wall.
TURNS = {"Camera1": 0.0, "Camera2": math.radians(40), "Camera3": math.radians(-40)}
FIRST_DIRECTION = Vector((0.5, -0.8, 0.45)).normalized()


def add_cameras() -> None:
    """Camera1 is the scene's own view where it has one. Cameras that are there already stay."""
    scene = bpy.context.scene
    cameras = {item.name: item for item in scene.objects if item.type == "CAMERA"}
    model = cameras.get("Camera1") or active_camera()
    lens = model.data if model else bpy.data.cameras.new("Camera")
    centre, radius = _subject()
    if model:
        pose = model.matrix_world.normalized()
        pivot = _looked_at(pose, centre, radius)
    else:
        distance = radius / math.sin(lens.angle / 2)
        lens.clip_start, lens.clip_end = (
            min(lens.clip_start, distance / 100),
            max(lens.clip_end, distance * 10),
        )
        aim = FIRST_DIRECTION.to_track_quat("Z", "Y")
        pose, pivot = Matrix.LocRotScale(centre + FIRST_DIRECTION * distance, aim, None), centre
    for name, turn in TURNS.items():
        if name not in cameras:
            if namesake := bpy.data.objects.get(name):
                raise ValueError(
                    f"The scene has an object named {namesake.name} that is no camera. Rename it."
                )
            camera = bpy.data.objects.new(name, lens.copy())
            scene.collection.objects.link(camera)
            orbit = Matrix.Translation(pivot) @ Matrix.Rotation(turn, 4, "Z") @ Matrix.Translation(-pivot)
            camera.matrix_world = orbit @ pose


def _looked_at(pose: Any, centre: Any, radius: float) -> Any:
    forward = pose.to_quaternion() @ Vector((0, 0, -1))
    graph = bpy.context.evaluated_depsgraph_get()
    is_hit, place, *_ = bpy.context.scene.ray_cast(graph, pose.translation, forward)
    depth = (centre - pose.translation).dot(forward)
    if is_hit and (depth <= 0 or (place - pose.translation).length < depth):
        return place
    return pose.translation + forward * (depth if depth > 0 else radius)


def _subject() -> tuple[Any, float]:
    """A sphere around what the scene shows, without floors and backdrops that dwarf the rest."""
    boxes = []
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        item = instance.object
        if item.type in ("MESH", "CURVE", "SURFACE", "FONT", "META") and not item.hide_render:
            boxes.append([instance.matrix_world @ Vector(corner) for corner in item.bound_box])
    if not boxes:
        return Vector(), 1.0
    sizes = [(box[6] - box[0]).length for box in boxes]
    usual = statistics.median_low(sizes)
    kept = [
        box
        for box, size in zip(boxes, sizes, strict=True)
        if size <= 4 * usual or not _is_backdrop(box, size, sizes)
    ]
    corners = [corner for box in kept for corner in box]
    low, high = (
        Vector([pick(corner[axis] for corner in corners) for axis in range(3)]) for pick in (min, max)
    )
    return (low + high) / 2, max((high - low).length / 2, 1e-3)


def _is_backdrop(box: list[Any], size: float, sizes: list[float]) -> bool:
    is_flat = min((box[corner] - box[0]).length for corner in (1, 3, 4)) < size / 50
    return is_flat or size > 3 * max((other for other in sizes if other < size), default=size)

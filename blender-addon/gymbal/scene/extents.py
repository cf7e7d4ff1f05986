"""Where objects are: their bounds in the world, and their boxes in a camera's picture."""

from collections import defaultdict
from itertools import islice, product
from typing import Any

import bpy
import numpy

MOST_INSTANCES = 20_000
MOST_VERTICES = 100_000
# A floor's corners may all lie outside the picture, so a mesh with few vertices is sampled through its box.
FEWEST_VERTICES = 9
GRID = numpy.array(list(product(numpy.linspace(0, 1, 7), repeat=3)))


def _local_points(item: Any, is_instance: bool) -> Any:
    count = len(item.data.vertices) if item.type == "MESH" and not is_instance else 0
    if FEWEST_VERTICES <= count <= MOST_VERTICES:
        points = numpy.empty(count * 3, numpy.float32)
        item.data.vertices.foreach_get("co", points)
        return points.reshape(-1, 3)
    corners = numpy.array(item.bound_box)
    return corners if is_instance else corners.min(0) + GRID * numpy.ptp(corners, axis=0)


def world_points() -> dict[str, Any]:
    """By object: points on it and on what it instances. An empty has those of its children."""
    parts = defaultdict(list)
    for instance in islice(bpy.context.evaluated_depsgraph_get().object_instances, MOST_INSTANCES):
        item = instance.object
        if item.type in ("EMPTY", "LIGHT", "CAMERA", "ARMATURE") or not numpy.array(item.bound_box).any():
            continue
        matrix = numpy.array(instance.matrix_world)
        points = _local_points(item, instance.is_instance) @ matrix[:3, :3].T + matrix[:3, 3]
        owner = (instance.parent if instance.is_instance else item).original
        parts[owner.name].append(points)
        while owner := owner.parent:
            if owner.type == "EMPTY":
                parts[owner.name].append(points)
    return {name: numpy.concatenate(pieces) for name, pieces in parts.items()}


def projection_of(camera: Any) -> Any:
    """The matrix from the world to clip space, where the picture spans -1 to 1."""
    render = bpy.context.scene.render
    projection = camera.calc_matrix_camera(
        bpy.context.evaluated_depsgraph_get(),
        x=render.resolution_x,
        y=render.resolution_y,
        scale_x=render.pixel_aspect_x,
        scale_y=render.pixel_aspect_y,
    )
    matrix = numpy.array(projection @ camera.matrix_world.normalized().inverted())
    if render.use_border and render.use_crop_to_border:
        for row, axis in enumerate("xy"):
            low, high = getattr(render, f"border_min_{axis}"), getattr(render, f"border_max_{axis}")
            if high > low:
                matrix[row] = (matrix[row] - (low + high - 1) * matrix[3]) / (high - low)
    return matrix


def box_in_view(points: Any, camera: Any) -> list[float] | None:
    """Left, top, right and bottom, from 0 to 1. None where no point can be in the picture."""
    matrix = projection_of(camera)
    clip = points @ matrix[:, :3].T + matrix[:, 3]
    ahead = clip[(clip[:, 3] > 0) & (clip[:, 2] >= -clip[:, 3])]
    if len(ahead) == 0:
        return None
    places = ahead[:, :2] / ahead[:, 3:] * (0.5, -0.5) + 0.5
    low, high = places.min(0).clip(0, 1), places.max(0).clip(0, 1)
    return [round(float(value), 3) for value in (*low, *high)] if (high > low).all() else None

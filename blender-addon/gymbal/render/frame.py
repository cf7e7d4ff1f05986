"""The size and shape of a render, framed as Blender frames the scene."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import bpy

from ..scene.compositor import active_tree
from ..scene.properties import assign, read_values
from ..worker.messages import Message

LARGEST_SIDE = 65536
# A goal picture's sides are rounded to whole pixels.
ASPECT_TOLERANCE = 0.02


def scene_aspect() -> float:
    """Width over height of what Blender's own render of the scene shows."""
    render = bpy.context.scene.render
    return _pixel_grid_aspect(render) * float(render.pixel_aspect_x / render.pixel_aspect_y)


def frame_values(resolution: int, aspect: float) -> dict[str, Any]:
    """Settings, by path from the scene, for a picture whose longer side is `resolution`."""
    render = bpy.context.scene.render
    width, height = (max(1, int(resolution * min(1, ratio) + 0.5)) for ratio in (aspect, 1 / aspect))
    # A goal that Blender rendered with wide pixels has the shape of their grid, and needs such pixels.
    is_own_grid = math.isclose(aspect, _pixel_grid_aspect(render), rel_tol=ASPECT_TOLERANCE)
    is_own_frame = is_own_grid or math.isclose(aspect, scene_aspect(), rel_tol=ASPECT_TOLERANCE)
    values: dict[str, Any] = {
        "resolution_x": width,
        "resolution_y": height,
        "resolution_percentage": 100,
        "use_border": render.use_border and is_own_frame,
    }
    if not is_own_grid and (is_own_frame or aspect != 1):
        values.update(pixel_aspect_x=1.0, pixel_aspect_y=1.0)
    if values["use_border"]:
        values["use_crop_to_border"] = render.use_crop_to_border
        values.update(_border_values(render, "x", width), **_border_values(render, "y", height))
    return {f"render.{name}": value for name, value in values.items()}


@contextlib.contextmanager
def limited_to(region: Message | None) -> Iterator[None]:
    """Leaves the other pixels black. Those within get the samples that they have in the whole picture."""
    render = bpy.context.scene.render
    is_cropped = render.use_border and render.use_crop_to_border
    # A compositor may draw on any pixel, as for a glare.
    is_whole = is_cropped or active_tree() is not None
    values = {} if not region or is_whole else _region_values(render, region)
    before = read_values(render, values)
    assign(render, values)
    try:
        yield
    finally:
        assign(render, before)


def _region_values(render: Any, region: Message) -> dict[str, Any]:
    """Within the scene's own border. Empty where the two do not meet."""
    bottom = render.resolution_y - region["top"] - region["height"]
    values: dict[str, Any] = {"use_border": True, "use_crop_to_border": False}
    for axis, first, pixels in (("x", region["left"], region["width"]), ("y", bottom, region["height"])):
        low, high = _edges(first, pixels, getattr(render, f"resolution_{axis}"))
        least, most = _border(render, axis) if render.use_border else (0.0, 1.0)
        low, high = max(low, least), min(high, most)
        if (high - low) * getattr(render, f"resolution_{axis}") < 1:
            return {}
        values.update({f"border_min_{axis}": low, f"border_max_{axis}": high})
    return values


def _edges(first: int, pixels: int, whole: int) -> tuple[float, float]:
    """Blender truncates each edge to a pixel, so an edge must not lie just short of one."""
    return (first + 0.25) / whole, min((first + pixels + 0.25) / whole, 1.0)


def _border(render: Any, axis: str) -> tuple[float, float]:
    return getattr(render, f"border_min_{axis}"), getattr(render, f"border_max_{axis}")


def _cropped_share(render: Any, axis: str) -> float:
    low, high = _border(render, axis)
    return high - low if render.use_border and render.use_crop_to_border and high > low else 1.0


def _pixel_grid_aspect(render: Any) -> float:
    width = render.resolution_x * _cropped_share(render, "x")
    return float(width / (render.resolution_y * _cropped_share(render, "y")))


def _border_values(render: Any, axis: str, pixels: int) -> dict[str, Any]:
    """Where the picture is cropped to the border, enlarges the frame until the border holds `pixels`."""
    low, high = _border(render, axis)
    whole = min(round(pixels / _cropped_share(render, axis)), LARGEST_SIDE)
    if render.use_crop_to_border:
        low, high = _edges(min(round(low * whole), whole - pixels), pixels, whole)
    return {f"resolution_{axis}": whole, f"border_min_{axis}": low, f"border_max_{axis}": high}

"""The edges that a camera sees under any light: silhouettes, creases, and changes of surface colour."""

from typing import Any

import bpy
import numpy
from numpy.lib.stride_tricks import sliding_window_view

from ..render.rays import read_passes
from ..render.view import render_view, shown_layer
from ..scene.cameras import find_camera
from ..scene.properties import assign
from ..worker.messages import Message

FIRST_SURFACE_ONLY = {
    "world": None,
    "render.use_motion_blur": False,
    "render.use_compositing": False,
    "render.use_freestyle": False,
    "cycles.max_bounces": 0,
    "cycles.filter_width": 0.01,
}
PASSES = ("use_pass_position", "use_pass_object_index", "use_pass_diffuse_color")
# The least change in a surface's slope, and in the root of its colour, that makes an edge.
CREASE = 1.0
COLOUR_STEP = 0.15
# An edge's direction is read from its pixels within this distance, which must lie on a line.
REACH = 3
STRAIGHT = 0.7
MOST_POINTS = 1200


def find_outlines(camera_name: str, scratch: str) -> Message | None:
    """In the form of `Outlines` in bridge/protocol/picture-goal.ts. It spoils the scene for other renders."""
    camera = find_camera(camera_name)
    if camera.data.type == "PANO":
        return None
    passes = _render_passes(camera, scratch)
    owner = passes["owner"]
    if (owner > 0).sum() < MOST_POINTS / 10:
        return None
    to_camera = numpy.array(camera.matrix_world.normalized().inverted())
    place = passes["position"] @ to_camera[:3, :3].T + to_camera[:3, 3]
    depth = numpy.where(owner > 0, -place[..., 2], numpy.inf)
    is_flat = camera.data.type == "ORTHO"
    # Fitted to the pixels, so that it holds for any sensor, shift, border and pixel shape.
    rows, columns = numpy.nonzero(owner)
    seen = place[rows, columns, :2] / (1 if is_flat else depth[rows, columns, None])
    focal, centre = numpy.transpose(
        [numpy.polyfit(seen[:, i], at, 1) for i, at in enumerate((columns, rows))]
    )

    # A plane's nearness changes evenly from pixel to pixel.
    nearness = numpy.where(owner > 0, -depth, -2 * depth[owner > 0].max()) if is_flat else 1 / depth
    slope_unit = abs(focal[0]) / (1 if is_flat else numpy.maximum(_nearest_around(nearness), 1e-30))
    shape = _edges(nearness[..., None], slope_unit, CREASE)
    colour = _edges(numpy.sqrt(passes["colour"].clip(0, 1)), numpy.ones(owner.shape), 2 * COLOUR_STEP)
    colour &= ~_nearest_around(shape.any(axis=0))
    return {
        "width": owner.shape[1],
        "height": owner.shape[0],
        "focal": focal.tolist(),
        "centre": centre.tolist(),
        "isOrthographic": is_flat,
        "shapes": _points(shape, depth, owner),
        "colours": _points(colour, depth, owner),
    }


def _render_passes(camera: Any, scratch: str) -> dict[str, Any]:
    assign(bpy.context.scene, FIRST_SURFACE_ONLY)
    assign(shown_layer(), {**dict.fromkeys(PASSES, True), "pass_alpha_threshold": 0.5})
    camera.data.dof.use_dof = False
    for number, item in enumerate(bpy.data.objects):
        item.pass_index = number % 32767 + 1
    render_view(camera, f"{scratch}/outlines.png")
    channels = read_passes(f"{scratch}/outlines.exr", longest_side=4096)

    def read(names: tuple[str, ...], parts: str) -> Any:
        name = next(each for each in names if f"{each}.{parts[0]}" in channels)
        return numpy.nan_to_num(numpy.stack([channels[f"{name}.{part}"] for part in parts], -1).astype(float))

    # Blender 5 spells the names out.
    return {
        "position": read(("Position",), "XYZ"),
        "owner": read(("IndexOB", "Object Index"), "X")[..., 0].round().astype(int),
        "colour": read(("DiffCol", "Diffuse Color"), "RGB"),
    }


def _nearest_around(values: Any) -> Any:
    return sliding_window_view(numpy.pad(values, 1, "edge"), (3, 3)).max(axis=(2, 3))


def _edges(values: Any, scale: Any, least: float) -> Any:
    """Whether an edge lies just below each pixel, and just to its right: where a steady change breaks."""

    def down(values: Any, scale: Any) -> Any:
        bends = numpy.linalg.norm(numpy.diff(values, 2, axis=0), axis=-1)
        strength = numpy.pad(bends[:-1] + bends[1:], ((1, 2), (0, 0)))
        is_peak = (strength > numpy.roll(strength, 1, 0)) & (strength >= numpy.roll(strength, -1, 0))
        # On a steep surface, a slight bend changes the slope a lot.
        slopes = numpy.linalg.norm(numpy.diff(values, axis=0), axis=-1)
        gentler = numpy.pad(numpy.minimum(slopes[:-2], slopes[2:]), ((1, 2), (0, 0))) * scale
        return is_peak & (strength * scale > least * (1 + gentler**2))

    return numpy.stack([down(values, scale), down(values.swapaxes(0, 1), scale.T).T])


def _points(edges: Any, depth: Any, owner: Any) -> list[Message]:
    """Evenly spread over the edges. Each belongs to the nearer of the two surfaces that meet there."""
    around = sliding_window_view(numpy.pad(edges.any(axis=0), REACH), (2 * REACH + 1,) * 2)
    found, points = numpy.argwhere(edges), []
    for is_right, row, column in found[:: len(found) // MOST_POINTS + 1].tolist():
        neighbours = numpy.argwhere(around[row, column])
        if len(neighbours) <= REACH:
            continue
        (least, most), directions = numpy.linalg.eigh(numpy.cov(neighbours.T))
        near = min((row, column), (row + 1 - is_right, column + is_right), key=lambda at: depth[at])
        if least < (1 - STRAIGHT) * most and owner[near]:
            points.append(
                {
                    "x": column + is_right / 2,
                    "y": row + (1 - is_right) / 2,
                    "depth": float(depth[near]),
                    "normal": float(numpy.arctan2(*directions[:, 0])),
                    "object": int(owner[near]),
                }
            )
    return points

"""Render settings, and one view as a PNG."""

import struct
from typing import Any

import _cycles
import bpy

from ..scene.properties import assign
from ..worker.protocol import Settings
from .frame import frame_values

PICTURE_CHUNKS = (b"IHDR", b"IDAT", b"IEND")


def quality_values(settings: Settings, aspect: float, use_gpu: bool) -> dict[str, Any]:
    """What every scored render is made with, by path from the scene, in an order that Blender accepts."""
    scene = bpy.context.scene
    denoise = settings["denoise"] and _cycles.with_openimagedenoise and scene.cycles.use_denoising
    has_media_type = hasattr(scene.render.image_settings, "media_type")
    return {
        "render.engine": "CYCLES",
        **frame_values(settings["resolution"], aspect),
        "render.use_multiview": False,
        "render.use_persistent_data": False,
        "render.use_sequencer": False,
        "render.use_stamp": False,
        "render.threads_mode": "AUTO",
        **({"render.compositor_device": "CPU"} if hasattr(scene.render, "compositor_device") else {}),
        **({"render.image_settings.media_type": "IMAGE"} if has_media_type else {}),
        "render.image_settings.file_format": "PNG",
        "render.image_settings.color_mode": "RGB",
        "render.image_settings.color_depth": "8",
        "render.image_settings.compression": 15,
        "cycles.device": "GPU" if use_gpu else "CPU",
        "cycles.samples": settings["samples"],
        "cycles.use_layer_samples": "IGNORE",
        "cycles.seed": 0,
        "cycles.use_animated_seed": False,
        "cycles.time_limit": 0.0,
        "cycles.use_denoising": bool(denoise),
        **({"cycles.denoiser": "OPENIMAGEDENOISE"} if denoise else {}),
    }


def shown_layer() -> Any:
    """The view layer that Blender writes to a picture, where no compositor combines several."""
    layers = bpy.context.scene.view_layers
    return next((layer for layer in layers if layer.use), layers[0])


def render_view(camera: Any, path: str) -> bytes:
    scene = bpy.context.scene
    # A marker that is bound to a camera would win over scene.camera.
    for marker in scene.timeline_markers:
        marker.camera = None
    _mute_file_outputs()
    assign(scene, {"camera": camera, "render.filepath": path})
    bpy.ops.render.render(write_still=True)
    with open(path, "rb") as file:
        return _without_metadata(file.read())


def _mute_file_outputs() -> None:
    """File Output nodes would overwrite the user's own renders."""
    for tree in [*bpy.data.node_groups, *(getattr(scene, "node_tree", None) for scene in bpy.data.scenes)]:
        if tree and tree.type == "COMPOSITING":
            for node in tree.nodes:
                if node.type == "OUTPUT_FILE" and not node.mute:
                    node.mute = True


def _without_metadata(png: bytes) -> bytes:
    """Blender stamps dates and timings into the file. Without them, equal pixels are equal bytes."""
    kept, offset = [png[:8]], 8
    while offset < len(png):
        length, name = struct.unpack_from("!I4s", png, offset)
        if name in PICTURE_CHUNKS:
            kept.append(png[offset : offset + length + 12])
        offset += length + 12
    return b"".join(kept)

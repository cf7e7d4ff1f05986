"""What each camera ray met in the last render, in the format that bridge/scoring/cover.ts reads.

These are passes of the scored render itself, so a scene cannot show them one thing and the score another.
"""

import mmap
import os
import struct
import zlib
from typing import Any

import bpy
import numpy

from ..scene.properties import assign, read_values
from .view import shown_layer

# Light that reaches the camera without a surface reflecting it, by its pass and the switch for that.
GLOW_PASSES = {
    ("Emit", "Emission"): "use_pass_emit",
    ("Env", "Environment"): "use_pass_environment",
    ("VolumeDir", "Volume Direct"): "cycles.use_pass_volume_direct",
}
DEPTH_STEPS_AN_OCTAVE = 8
SKY = 255
FARTHEST = 1e9
LONGEST_SIDE = 256
PIXEL_TYPES = ("<u4", "<f2", "<f4")


def add_ray_passes() -> None:
    # Without a threshold, depth is that of the first surface, however faint.
    switches = dict.fromkeys(["use_pass_z", *GLOW_PASSES.values()], True)
    assign(shown_layer(), {**switches, "pass_alpha_threshold": 0.0})


def read_rays(path: str) -> bytes:
    """Width and height, a byte for each ray's depth, and one for the share of its light that is glow."""
    channels = read_passes(path)

    def light(*names: str) -> Any:
        found = (channels.get(f"{name}.{part}", 0) for name in names for part in "RGB")
        return numpy.nan_to_num(sum(found))

    distance, total = numpy.nan_to_num(channels["Depth.Z"]), light("Combined")
    steps = 128 + DEPTH_STEPS_AN_OCTAVE * numpy.log2(numpy.maximum(distance, 1e-9))
    depth = numpy.where((distance <= 0) | (distance >= FARTHEST), SKY, steps.round().clip(0, SKY - 1))
    glow = sum(light(*names) for names in GLOW_PASSES) / numpy.maximum(total, 1e-6)
    # A picture that is black all over reflects nothing either.
    share = glow.clip(0, 1) if total.any() else numpy.ones_like(total)
    planes = numpy.stack([depth, (share * 255).round()]).astype(numpy.uint8)
    return zlib.compress(struct.pack("<HH", *depth.shape[::-1]) + planes.tobytes(), 1)


def read_passes(path: str, longest_side: int = LONGEST_SIDE) -> dict[str, Any]:
    """Python can reach a render's passes only through a file."""
    output = bpy.context.scene.render.image_settings
    has_media_type = hasattr(output, "media_type")
    order = ["media_type"] * has_media_type + ["file_format", "color_mode", "color_depth"]
    before = read_values(output, order)
    assign(output, {"media_type": "MULTI_LAYER_IMAGE", "use_exr_interleave": True} if has_media_type else {})
    assign(output, {"file_format": "OPEN_EXR_MULTILAYER", "color_depth": "32", "exr_codec": "NONE"})
    next(image for image in bpy.data.images if image.type == "RENDER_RESULT").save_render(path)
    assign(output, before)
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as exr:
        channels = _read_exr(exr, f"{shown_layer().name}.", longest_side)
    os.unlink(path)
    return channels


def _read_exr(exr: mmap.mmap, layer: str, longest_side: int) -> dict[str, Any]:
    """Every nth pixel of one layer, from uncompressed scan lines. Blender 3.4 gives Python no reader."""

    def text(start: int) -> tuple[str, int]:
        end = exr.find(b"\0", start)
        return exr[start:end].decode(errors="replace"), end + 1

    header, at = {}, 8
    while exr[at]:
        name, at = text(at)
        _, at = text(at)
        header[name] = at + 4
        at += 4 + struct.unpack_from("<i", exr, at)[0]
    left, top, right, bottom = struct.unpack_from("<4i", exr, header["dataWindow"])
    width, height = right - left + 1, bottom - top + 1
    fields: list[Any] = [("line and size", "<i4", 2)]
    channel = header["channels"]
    while exr[channel]:
        name, channel = text(channel)
        fields.append((name, PIXEL_TYPES[exr[channel]], (width,)))
        channel += 16
    lines = numpy.frombuffer(exr, fields, height, at + 1 + 8 * height)
    step = -(-max(width, height) // longest_side)
    names = [name for name, *_ in fields if name.startswith(layer)]
    return {name.removeprefix(layer): lines[name][::step, ::step].astype(numpy.float32) for name in names}

"""Copies the open scene with its unsaved changes. The user's file, and what it counts as unsaved, stay."""

import os
import tempfile
import uuid
from pathlib import Path
from typing import Any

import bpy
import numpy


def copy_scene(scene: Any) -> tuple[bytes, dict[str, str]]:
    """The .blend, and the `painted` of the `adopt` job."""
    for item in scene.objects:
        if item.mode == "EDIT":
            item.update_from_editmode()
    holders = {image.name: _hold_pixels(image) for image in bpy.data.images if _is_painted(image)}
    try:
        with tempfile.TemporaryDirectory(prefix="gymbal-") as folder:
            path = os.path.join(folder, "scene.blend")
            blocks = {scene, *holders.values()}
            bpy.data.libraries.write(path, blocks, path_remap="ABSOLUTE", fake_user=True, compress=True)
            return Path(path).read_bytes(), {name: holder.name for name, holder in holders.items()}
    finally:
        for holder in holders.values():
            bpy.data.images.remove(holder)


def _is_painted(image: Any) -> bool:
    return bool(image.is_dirty and image.users and image.source in ("FILE", "GENERATED"))


def _hold_pixels(image: Any) -> Any:
    """A .blend holds no unsaved pixels, and packing the image itself would change the user's file."""
    holder = bpy.data.images.new(uuid.uuid4().hex, *image.size, alpha=True, float_buffer=image.is_float)
    # A buffer of floats is linear already, unless it holds data.
    if not image.is_float or image.colorspace_settings.is_data:
        holder.colorspace_settings.name = image.colorspace_settings.name
    holder.alpha_mode = image.alpha_mode
    pixels = numpy.empty(len(image.pixels), numpy.float32)
    image.pixels.foreach_get(pixels)
    holder.pixels.foreach_set(pixels)
    holder.pack()
    return holder

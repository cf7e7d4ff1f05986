"""Copies the open scene with its unsaved changes. The user's file, and what it counts as unsaved, stay."""

import os
import tempfile
import uuid
from pathlib import Path
from typing import Any

import bpy

from ...queries.new_blocks import format_of, pack_image
from ...scene.checksums import read_pixels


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
    return pack_image(uuid.uuid4().hex, format_of(image), read_pixels(image))

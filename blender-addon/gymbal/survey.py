"""What the bridge needs to know about a scene before it scores anything in it."""

import glob
import os
import re

import bpy

from .messages import Message


def survey() -> Message:
    used = _used_files()
    return {
        "cameras": [item.name for item in bpy.context.scene.objects if item.type == "CAMERA"],
        "activeCamera": bpy.context.scene.camera.name if bpy.context.scene.camera else None,
        "files": sorted(set(bpy.utils.blend_paths(absolute=True, packed=False))),
        "usedFiles": [{"path": path, "user": user} for path, user in sorted(used.items())],
    }


def _used_files() -> dict[str, str]:
    """The outside files that a render could read, each with what names it."""
    kinds = {"texture": bpy.data.images, "font": bpy.data.fonts, "volume": bpy.data.volumes}
    found = {}
    for kind, blocks in {**kinds, "library": bpy.data.libraries}.items():
        for block in blocks:
            is_used = kind == "library" or block.users > block.use_fake_user
            is_outside = block.filepath not in ("", "<builtin>") and block.packed_file is None
            if is_used and is_outside and getattr(block, "source", "FILE") not in ("GENERATED", "VIEWER"):
                path = os.path.normpath(bpy.path.abspath(block.filepath, library=block.library))
                tiles = glob.glob(re.sub("<UDIM>|<UVTILE>", "*", glob.escape(path)))
                found[min(tiles, default=path)] = f'{kind} "{block.name}"'
    return found

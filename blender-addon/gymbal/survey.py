"""What the bridge needs to know about a scene before it scores anything in it."""

import bpy

from .messages import Message


def survey() -> Message:
    return {
        "cameras": [item.name for item in bpy.context.scene.objects if item.type == "CAMERA"],
        "activeCamera": bpy.context.scene.camera.name if bpy.context.scene.camera else None,
        "files": sorted(set(bpy.utils.blend_paths(absolute=True, packed=False))),
    }

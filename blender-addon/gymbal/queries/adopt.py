"""Finishes the copy that a desktop Blender makes of its open scene."""

import bpy

from ..scene.modes import enter_object_mode


def adopt(name: str, painted: dict[str, str]) -> None:
    """`painted` has, for each image with unsaved pixels, the name of the packed image that holds them."""
    # The copy has no window, so Blender shows its first scene, which may be a background set.
    bpy.context.window_manager.windows[0].scene = bpy.data.scenes[name, None]
    enter_object_mode()
    for own, holder in painted.items():
        if stale := bpy.data.images.get((own, None)):
            stale.user_remap(bpy.data.images[holder])
            bpy.data.images.remove(stale)
        bpy.data.images[holder].name = own

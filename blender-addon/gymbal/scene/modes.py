"""Object Mode, the only one in which a script's edits hold and its operators run."""

import contextlib

import bpy


def enter_object_mode() -> None:
    objects = bpy.context.view_layer.objects
    active = objects.active
    # Several objects can be in a mode at once, such as a painted mesh and its posed armature.
    for item in [active, *objects]:
        if item and item.mode != "OBJECT":
            objects.active = item
            # Blender refuses for a hidden object, which takes no part in the mode.
            with contextlib.suppress(RuntimeError):
                bpy.ops.object.mode_set(mode="OBJECT")
    if objects.active != active:
        objects.active = active

"""Takes out of a scene what a participant must not have."""

import bpy

from ..scene.private_caches import pack_disk_caches


def make_blind(input_cameras: list[str]) -> None:
    # The participant gets this one file.
    pack_disk_caches()
    scene = bpy.context.scene
    for other in [item for item in bpy.data.scenes if item != scene]:
        bpy.data.scenes.remove(other)
    bpy.context.view_layer.update()
    for camera in [item for item in bpy.data.objects if item.type == "CAMERA"]:
        if camera.name not in input_cameras:
            for child in camera.children:
                place = child.matrix_world.copy()
                child.parent, child.matrix_world = None, place
            bpy.data.objects.remove(camera)
    scene.camera = scene.objects.get(input_cameras[0])

    # A goal script may have been left in the text editor, and its results among the unused data.
    bpy.data.batch_remove(list(bpy.data.texts))
    for block in bpy.data.user_map():
        if block.use_fake_user and not isinstance(block, (bpy.types.WorkSpace, bpy.types.Brush)):
            block.use_fake_user = False
    bpy.data.orphans_purge(do_recursive=True)

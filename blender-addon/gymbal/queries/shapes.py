"""The meshes of a script on a stage, for tools that work on silhouettes without rendering."""

import base64

import bpy

from ..render.geometry import export_geometry
from ..scene.cameras import find_camera
from ..scene.extents import projection_of
from ..worker.messages import Message

# A stage has none of these, so whatever is there was made by a script.
BUILT = ("meshes", "curves", "metaballs", "lattices", "materials", "textures", "node_groups", "collections")


def projections(views: list[str]) -> dict[str, list[float]]:
    """Column by column. A panoramic camera has none."""
    bpy.context.view_layer.update()
    cameras = {name: find_camera(name) for name in views}
    return {
        name: projection_of(camera).T.ravel().tolist()
        for name, camera in cameras.items()
        if camera.data.type != "PANO"
    }


def read_shape(view: str) -> Message:
    geometry = base64.b64encode(export_geometry()).decode()
    return {"geometry": geometry, "distance": find_camera(view).matrix_world.translation.length}


def clear_stage() -> None:
    """Much quicker than opening the scene again."""
    objects = [item for item in bpy.data.objects if item.type not in ("CAMERA", "LIGHT")]
    bpy.data.batch_remove([*objects, *(block for kind in BUILT for block in getattr(bpy.data, kind))])
    bpy.context.scene.cursor.location = (0, 0, 0)

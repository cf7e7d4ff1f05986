"""Cameras as JSON, and new ones made from that."""

from typing import Any

import bpy
from mathutils import Matrix

from .locks import MOUNTED, assign, evaluate_camera
from .rna import Values, as_json


def read_cameras() -> Values:
    """By name."""
    return {item.name: _read_camera(item) for item in _cameras()}


def read_mounted_cameras() -> Values:
    """Each with its offset from the camera that it is mounted on. Call it before any script has run."""
    return {
        item.name: {
            "mount": item.parent.name,
            "offset": as_json(evaluate_camera(item.parent)[0].inverted() @ evaluate_camera(item)[0]),
            "optics": evaluate_camera(item)[1],
        }
        for item in _cameras()
        if item.parent and item.get(MOUNTED)
    }


def _cameras() -> list[Any]:
    return [item for item in bpy.context.scene.objects if item.type == "CAMERA"]


def _read_camera(camera: Any) -> Values:
    matrix, optics = evaluate_camera(camera)
    return {"matrix": as_json(matrix), "optics": optics}


def replace_cameras(names: list[str], fixed: Values) -> None:
    """Gives each name to a new camera, which nothing in the file can move. Any not in `fixed` is copied."""
    cameras = {name: _wanted(name, fixed) for name in names}
    scene = bpy.context.scene
    # A parent's inverse holds a matrix exactly. A location and rotation would round it.
    origin = bpy.data.objects.new("Gymbal cameras", None)
    scene.collection.objects.link(origin)
    for name, (matrix, optics) in cameras.items():
        for namesake in [item for item in bpy.data.objects if item.name == name]:
            if namesake.library:
                bpy.data.objects.remove(namesake)
            else:
                namesake.name = "Camera as the script left it"
        camera = bpy.data.objects.new(name, bpy.data.cameras.new(name))
        assign(camera.data, optics)
        camera.parent, camera.matrix_parent_inverse = origin, matrix
        scene.collection.objects.link(camera)


def _wanted(name: str, fixed: Values) -> tuple[Any, Values]:
    if name not in fixed:
        camera = bpy.context.scene.objects.get(name)
        if camera is None or camera.type != "CAMERA":
            raise LookupError(f"the scene has no camera named {name}.")
        return evaluate_camera(camera)
    values = fixed[name]
    if "mount" in values:
        location, rotation, _ = _wanted(values["mount"], fixed)[0].decompose()
        return Matrix.LocRotScale(location, rotation, None) @ Matrix(values["offset"]), values["optics"]
    return Matrix(values["matrix"]), values["optics"]

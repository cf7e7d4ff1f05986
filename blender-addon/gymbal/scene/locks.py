"""Puts back what a script must not change: the settings and cameras that it is scored with."""

import re
from collections.abc import Iterable
from typing import Any

import bpy
import numpy
from mathutils import Matrix

from ..worker.messages import Message

LOOK = (
    "display_settings.display_device",
    "view_settings.view_transform",
    "view_settings.look",
    "view_settings.exposure",
    "view_settings.gamma",
    "view_settings.use_curve_mapping",
    "render.film_transparent",
    "render.pixel_aspect_x",
    "render.pixel_aspect_y",
    "render.use_compositing",
    "cycles.film_exposure",
    "cycles.filter_width",
)
POSE = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")
NO_DELTAS = {"delta_location": (0, 0, 0), "delta_rotation_euler": (0, 0, 0), "delta_scale": (1, 1, 1)}
# These change only the viewport, or are the focal length in other units.
NOT_OPTICS = re.compile("show_|display_|passepartout|composition_|angle|lens_unit")
# The custom property that marks a camera as mounted on its parent.
MOUNTED = "gymbal_mounted"


def _read(owner: Any, path: str) -> Any:
    for name in path.split("."):
        owner = getattr(owner, name)
    return owner


def read_values(owner: Any, paths: Iterable[str]) -> dict[str, Any]:
    return {path: _read(owner, path) for path in paths}


def assign(owner: Any, values: dict[str, Any]) -> list[str]:
    """Sets values by dotted path, and returns the paths that held something else."""
    changed = []
    for path, value in values.items():
        if _read(owner, path) != value:
            parent, _, name = path.rpartition(".")
            setattr(_read(owner, parent) if parent else owner, name, value)
            changed.append(path)
    return changed


def read_look() -> dict[str, Any]:
    scene = bpy.context.scene
    if hasattr(scene, "compositing_node_group"):
        has_compositor = scene.compositing_node_group is not None
    else:
        has_compositor = scene.use_nodes
    look = read_values(scene, LOOK)
    # A compositor that a script adds could paint anything over the render.
    return {**look, "render.use_compositing": look["render.use_compositing"] and has_compositor}


class CameraLock:
    """One camera, as the scene file has it."""

    def __init__(self, camera: Any) -> None:
        self._name = camera.name
        self._frame = bpy.context.scene.frame_current
        self._matrix, self._optics = evaluate_camera(camera)
        self._own_values = _own_values(camera)

    def was_changed(self) -> bool:
        """Whether the script edited the camera itself, or moved it by choosing another frame."""
        camera = self._find()
        if camera is None or _own_values(camera) != self._own_values:
            return True
        return bpy.context.scene.frame_current != self._frame and self.has_followed()

    def has_followed(self) -> bool:
        """Whether it sees otherwise, as when what it tracks, focuses on or is parented to has moved."""
        matrix, optics = evaluate_camera(self._find())
        return optics != self._optics or not numpy.allclose(matrix, self._matrix, rtol=1e-6, atol=1e-6)

    def restore(self) -> None:
        """Keeps the object where it can, since lights may be parented to it and cards may face it."""
        lens, camera = bpy.data.cameras.new(self._name), self._find()
        assign(lens, self._optics)
        if camera is None:
            if namesake := bpy.data.objects.get(self._name):
                bpy.data.objects.remove(namesake)
            camera = bpy.data.objects.new(self._name, lens)
            bpy.context.scene.collection.objects.link(camera)
        camera.animation_data_clear()
        camera.constraints.clear()
        assign(camera, {"data": lens, "parent": None, "rotation_mode": "XYZ", **NO_DELTAS})
        camera.matrix_world = self._matrix

    def _find(self) -> Any:
        camera = bpy.context.scene.objects.get(self._name)
        return camera if camera and camera.type == "CAMERA" else None


class MountLock(CameraLock):
    """A camera that the scene marks as mounted: it moves with its parent, and in no other way."""

    def __init__(self, camera: Any) -> None:
        super().__init__(camera)
        self._mount = camera.parent.name
        self._offset = camera.parent.matrix_world.inverted() @ self._matrix

    def restore(self) -> None:
        mount = bpy.context.scene.objects.get(self._mount)
        if mount and mount.type == "CAMERA":
            location, rotation, _ = evaluate_camera(mount)[0].decompose()
            self._matrix = Matrix.LocRotScale(location, rotation, None) @ self._offset
        super().restore()


class Locks:
    """Gives the scene its render settings, and remembers them with all that is not `unlocked`."""

    def __init__(self, quality: dict[str, Any], unlocked: list[str]) -> None:
        scene = bpy.context.scene
        assign(scene, quality)
        # Blender stores single precision, so the values are compared as it holds them.
        self._quality = read_values(scene, quality)
        self._look = {} if "look" in unlocked else read_look()
        assign(scene, self._look)
        cameras = [item for item in scene.objects if item.type == "CAMERA"]
        self._mounted = {item.name: MountLock(item) for item in cameras if item.parent and item.get(MOUNTED)}
        fixed = [] if "cameras" in unlocked else [item for item in cameras if item.name not in self._mounted]
        self._cameras = {camera.name: CameraLock(camera) for camera in fixed}

    def put_back(self, result: Message) -> None:
        """Tells the job's `result` what the script had changed."""
        quality, look = (assign(bpy.context.scene, values) for values in (self._quality, self._look))
        changed = [name for name, camera in self._cameras.items() if camera.was_changed()]
        followed = [
            name for name, each in self._cameras.items() if name not in changed and each.has_followed()
        ]
        for name in changed + followed:
            self._cameras[name].restore()
        changed += [name for name, camera in self._mounted.items() if camera.was_changed()]
        for camera in self._mounted.values():
            camera.restore()
        result["restored"] += quality + look + changed
        result["touched"] = ["look"] * bool(look) + ["cameras"] * bool(changed)
        if followed:
            result["warnings"].append(
                f"Cameras are locked, so {', '.join(followed)} did not follow what the script changed."
            )


def _read_optics(lens: Any) -> dict[str, Any]:
    # Blender 3 keeps a panorama's settings under `cycles`.
    owners = {"": lens, "dof.": lens.dof, "cycles.": getattr(lens, "cycles", None)}
    return {
        prefix + setting.identifier: getattr(owner, setting.identifier)
        for prefix, owner in owners.items()
        for setting in (owner.bl_rna.properties if owner else ())
        if setting.type in ("BOOLEAN", "INT", "FLOAT", "ENUM")
        and not (setting.is_readonly or getattr(setting, "is_array", False))
        and not (setting.identifier in bpy.types.ID.bl_rna.properties or NOT_OPTICS.match(setting.identifier))
    }


def evaluate_camera(camera: Any) -> tuple[Any, dict[str, Any]]:
    """Where it is and how it sees, with its focus as a distance."""
    scene = bpy.context.scene
    active = scene.camera
    # Of the cameras that the viewport hides, Blender evaluates only the active one.
    if not camera.visible_get():
        scene.camera = camera
    bpy.context.view_layer.update()
    matrix, optics, dof = camera.matrix_world.copy(), _read_optics(camera.data), camera.data.dof
    if dof.use_dof and (target := dof.focus_object):
        bone = target.pose.bones.get(dof.focus_subtarget) if target.pose else None
        place = target.matrix_world @ bone.head if bone else target.matrix_world.translation
        optics["dof.focus_distance"] = abs(matrix.col[2].xyz.normalized().dot(place - matrix.translation))
    if scene.camera != active:
        scene.camera = active
    return matrix, optics


def _own_values(camera: Any) -> dict[str, Any]:
    """What a script can set on the camera. A driven value changes with other things, and is left out."""
    values = {path: tuple(getattr(camera, path)) for path in (*POSE, *NO_DELTAS)}
    values.update(_read_optics(camera.data))
    for owner in (camera, camera.data):
        for curve in getattr(owner.animation_data, "drivers", ()):
            values.pop(curve.data_path, None)
    targets = [getattr(each, "target", None) for each in camera.constraints if not each.mute]
    related = [camera.parent, camera.data.dof.focus_object, *targets]
    return {
        **values,
        "rotation_mode": camera.rotation_mode,
        "related": [item and item.name for item in related],
    }

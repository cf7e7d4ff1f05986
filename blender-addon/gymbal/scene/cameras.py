"""A task's cameras: reading them as JSON, hiding some from a script, and making them anew afterwards."""

from typing import Any

import bpy
import numpy
from mathutils import Matrix, Quaternion, Vector

from .properties import assign
from .reading import properties_of

Values = dict[str, Any]

POSE = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")
DELTAS = ("delta_location", "delta_rotation_euler", "delta_scale")
# The custom property that marks a camera as mounted on its parent.
MOUNTED = "gymbal_mounted"
# A replaced camera stays under this name, since lights may be parented to it and cards may face it.
REPLACED = "Camera as the script left it"
# The moments at which Cycles samples a camera for motion blur, in shutter times from the frame.
SHUTTER_STEPS = (-1, -0.5, 0, 0.5, 1)


class NoCameraError(LookupError):
    pass


def scene_cameras() -> list[Any]:
    cameras = (item for item in bpy.context.scene.objects if item.type == "CAMERA")
    return [item for item in cameras if not item.name.startswith(REPLACED)]


def find_camera(name: str) -> Any:
    camera = bpy.context.scene.objects.get(name)
    if camera is None or camera.type != "CAMERA":
        raise NoCameraError(f"The scene has no camera named {name}.")
    return camera


def active_camera() -> Any:
    """The one that Blender would render from, if any: a marker's, else the scene's, else the first."""
    scene = bpy.context.scene
    bound = [marker for marker in scene.timeline_markers if marker.camera and not marker.camera.hide_render]
    if past := [marker for marker in bound if marker.frame <= scene.frame_current]:
        return max(past, key=lambda marker: marker.frame).camera
    if bound:
        return min(bound, key=lambda marker: marker.frame).camera
    cameras = [item for item in scene.objects if item.type == "CAMERA"]
    return scene.camera if scene.camera in cameras else next(iter(cameras), None)


def name_active_camera(name: str) -> None:
    """Gives the task's name for its view to whichever camera the script left active."""
    camera = active_camera()
    if camera and camera.name != name and not camera.library:
        _free_name(name)
        camera.name = name


def make_active(name: str) -> None:
    scene, camera, other = bpy.context.scene, find_camera(name), active_camera()
    for marker in scene.timeline_markers:
        if marker.camera == other:
            marker.camera = camera
    scene.camera = camera


def read_cameras() -> Values:
    """By name, in the form of `CameraState` in bridge/protocol/rules.ts."""
    cameras, scene = scene_cameras(), bpy.context.scene
    users = bpy.data.user_map(subset=cameras) if cameras else {}
    found = {}
    for camera in cameras:
        matrix, optics = _evaluate(camera)
        view: Values = {"matrix": _rows(matrix), "optics": optics}
        if camera.parent and camera.get(MOUNTED):
            offset = _evaluate(camera.parent)[0].inverted() @ matrix
            view.update(mount=camera.parent.name, matrix=_rows(offset))
        found[camera.name] = {
            "view": view,
            "own": _own_values(camera),
            "frame": scene.frame_current,
            "follows": bool(camera.parent or camera.constraints),
            "isNeeded": any(
                not isinstance(user, bpy.types.Scene | bpy.types.Collection) for user in users[camera]
            ),
        }
    if scene.render.use_motion_blur:
        _read_motion([(camera, found[camera.name]["view"]) for camera in cameras if not camera.get(MOUNTED)])
    return found


def was_edited(before: Values, after: Values | None) -> bool:
    """Whether a script changed the camera itself, or moved it by choosing another frame."""
    if after is None or after["own"] != before["own"]:
        return True
    return after["frame"] != before["frame"] and after["view"] != before["view"]


def hide_cameras(names: list[str]) -> None:
    cameras = [camera for camera in scene_cameras() if camera.name in names]
    scene = bpy.context.scene
    if scene.camera in cameras:
        scene.camera = next((camera for camera in scene_cameras() if camera not in cameras), None)
    bpy.data.batch_remove([*cameras, *(camera.data for camera in cameras if camera.data.users == 1)])


def restore_cameras(fixed: Values, hidden: list[str], for_render: bool) -> tuple[list[str], list[str]]:
    """Returns the cameras that the script edited, and those that would have followed something else.

    For a render, each name goes to a new camera, which nothing that the script left can move. Otherwise only
    the cameras that differ are replaced.
    """
    edited: list[str] = []
    followed: list[str] = []
    views = {}
    present = {camera.name: camera for camera in scene_cameras()}
    for name, state in fixed.items():
        camera, (matrix, optics) = present.get(name), _wanted(name, fixed)
        now = camera and _evaluate(camera)
        is_same = now and now[1] == optics and numpy.allclose(now[0], matrix, rtol=1e-5, atol=1e-5)
        if name not in hidden and not is_same:
            is_own_doing = not camera or _own_values(camera) != state["own"]
            is_own_doing = is_own_doing or bpy.context.scene.frame_current != state["frame"]
            (edited if is_own_doing else followed).append(name)
        if for_render or not is_same:
            views[name] = matrix, optics
    for name, (matrix, optics) in views.items():
        camera = _replace(name, optics)
        if for_render:
            _pin(camera, matrix, fixed[name]["view"].get("motion"))
            if viewpoint := fixed[name].get("viewpoint"):
                _take_viewpoint(camera, viewpoint)
        else:
            camera.matrix_world = matrix
    return edited, followed


def _wanted(name: str, fixed: Values) -> tuple[Any, Values]:
    if name not in fixed:
        return _evaluate(find_camera(name))
    view = fixed[name]["view"]
    matrix = Matrix(view["matrix"])
    if "mount" in view:
        location, rotation, _ = _wanted(view["mount"], fixed)[0].decompose()
        matrix = Matrix.LocRotScale(location, rotation, None) @ matrix
    return matrix, view["optics"]


def _free_name(name: str) -> None:
    for namesake in [item for item in bpy.data.objects if item.name == name]:
        if namesake.library:
            bpy.data.objects.remove(namesake)
        else:
            namesake.name = REPLACED


def _replace(name: str, optics: Values) -> Any:
    scene = bpy.context.scene
    viewers = [each for each in (scene, *scene.timeline_markers) if each.camera and each.camera.name == name]
    _free_name(name)
    camera = bpy.data.objects.new(name, bpy.data.cameras.new(name))
    assign(camera.data, optics)
    scene.collection.objects.link(camera)
    for viewer in viewers:
        viewer.camera = camera
    return camera


def _pin(camera: Any, matrix: Any, motion: list[Values] | None) -> None:
    # A parent's inverse holds a matrix exactly. A location and rotation would round it.
    camera.parent = bpy.data.objects.new("Gymbal origin", None)
    camera.matrix_parent_inverse = matrix
    camera.rotation_mode = "QUATERNION"
    for moment in motion or ():
        frame = bpy.context.scene.frame_current_final + moment["offset"]
        camera.matrix_basis = matrix.inverted() @ Matrix(moment["matrix"]) if moment["offset"] else Matrix()
        camera.data.lens = moment["lens"]
        for owner, path in ((camera, "location"), (camera, "rotation_quaternion"), (camera.data, "lens")):
            owner.keyframe_insert(path, frame=frame)


def _take_viewpoint(camera: Any, viewpoint: Values) -> None:
    """Moves a pinned camera to where its goal picture was taken."""
    turn = Vector(viewpoint["turn"])
    offset = Matrix.LocRotScale(viewpoint["move"], Quaternion(turn), None)
    camera.matrix_parent_inverse = camera.matrix_parent_inverse.normalized() @ offset
    camera.data.animation_data_clear()
    camera.data.lens *= viewpoint["zoom"]
    camera.data.ortho_scale /= viewpoint["zoom"]


def _read_motion(views: list[tuple[Any, Values]]) -> None:
    """Adds `motion` to the view of each camera that moves or zooms while the shutter is open."""
    scene = bpy.context.scene
    frame, subframe = scene.frame_current, scene.frame_subframe
    moments: dict[Any, list[Values]] = {camera: [] for camera, _ in views}
    for step in SHUTTER_STEPS:
        offset = step * scene.render.motion_blur_shutter
        whole, part = divmod(frame + subframe + offset, 1)
        scene.frame_set(int(whole), subframe=part)
        for camera, found in moments.items():
            matrix, optics = _evaluate(camera)
            found.append({"offset": offset, "matrix": _rows(matrix), "lens": optics["lens"]})
    scene.frame_set(frame, subframe=subframe)
    for camera, view in views:
        if any(
            [each["matrix"], each["lens"]] != [view["matrix"], view["optics"]["lens"]]
            for each in moments[camera]
        ):
            view["motion"] = moments[camera]


def _evaluate(camera: Any) -> tuple[Any, Values]:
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


def _read_optics(lens: Any) -> Values:
    # Blender 3 keeps a panorama's settings under `cycles`.
    owners = {"": lens, "dof.": lens.dof, "cycles.": getattr(lens, "cycles", None)}
    return {
        prefix + name: getattr(owner, name)
        for prefix, owner in owners.items()
        for name, form, _ in (properties_of(owner.__class__) if owner else ())
        if form == "scalar" and owner.bl_rna.properties[name].type != "STRING"
    }


def _own_values(camera: Any) -> Values:
    """What a script can set on the camera. A driven value changes with other things, and is left out."""
    values: Values = {path: list(getattr(camera, path)) for path in (*POSE, *DELTAS)}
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


def _rows(matrix: Any) -> list[list[float]]:
    return [list(row) for row in matrix]

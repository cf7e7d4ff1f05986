"""What an agent may ask about its own scene: an outline, one object in full, another angle."""

from typing import Any

import bpy
from mathutils import Vector

from ..scene.extents import box_in_view, world_points
from ..worker.messages import Message

MOST_OBJECTS = 200
LIGHT_FIELDS = ("energy", "color", "size", "spread", "angle", "shadow_soft_size", "spot_size", "spot_blend")


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 4)
    if value is None or isinstance(value, bool | int | str):
        return value
    if hasattr(value, "name"):
        return value.name
    return [_plain(item) for item in value] if hasattr(value, "__len__") else None


def _fields(owner: Any, *names: str) -> Message:
    return {name: _plain(getattr(owner, name)) for name in names if hasattr(owner, name)}


def _extent(points: Any, cameras: list[Any]) -> Message:
    return {
        "bounds": [_plain(points.min(0).tolist()), _plain(points.max(0).tolist())],
        "in_view": {camera.name: box_in_view(points, camera) for camera in cameras},
    }


def _camera(item: Any) -> Message:
    rotation = item.matrix_world.to_quaternion()
    axes = {"right": (1, 0, 0), "up": (0, 1, 0), "forward": (0, 0, -1)}
    lens = ("ortho_scale",) if item.data.type == "ORTHO" else ("lens", "sensor_width")
    return {
        "name": item.name,
        "position": _plain(item.matrix_world.translation),
        **{name: _plain(rotation @ Vector(axis)) for name, axis in axes.items()},
        **_fields(item.data, "type", *lens),
    }


def _unused_materials() -> list[str]:
    """Those in no slot of an object of the scene, and in no socket of a node group or modifier."""
    objects = bpy.context.scene.objects
    used = {slot.material for item in objects for slot in item.material_slots}
    for material, users in bpy.data.user_map(subset=bpy.data.materials).items():
        if any(isinstance(user, bpy.types.NodeTree | bpy.types.Object) for user in users):
            used.add(material)
    return [material.name for material in bpy.data.materials if material not in used]


def _summary(item: Any) -> Message:
    summary = _fields(item, "name", "type", "parent", "location", "rotation_euler", "scale", "dimensions")
    summary["materials"] = [slot.name for slot in item.material_slots]
    summary["modifiers"] = [_fields(modifier, "name", "type", "node_group") for modifier in item.modifiers]
    if keys := getattr(item.data, "shape_keys", None):
        summary["shape_keys"] = [
            _fields(key, "name", "value", "slider_min", "slider_max") for key in keys.key_blocks[1:]
        ]
    if item.hide_render:
        summary["hide_render"] = True
    if item.type in ("LIGHT", "CAMERA"):
        summary["data"] = _fields(item.data, "name", "type", "lens", *LIGHT_FIELDS)
    return {name: value for name, value in summary.items() if value not in (None, [])}


def _input(socket: Any) -> Any:
    if socket.is_linked:
        return {"from": [f"{link.from_node.name}: {link.from_socket.name}" for link in socket.links]}
    return _plain(getattr(socket, "default_value", None))


def _nodes(owner: Any, attribute: str = "node_tree") -> list[Message]:
    tree = getattr(owner, attribute, None)
    return [
        {
            **_fields(node, "name", "bl_idname", "operation", "blend_type", "node_tree"),
            "inputs": [[socket.name, _input(socket)] for socket in node.inputs if socket.enabled],
        }
        for node in (tree.nodes if tree else [])
    ]


def outline(name: str | None, input_cameras: list[str]) -> Message:
    """Leaves out the cameras that are used for evaluation alone."""
    bpy.context.view_layer.update()
    scene = bpy.context.scene
    shown = {item.name: item for item in scene.objects if item.type != "CAMERA" or item.name in input_cameras}
    cameras = [shown[camera] for camera in input_cameras if camera in shown]
    points = world_points()

    def describe(item: Any) -> Message:
        return {**_summary(item), **(_extent(points[item.name], cameras) if item.name in points else {})}

    if name is None:
        items = list(shown.values())
        active = _plain(bpy.context.view_layer.objects.active)
        return {
            "blender": bpy.app.version_string,
            "active_object": active if active in shown else None,
            "objects": [describe(item) for item in items[:MOST_OBJECTS]],
            "more_objects": [item.name for item in items[MOST_OBJECTS:]],
            "cameras": [_camera(camera) for camera in cameras],
            "unused_materials": _unused_materials(),
            "view_transform": scene.view_settings.view_transform,
            "world_nodes": _nodes(scene.world),
        }
    if name not in shown:
        return {"error": f"There is no object named {name}. Leave the name out to list them."}
    item = shown[name]
    return {
        **describe(item),
        "material_nodes": {slot.name: _nodes(slot.material) for slot in item.material_slots},
        "modifier_nodes": {modifier.name: _nodes(modifier, "node_group") for modifier in item.modifiers},
    }


def list_poses() -> list[Message]:
    """The objects that a participant can drag."""
    return [
        {
            "name": item.name,
            "location": item.location[:],
            "rotation": item.rotation_euler[:] if item.rotation_mode == "XYZ" else None,
        }
        for item in bpy.context.scene.objects
        if item.parent is None and item.type != "CAMERA"
    ]


def add_camera(name: str, position: list[float], target: list[float], lens: float) -> None:
    camera = bpy.data.objects.new(name, bpy.data.cameras.new(name))
    camera.data.lens = lens
    # Blender's own limits assume metres, and would hide an object that is modelled in millimetres.
    distance = (Vector(target) - Vector(position)).length
    camera.data.clip_start = min(camera.data.clip_start, distance / 100)
    camera.data.clip_end = max(camera.data.clip_end, distance * 100)
    camera.location = position
    camera.rotation_euler = (Vector(target) - Vector(position)).to_track_quat("-Z", "Y").to_euler()
    bpy.context.scene.collection.objects.link(camera)

"""What an outside agent may ask about its own scene: an outline, one object in full, another angle."""

from typing import Any

import bpy
from mathutils import Vector

from .messages import Message

MOST_OBJECTS = 200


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


def _summary(item: Any) -> Message:
    summary = _fields(item, "name", "type", "parent", "location", "rotation_euler", "scale", "dimensions")
    summary["materials"] = [slot.name for slot in item.material_slots]
    summary["modifiers"] = [_fields(modifier, "name", "type", "node_group") for modifier in item.modifiers]
    if keys := getattr(item.data, "shape_keys", None):
        summary["shape_keys"] = [
            _fields(key, "name", "value", "slider_min", "slider_max") for key in keys.key_blocks[1:]
        ]
    if item.type in ("LIGHT", "CAMERA"):
        summary["data"] = _fields(item.data, "name", "type", "energy", "color", "size", "spot_size", "lens")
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
    if name is None:
        items = list(shown.values())
        active = _plain(bpy.context.view_layer.objects.active)
        return {
            "blender": bpy.app.version_string,
            "active_object": active if active in shown else None,
            "objects": [_summary(item) for item in items[:MOST_OBJECTS]],
            "more_objects": [item.name for item in items[MOST_OBJECTS:]],
            "world_nodes": _nodes(scene.world),
        }
    if name not in shown:
        return {"error": f"There is no object named {name}. Leave the name out to list them."}
    item = shown[name]
    return {
        **_summary(item),
        "material_nodes": {slot.name: _nodes(slot.material) for slot in item.material_slots},
        "modifier_nodes": {modifier.name: _nodes(modifier, "node_group") for modifier in item.modifiers},
    }


def add_camera(name: str, position: list[float], target: list[float], lens: float) -> None:
    camera = bpy.data.objects.new(name, bpy.data.cameras.new(name))
    camera.data.lens = lens
    camera.location = position
    camera.rotation_euler = (Vector(target) - Vector(position)).to_track_quat("-Z", "Y").to_euler()
    bpy.context.scene.collection.objects.link(camera)

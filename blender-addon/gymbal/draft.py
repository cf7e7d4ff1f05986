"""Drafts start scripts that set a scene's values to what they are, so that an agent has something to edit."""

import json
from typing import Any

import bpy

from .messages import Message

# A longer script no longer fits a model's attention.
MOST_ITEMS = 40
LIGHT_SHAPES = {
    "AREA": ["size"],
    "SPOT": ["spot_size", "spot_blend", "shadow_soft_size"],
    "POINT": ["shadow_soft_size"],
    "SUN": ["angle"],
}
# Of the Principled BSDF's thirty, those that always matter. Any other is listed only where it is in use.
MAIN_INPUTS = ("Base Color", "Metallic", "Roughness")
OPTIONAL_INPUTS = ("Transmission", "Transmission Weight", "Clearcoat", "Coat Weight", "Sheen", "Sheen Weight")


def drafts() -> Message:
    visible = sorted(
        (item for item in bpy.context.scene.objects if not item.hide_render), key=lambda item: item.name
    )
    materials = {slot.material for item in visible for slot in item.material_slots if slot.material}
    sections = {
        "lights": [_light(item) for item in visible if item.type == "LIGHT"],
        "shape-keys": [_shape_keys(item) for item in visible if getattr(item.data, "shape_keys", None)],
        "objects": [_placement(item) for item in visible if _is_placed(item)],
        "materials": [_material(item) for item in sorted(materials, key=lambda item: item.name)],
    }
    return {part: _join([lines for lines in found if len(lines) > 1]) for part, found in sections.items()}


def _join(blocks: list[list[str]]) -> Message:
    kept = ["\n".join(lines) for lines in blocks[:MOST_ITEMS]]
    if len(blocks) > MOST_ITEMS:
        kept.append(f"# {len(blocks) - MOST_ITEMS} more are left out.")
    return {"count": len(blocks), "script": "\n\n".join(kept)}


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return repr(round(float(f"{value:.5g}"), 6) + 0.0)
    return f"({', '.join(map(_literal, value))})"


def _settings(variable: str, owner: Any, paths: list[str]) -> list[str]:
    return [f"{variable}.{path} = {_literal(owner.path_resolve(path))}" for path in paths]


def _pose(item: Any) -> list[str]:
    rotation = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
    return ["location", rotation.get(item.rotation_mode, "rotation_euler")]


def _light(item: Any) -> list[str]:
    data = [f"data.{name}" for name in ["energy", "color", *LIGHT_SHAPES[item.data.type]]]
    heading = f"light = bpy.data.objects[{_literal(item.name)}]  # {item.data.type.lower()} light"
    return [heading, *_settings("light", item, [*data, *_pose(item)])]


def _shape_keys(item: Any) -> list[str]:
    keys = item.data.shape_keys
    blocks = [block for block in keys.key_blocks if block != keys.reference_key]
    return [
        f"keys = bpy.data.objects[{_literal(item.name)}].data.shape_keys.key_blocks",
        *(f"keys[{_literal(block.name)}].value = {_literal(block.value)}" for block in blocks),
    ]


def _is_placed(item: Any) -> bool:
    holds_something = item.type != "EMPTY" or item.children or item.instance_collection
    return item.parent is None and item.type not in ("CAMERA", "LIGHT") and bool(holds_something)


def _placement(item: Any) -> list[str]:
    return [
        f"item = bpy.data.objects[{_literal(item.name)}]",
        *_settings("item", item, [*_pose(item), "scale"]),
    ]


def _material(material: Any) -> list[str]:
    lines = [f"nodes = bpy.data.materials[{_literal(material.name)}].node_tree.nodes"]
    for node in material.node_tree.nodes if material.node_tree else []:
        if any(output.is_linked for output in node.outputs):
            lines += [f"nodes[{_literal(node.name)}].{line}" for line in _node_values(node)]
    return lines


def _node_values(node: Any) -> list[str]:
    if node.type in ("RGB", "VALUE"):
        return [f"outputs[0].default_value = {_literal(node.outputs[0].default_value)}"]
    lines = []
    names = [socket.name for socket in node.inputs]
    for index, socket in enumerate(node.inputs):
        is_value = socket.type in ("VALUE", "RGBA", "VECTOR") and not (socket.is_linked or socket.hide_value)
        if is_value and socket.enabled and _matters(node, socket):
            key = _literal(socket.name) if names.count(socket.name) == 1 else index
            lines.append(f"inputs[{key}].default_value = {_literal(socket.default_value)}")
    for index, stop in enumerate(node.color_ramp.elements if node.type == "VALTORGB" else []):
        lines += _settings(f"color_ramp.elements[{index}]", stop, ["position", "color"])
    return lines


def _matters(node: Any, socket: Any) -> bool:
    if node.type != "BSDF_PRINCIPLED":
        return True
    return socket.name in MAIN_INPUTS or (socket.name in OPTIONAL_INPUTS and socket.default_value > 0)

"""Writes start scripts that set a scene's values to what they are, so that an agent has something to edit."""

import ctypes
import json
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import bpy

from ..scene.cameras import active_camera
from ..scene.reading import key_of
from ..worker.messages import Message
from .starter_overrides import (
    FREE_SOURCE,
    animated_paths,
    is_blurred,
    is_simulated,
    show_rendered_values,
    unconstrained_axes,
)

# Models handle longer scripts poorly.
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


class Value(NamedTuple):
    """The property `name` of `owner`, which the script spells as `spelled`."""

    spelled: str
    owner: Any
    name: str


def starters(among: Iterable[Any] | None = None) -> Message:
    """For the whole scene, or for the objects `among` and what they use."""
    show_rendered_values()
    objects = set(bpy.context.scene.objects if among is None else among)
    visible = _by_name(item for item in objects if not item.hide_render)
    lights = [item for item in visible if item.type == "LIGHT"]
    # Shared data is set through its first user alone, since a later line would undo an edit.
    first_user = {item.data: item for item in reversed(visible) if item.data}
    shaped = [item for item in _by_name(first_user.values()) if _key_values(item)]
    followed = {
        getattr(constraint, "target", None)
        for item in visible
        for constraint in item.constraints
        if item.type != "CAMERA"
    }
    materials = {slot.material for item in visible for slot in item.material_slots if slot.material}
    if among is not None:
        materials = {material for material in materials if material.library is None}
    placed = [item for item in visible if item.parent not in objects and _is_placed(item, followed)]
    world = bpy.context.scene.world
    worlds = [world] if world and world.library is None and _material_values(world) else []
    return {
        "lights": _section(lights, lambda item: _light(item, first_user[item.data])),
        "world": _section(worlds, _material),
        "shape-keys": _section(shaped, _shape_keys),
        "objects": _section(placed, _placement),
        "materials": _section([item for item in _by_name(materials) if _material_values(item)], _material),
    }


def camera_starter() -> Message:
    """Only a match from Blender's sidebar offers it."""
    camera = active_camera()
    return _section([camera] if camera else [], _camera)


def _by_name(items: Any) -> list[Any]:
    return sorted(items, key=lambda item: item.name)


def _section(items: list[Any], write: Callable[[Any], list[str]]) -> Message:
    blocks = [write(item) for item in items[:MOST_ITEMS]]
    if len(items) > MOST_ITEMS:
        blocks.append([f"# {len(items) - MOST_ITEMS} more are left out."])
    script = "\n\n".join("\n".join(lines) for lines in blocks)
    needs_free = any(line.startswith("free(") for lines in blocks for line in lines)
    helper = f"\n{FREE_SOURCE}\n\n" if needs_free else ""
    return {"count": len(items), "script": helper + script, "helper": helper}


def _literal(value: Any) -> str:
    if isinstance(value, str):
        quoted = json.dumps(value, ensure_ascii=False)
        return f"'{value}'" if '"' in value and repr(value) == f"'{value}'" else quoted
    if isinstance(value, float):
        return _shortest(value) if math.isfinite(value) else f'float("{value}")'
    return f"({', '.join(map(_literal, value))})"


def _shortest(value: float) -> str:
    """The shortest decimal that Blender stores as the same 32-bit float."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 10))
    return repr(next((near for near in rounded if ctypes.c_float(near).value == value), value) + 0.0)


def _assignments(block: str, values: list[Value]) -> list[str]:
    """Lines that free and set values of one data-block, which the script spells as `block`."""
    paths = [path for value in values for path in animated_paths(value.owner, value.name)]
    return [
        *_freeing(block, paths),
        *(f"{spelled}.{name} = {_literal(getattr(owner, name))}" for spelled, owner, name in values),
    ]


def _freeing(block: str, paths: list[str]) -> list[str]:
    return [f"free({block}, {_literal(path)})" for path in paths]


def _transform(variable: str, item: Any, name: str) -> list[str]:
    """Sets as much of a location, rotation or scale as an edit can change, and says what is left out."""
    if name != "scale" and is_simulated(item):
        return [f"# Its {name} comes from the rigid body simulation."]
    if is_blurred(item, name):
        # Editing the delta transform moves the whole animated path, and so keeps the motion blur.
        delta = f"delta_{name}"
        if hasattr(item, delta) and not is_blurred(item, delta):
            return _transform(variable, item, delta)
        return [f"# Its {name} stays animated, for its motion blur."]
    whole = _assignments(variable, [Value(variable, item, name)])
    vector = tuple(getattr(item, name))
    axes = unconstrained_axes(item, name)
    if not axes:
        return [f"# Its {name} comes from a constraint."]
    # The parts of a quaternion mean nothing alone.
    if len(axes) == len(vector) or len(vector) == 4:
        return whole
    return [*whole[:-1], *(f"{variable}.{name}.{'xyz'[axis]} = {_literal(vector[axis])}" for axis in axes)]


def _pose(variable: str, item: Any) -> list[str]:
    rotation = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
    names = ["location", rotation.get(item.rotation_mode, "rotation_euler")]
    return [line for name in names for line in _transform(variable, item, name)]


def _light(item: Any, first_user: Any) -> list[str]:
    heading = f"light = bpy.data.objects[{_literal(item.name)}]  # {item.data.type.lower()} light"
    names = ["energy", "color", *LIGHT_SHAPES[item.data.type]]
    if item == first_user:
        data = _assignments("light.data", [Value("light.data", item.data, name) for name in names])
    else:
        data = [f"# It shares its power, colour and size with {_literal(first_user.name)}."]
    return [heading, *data, *_pose("light", item)]


def _camera(item: Any) -> list[str]:
    zoom = Value("camera.data", item.data, "ortho_scale" if item.data.type == "ORTHO" else "lens")
    heading = f"camera = bpy.data.objects[{_literal(item.name)}]"
    return [heading, *_assignments("camera.data", [zoom]), *_pose("camera", item)]


def _shape_keys(item: Any) -> list[str]:
    values = _key_values(item)
    blurred = [value for value in values if is_blurred(value.owner, value.name)]
    return [
        f"keys = bpy.data.objects[{_literal(item.name)}].data.shape_keys.key_blocks",
        *_assignments("keys.id_data", [value for value in values if value not in blurred]),
        *(f"# {value.spelled} stays animated, for its motion blur." for value in blurred),
    ]


def _key_values(item: Any) -> list[Value]:
    keys = getattr(item.data, "shape_keys", None)
    if keys is None:
        return []
    if not keys.use_relative:
        return [Value("keys.id_data", keys, "eval_time")]
    blocks = [block for block in keys.key_blocks if block != keys.reference_key and not block.mute]
    return [Value(f"keys[{_literal(block.name)}]", block, "value") for block in blocks]


def _is_placed(item: Any, followed: set[Any]) -> bool:
    moves_something = item.type != "EMPTY" or item.children or item.instance_collection or item in followed
    return item.type not in ("CAMERA", "LIGHT") and bool(moves_something)


def _placement(item: Any) -> list[str]:
    heading = f"item = bpy.data.objects[{_literal(item.name)}]"
    return [heading, *_pose("item", item), *_transform("item", item, "scale")]


def _material(material: Any) -> list[str]:
    heading = f"nodes = bpy.data.{key_of(material)[0]}[{_literal(material.name)}].node_tree.nodes"
    return [heading, *_assignments("nodes.id_data", _material_values(material))]


def _material_values(material: Any) -> list[Value]:
    nodes = material.node_tree.nodes if material.node_tree else []
    used = [node for node in nodes if any(output.is_linked for output in node.outputs)]
    return [value for node in used for value in _node_values(node)]


def _node_values(node: Any) -> list[Value]:
    spelled = f"nodes[{_literal(node.name)}]"
    if node.type in ("RGB", "VALUE"):
        return [Value(f"{spelled}.outputs[0]", node.outputs[0], "default_value")]
    values = []
    names = [socket.name for socket in node.inputs]
    for index, socket in enumerate(node.inputs):
        is_value = socket.type in ("VALUE", "RGBA", "VECTOR") and not (socket.is_linked or socket.hide_value)
        if is_value and socket.enabled and _matters(node, socket):
            key = _literal(socket.name) if names.count(socket.name) == 1 else index
            values.append(Value(f"{spelled}.inputs[{key}]", socket, "default_value"))
    for index, stop in enumerate(node.color_ramp.elements if node.type == "VALTORGB" else []):
        values += [
            Value(f"{spelled}.color_ramp.elements[{index}]", stop, name) for name in ("position", "color")
        ]
    return values


def _matters(node: Any, socket: Any) -> bool:
    if node.type != "BSDF_PRINCIPLED":
        return True
    return socket.name in MAIN_INPUTS or (socket.name in OPTIONAL_INPUTS and socket.default_value > 0)

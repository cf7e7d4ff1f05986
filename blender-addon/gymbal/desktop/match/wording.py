"""Says a change in the few words that fit into the sidebar."""

import math
from typing import Any

import bpy
from mathutils import Euler, Quaternion, Vector

from ...scene.reading import Words
from ...worker.messages import Message

# Their inputs need no node's name before them.
MAIN_NODES = ("BSDF_PRINCIPLED", "BACKGROUND")
# A longer name would push the input's own out of the row, so the node's type stands in for it.
LONGEST_TITLE = 14


def label_of(owner: Any, name: str) -> str:
    if isinstance(owner, bpy.types.NodeSocket):
        node = owner.node
        title = node.label or node.name.removesuffix(" Texture")
        if owner.is_output:
            return str(title)
        if len(title) > LONGEST_TITLE:
            title = node.bl_label.removesuffix(" Texture")
        return str(owner.name) if node.type in MAIN_NODES else f"{title} {owner.name}"
    if isinstance(owner, bpy.types.ShapeKey):
        return str(owner.name) + ("" if name == "value" else f" {name.removeprefix('slider_')}")
    special = {"elements": "Color Ramp", "curves": "Curves", "shadow_soft_size": "Radius"}
    return (
        special.get(name) or "Rotation" * name.startswith("rotation_e") or owner.bl_rna.properties[name].name
    )


def is_colour(owner: Any, name: str) -> bool:
    return bool(owner.bl_rna.properties[name].subtype.startswith("COLOR"))


def describe_value(owner: Any, name: str, old: Any, new: Any) -> str:
    if isinstance(new, dict):
        references = new.get("blocks", [new.get("block")])
        return ", ".join(reference[1] for reference in references if reference) or "changed"
    if isinstance(new, (list, tuple)):
        return _describe_vector(name, old, new)
    if isinstance(new, bool):
        return "on" if new else "off"
    if isinstance(new, str) or isinstance(old, Words):
        return str(new).lower()
    if owner.bl_rna.properties[name].unit == "ROTATION":
        return _from_to(math.degrees(old), math.degrees(new)) + "°"
    return _from_to(old, new)


def describe_rebuild(change: Message) -> tuple[str, str]:
    if kind := change["values"].get(".type"):
        return "Type", kind.lower()
    counts = [(len(change["added"]), "added"), (len(change["removed"]), "removed")]
    return "Nodes", ", ".join(f"{count} {what}" for count, what in counts if count) or "rewired"


def _describe_vector(name: str, old: Any, new: Any) -> str:
    if name.endswith("location"):
        return f"by {_number((Vector(new) - Vector(old)).length, 2)}"
    if "rotation_" in name:
        angle = _turn(name, old).rotation_difference(_turn(name, new)).angle
        return f"by {_number(math.degrees(min(angle, math.tau - angle)), 2)}°"
    return ", ".join(_number(part, 2) for part in new)


def _turn(name: str, parts: Any) -> Any:
    if name.endswith("euler"):
        return Euler(parts).to_quaternion()
    return Quaternion(parts).normalized() if name.endswith("quaternion") else Quaternion(parts[1:], parts[0])


def _from_to(old: float, new: float) -> str:
    digits = next((digits for digits in (3, 4, 5) if _number(old, digits) != _number(new, digits)), 6)
    return f"{_number(old, digits)} → {_number(new, digits)}"


def _number(value: float, digits: int = 3) -> str:
    return f"{value:.0f}" if abs(value) >= 10**digits else f"{float(f'{value:.{digits}g}'):g}"

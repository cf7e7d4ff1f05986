"""Blender's values in a form that can be compared and sent."""

import re
import zlib
from dataclasses import dataclass, field
from typing import Any

import bpy

from ...scene.reading import plain
from .inventory import Inventory

# Names, and the state of editors and viewports.
COSMETIC = re.compile(
    r"name|label|description|hide|hide_(viewport|select|value)|use_custom_color|use_fake_user|select.*"
    r"|show_(?!render|only_shape_key|instancer_for_render).*|(empty_)?display.*|lock_.*|preview.*"
    r"|active|is_active|active_(?!material$|render).*|warning_propagation|use_nodes_.*|.*_expanded"
)
NODE_LAYOUT = ("location", "width", "height", "color", "parent")
# The link into a socket counts as one of its properties.
LINK = "link"


@dataclass(frozen=True)
class Words:
    """A value that is put in words, and compared by `key`: the ids of items, or a checksum."""

    text: str = field(compare=False)
    key: tuple[str, ...]


def is_cosmetic(owner: Any, name: str) -> bool:
    return bool(COSMETIC.fullmatch(name)) or (name in NODE_LAYOUT and isinstance(owner, bpy.types.Node))


def value_of(value: Any, inventory: Inventory) -> Any:
    """A number, string, None, flat tuple of numbers or `Words`."""
    if value is None or isinstance(value, (bool, int, float, str)):
        return value if value == value else None
    if isinstance(value, bpy.types.bpy_struct):
        name = getattr(value, "name", "")
        item = inventory.find(value) if isinstance(value, bpy.types.ID) else None
        return Words(name, (item.id if item else name,))
    if hasattr(value, "tolist"):
        return value_of(value.tolist(), inventory)
    if isinstance(value, (set, bytes)) or not hasattr(value, "__len__"):
        return str(plain(value))
    members = [value_of(member, inventory) for member in value]
    flat = [part for member in members for part in (member if isinstance(member, tuple) else [member])]
    if flat and all(isinstance(part, (int, float)) for part in flat):
        return tuple(flat)
    words = [part if isinstance(part, Words) else Words(str(part), (str(part),)) for part in flat]
    return Words(", ".join(part.text for part in words) or "none", sum((part.key for part in words), ()))


def digest(text: str, what: Any) -> Words:
    return Words(text, (f"{zlib.crc32(repr(what).encode()):08x}",))

"""Any of Blender's structs as JSON, and back."""

import contextlib
import math
from typing import Any

import bpy

from .reading import properties_of

# What these hold can be added and removed. Each value makes a new item.
RESIZABLE = {"points": (0.5, 0.5), "elements": (0.5,)}
COLLECTIONS = ("curves", *RESIZABLE)

Values = dict[str, Any]


def read_struct(struct: Any, without: str = "") -> Values:
    """The scene reader's properties that can be written back, nested as they are owned. No data-block is."""
    values: Values = {}
    for name, form, applies in properties_of(struct.__class__):
        if name == without or (applies and not applies(struct)):
            continue
        value, setting = getattr(struct, name), struct.bl_rna.properties[name]
        if form == "list":
            if name in COLLECTIONS:
                values[name] = [read_struct(item) for item in value]
        elif form == "owned":
            if value is not None and not isinstance(value, bpy.types.ID):
                values[name] = read_struct(value)
        elif setting.type != "POINTER" and not setting.is_readonly:
            values[name] = as_json(value)
    return values


def as_json(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, int | str):
        return value
    return sorted(value) if isinstance(value, set) else [as_json(item) for item in value]


def write_struct(struct: Any, values: Values) -> None:
    """Sets what differs. Blender refuses some values until others are set, so read the result to be sure."""
    for name, value in values.items():
        current = getattr(struct, name)
        if isinstance(value, dict):
            write_struct(current, value)
        elif name in COLLECTIONS:
            _write_items(current, value, RESIZABLE.get(name))
        elif as_json(current) != value:
            with contextlib.suppress(TypeError, AttributeError):
                setattr(struct, name, set(value) if isinstance(current, set) else value)
    if isinstance(struct, bpy.types.CurveMapping):
        struct.update()


def _write_items(items: Any, values: list[Values], new: tuple[float, ...] | None) -> None:
    if new:
        for _ in range(len(items) - len(values)):
            items.remove(items[1])
        for _ in range(len(values) - len(items)):
            items.new(*new)
    for item, value in zip(items, values, strict=True):
        write_struct(item, value)


def differences(wanted: Values, found: Values, path: str = "") -> list[str]:
    """The paths in `wanted` where `found` has something else."""
    paths = []
    for name, value in wanted.items():
        other = found.get(name)
        if isinstance(value, dict) and isinstance(other, dict):
            paths += differences(value, other, f"{path}{name}.")
        elif value != other:
            paths.append(path + name)
    return paths

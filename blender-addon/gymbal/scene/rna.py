"""Any of Blender's structs as JSON, and back."""

import contextlib
import math
import re
from typing import Any

import bpy

# What these hold can be added and removed. Each value makes a new item.
RESIZABLE = {"points": (0.5, 0.5), "elements": (0.5,)}
COLLECTIONS = ("curves", *RESIZABLE)
# Identity, the interface, the machine, output files, and one value that others determine.
IGNORED = re.compile(
    r"(rna_type|name|select|threads|filepath|bake|ffmpeg|linesets|white_balance_whitepoint)$|bl_|show_|preview_"
)

Values = dict[str, Any]


def read_struct(struct: Any, ignored: re.Pattern[str] = IGNORED) -> Values:
    """Every value that can be set, with those of the structs that it owns. Data blocks are left out."""
    values: Values = {}
    for setting in struct.bl_rna.properties:
        name = setting.identifier
        if ignored.match(name):
            continue
        if setting.type == "POINTER":
            inner = getattr(struct, name)
            if setting.is_readonly and inner is not None and not isinstance(inner, bpy.types.ID):
                values[name] = read_struct(inner)
        elif setting.type == "COLLECTION":
            if name in COLLECTIONS:
                values[name] = [read_struct(item) for item in getattr(struct, name)]
        elif not setting.is_readonly:
            values[name] = as_json(getattr(struct, name))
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

"""The values that pass between a script and Blender, in forms that can be kept and compared."""

import array
import marshal
import numbers
from typing import Any

import bpy
import mathutils

MATH_TYPES = (mathutils.Vector, mathutils.Color, mathutils.Euler, mathutils.Quaternion, mathutils.Matrix)
PLAIN_TYPES = (type(None), bool, int, float, str, bytes)
LONGEST_VECTOR = 4

Numbers = float | tuple[float, ...]


class Unsure(BaseException):
    """The script must run in a reopened scene. It is no `Exception`, since scripts catch those."""


class Array(list[Any]):
    """A copy of a short `bpy_prop_array`, such as a socket's colour."""

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return tuple(found) if isinstance(key, slice) else found


VECTOR_TYPES = (*MATH_TYPES, Array)


def detached(value: Any) -> Any:
    """A vector as a copy that is not tied to the scene. Anything else stays as it is."""
    if isinstance(value, MATH_TYPES):
        return value.copy()
    is_array = type(value) is Array or type(value) is bpy.types.bpy_prop_array
    if is_array and len(value) <= LONGEST_VECTOR and all(type(part) in PLAIN_TYPES for part in value):
        return Array(value)
    return value


def numbers_in(value: Any) -> Numbers | None:
    """A number or a short vector of them, and otherwise None."""
    if type(value) in (float, int):
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    is_vector = isinstance(value, (tuple, list, *MATH_TYPES)) or getattr(type(value), "__array__", None)
    if not is_vector or getattr(value, "ndim", 1) != 1 or not 0 < len(value) <= LONGEST_VECTOR:
        return None
    parts: Any = tuple(map(numbers_in, value))
    return parts if all(type(part) in (float, int) for part in parts) else None


def as_stored(value: Any, like: Any) -> Any:
    """What a property that now reads as `like` should read as once `value` is written to it."""
    if isinstance(like, VECTOR_TYPES):
        if not isinstance(value, tuple) or len(value) != len(like):
            raise Unsure
        copy = detached(like)
        copy[:] = [as_stored(part, old) for part, old in zip(value, like, strict=True)]
        return copy
    if isinstance(value, tuple):
        raise Unsure
    return array.array("f", [value])[0] if isinstance(like, float) else value


def exact(value: Any) -> Any:
    """Equal only for equal types and bits. Blender's own vectors are equal within a tolerance."""
    if isinstance(value, VECTOR_TYPES):
        parts = [row[:] for row in value] if isinstance(value, mathutils.Matrix) else value[:]
        return type(value), getattr(value, "order", None), marshal.dumps(parts, 2)
    # From version 3 on, the bytes depend on reference counts.
    return marshal.dumps(value, 2)

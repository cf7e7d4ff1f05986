"""Which numbers a replay may change, and which of them each step of a script may depend on.

A call that is not known to be independent depends on everything.
"""

import re
from typing import Any, NamedTuple

import bpy

from ....script.legacy.session import View
from .proxies import CALL, GET, GET_ITEM, SET, SET_ITEM
from .values import PLAIN_TYPES, VECTOR_TYPES, Unsure, numbers_in

TRANSFORM = re.compile("(delta_)?(location|scale|rotation_euler|rotation_quaternion)")
SETTING = re.compile("(?!active|texspace|dimensions|angle_|.*index).*")
# Properties that Blender only stores, by the type that has them.
STORED = {
    **dict.fromkeys(("NodeSocket", "NodeTreeInterfaceSocket"), re.compile("default_value")),
    "Object": TRANSFORM,
    "PoseBone": TRANSFORM,
    "ShapeKey": re.compile("value"),
    **dict.fromkeys(("Light", "Node", "Modifier", "Material", "World", "Curve"), SETTING),
}
# Writing one of these reads or changes other numbers of the same object, node or shape key.
ENTANGLED = re.compile(
    r"rotation_(mode|axis_angle)|slider_.*|(min|max)_value|alpha|width_pct|(data|input|socket)_type"
)
PLACEMENTS = re.compile("matrix_.*|dimensions")
INDEPENDENT_METHODS = {
    *("new", "new_socket", "get", "find", "keys", "values", "items", "link", "unlink", "append", "load"),
    *("update", "update_tag", "from_pydata", "select_set", "select_get", "as_pointer", "idname_py"),
}
INDEPENDENT_OPERATORS = re.compile(
    r"(mesh|curve|surface)\.primitive_\w+|object\.((light|empty|camera|modifier|material_slot)_add|select_all)"
    r"|object\.shade_(smooth|flat)"
)
# These fill their arguments, take a `with`, or replace the scene.
UNRECORDABLE = re.compile(r"foreach_get|temp_override|wm\..*|ed\..*")
# These modifiers and constraints keep the placements that they first meet.
REMEMBERING = ("HOOK", "CHILD_OF", "STRETCH_TO", "LIMIT_DISTANCE")
INTERFACE = "interface"
FIRST_PART = re.compile(INTERFACE + r'|\w+\["(\\.|[^"\\])*"\]')


class Scope(NamedTuple):
    """A data-block by its address, or one node, modifier, bone or shape key of it."""

    block: int
    part: str = ""


EVERYTHING = Scope(0)


class Place(NamedTuple):
    """A stored number or vector. Its owner may since have been freed, so it is kept by path and address."""

    scope: Scope
    path: str
    address: int
    name: str
    is_custom: bool

    def read(self, owner: Any) -> Any:
        return owner[self.name] if self.is_custom else getattr(owner, self.name)

    def write(self, owner: Any, value: Any) -> None:
        if self.is_custom:
            owner[self.name] = value
            owner.id_data.update_tag()
        else:
            setattr(owner, self.name, value)


def place_of(action: str, owner: Any, name: Any, value: Any) -> Place | None:
    """Where a read or write of `value` goes, if a replay may change that."""
    if not isinstance(owner, bpy.types.bpy_struct) or numbers_in(value) is None:
        return None
    is_custom = action in (GET_ITEM, SET_ITEM)
    if is_custom:
        is_stored = isinstance(owner, (bpy.types.NodesModifier, bpy.types.Object))
    else:
        names = next((STORED[kind.__name__] for kind in type(owner).__mro__ if kind.__name__ in STORED), None)
        described = owner.bl_rna.properties.get(name) if names and names.fullmatch(name) else None
        is_stored = described is not None and not described.is_readonly
    # Cameras are put back after the script, and an evaluated copy is not what the script wrote to.
    if not is_stored or owner.id_data.is_evaluated or getattr(owner.id_data, "type", None) == "CAMERA":
        return None
    path = _path_of(owner)
    return Place(_scope(owner, path), path, owner.as_pointer(), name, is_custom)


def before_step(action: str, owner: Any, name: str, arguments: tuple[Any, ...]) -> Scope | None:
    """What a step is known beforehand to depend on. For a call, `owner` has the method `name`."""
    if action == CALL:
        return _of_call(owner, name, arguments)
    if action == SET and PLACEMENTS.fullmatch(name):
        return EVERYTHING
    if action == SET and name in ("node_tree", "node_group"):
        # The new user copies the group's defaults.
        is_first = getattr(owner, name, None) is None and isinstance(arguments[1], bpy.types.NodeTree)
        return Scope(arguments[1].as_pointer(), INTERFACE) if is_first else EVERYTHING
    if action == SET and ENTANGLED.fullmatch(name):
        return _scope(owner)
    is_custom = action == SET_ITEM and isinstance(owner, bpy.types.bpy_struct)
    return _block(owner) if action.startswith(("__del", SET_ITEM)) and not is_custom else None


def after_step(action: str, owner: Any, result: Any, place: Place | None) -> Scope | None:
    """What the result of a step depends on, besides the value at `place`."""
    if isinstance(result, (bpy.types.Modifier, bpy.types.Constraint)) and result.type in REMEMBERING:
        raise Unsure
    if isinstance(owner, View) and isinstance(result, bpy.types.NodeSocket):
        # Blender 3's inputs are made from the values of the present ones.
        is_converted = result.name.startswith("Emission") or result.node.name.startswith("Blender 3")
        return _scope(owner) if is_converted else None
    if action not in (GET, GET_ITEM, CALL, "__next__") or result is None or not _is_value(result):
        return None
    block = getattr(owner, "id_data", None)
    # A driver can make anything depend on anything.
    if getattr(block, "animation_data", None):
        return EVERYTHING
    # A custom property that is no place keeps its recorded value.
    is_custom = action == GET_ITEM and isinstance(owner, bpy.types.bpy_struct)
    if place or is_custom or type(result) in (bool, str):
        return None
    return (
        EVERYTHING
        if isinstance(block, bpy.types.Object) or getattr(block, "is_evaluated", False)
        else _block(owner)
    )


def _of_call(owner: Any, name: str, arguments: tuple[Any, ...]) -> Scope | None:
    if UNRECORDABLE.fullmatch(name):
        raise Unsure
    if name in INDEPENDENT_METHODS or INDEPENDENT_OPERATORS.fullmatch(name):
        # `items` and `values` of a struct list its custom properties.
        return (
            _block(owner) if name in ("items", "values") and isinstance(owner, bpy.types.bpy_struct) else None
        )
    removed = arguments[0] if name == "remove" and arguments else None
    if isinstance(removed, bpy.types.NodeLink):
        return None
    if isinstance(removed, (bpy.types.Node, bpy.types.Modifier)):
        return _scope(removed)
    return _block(owner) if name == "clear" else EVERYTHING


def _is_value(result: Any) -> bool:
    if isinstance(result, (tuple, list)) and not isinstance(result, VECTOR_TYPES):
        return any(type(member) not in (str, bool) and _is_value(member) for member in result)
    return type(result) in PLAIN_TYPES or isinstance(result, VECTOR_TYPES)


def _path_of(owner: Any) -> str:
    try:
        return "" if isinstance(owner, bpy.types.ID) else str(owner.path_from_id())
    except ValueError:
        return ""


def _block(owner: Any) -> Scope:
    block = getattr(owner, "id_data", None)
    return Scope(block.as_pointer()) if block else EVERYTHING


def _scope(owner: Any, path: str | None = None) -> Scope:
    block = _block(owner)
    part = block != EVERYTHING and FIRST_PART.match(_path_of(owner) if path is None else path)
    return Scope(block.block, part[0]) if part else block

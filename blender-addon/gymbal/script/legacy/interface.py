"""A node group's sockets: `inputs` and `outputs` in Blender 3, `interface` since."""

import re
from typing import Any

import bpy

from .session import Session, View

SUBTYPED = re.compile(r"^(NodeSocket(?:Float|Int|Vector))[A-Z]\w*$")
SIDES = {"inputs": "INPUT", "outputs": "OUTPUT"}
MODIFIER_KEY = re.compile(r"^(?:Input|Output|Socket)_(\d+)(_use_attribute|_attribute_name)?$")


def install(session: Session) -> None:
    if bpy.app.version < (4, 0):
        _offer_interface(session)
        return
    for side, in_out in SIDES.items():
        session.restore_property(f"NodeTree.{side}", "interface", _side_getter(session, in_out))
    session.on_get(bpy.types.NodeTree, {"interface"}, lambda tree, _: Interface(session, tree.interface))
    session.restore_property("NodeTreeInterfaceSocket.type", "socket_type", _socket_type)
    _translate_modifier_keys(session)


class Interface(View):
    def new_socket(self, name: str, *, socket_type: str = "NodeSocketFloat", **options: Any) -> Any:
        plain = SUBTYPED.sub(r"\1", socket_type)
        if plain != socket_type:
            self._session.note(socket_type, plain)
        return self._real.new_socket(name, socket_type=plain, **options)


class Side:
    """The inputs, or the outputs, of an interface."""

    def __init__(self, interface: Interface, in_out: str) -> None:
        self._interface = interface
        self._in_out = in_out

    def values(self) -> list[Any]:
        return [item for item in self._interface.items_tree if getattr(item, "in_out", None) == self._in_out]

    def keys(self) -> list[str]:
        return [item.name for item in self.values()]

    def get(self, name: str, default: Any = None) -> Any:
        return next((item for item in self.values() if item.name == name), default)

    def new(self, type: str, name: str) -> Any:
        return self._interface.new_socket(name, in_out=self._in_out, socket_type=type)

    def remove(self, socket: Any) -> None:
        self._interface.remove(socket)

    def move(self, from_index: int, to_index: int) -> None:
        self._interface.move(self[from_index], self[to_index].position + (to_index > from_index))

    def clear(self) -> None:
        for socket in self.values():
            self.remove(socket)

    def __getitem__(self, key: str | int) -> Any:
        if isinstance(key, str) and key not in self:
            raise KeyError(f'bpy_prop_collection[key]: key "{key}" not found')
        return self.get(key) if isinstance(key, str) else self.values()[key]

    def __contains__(self, name: str) -> bool:
        return self.get(name) is not None

    def __len__(self) -> int:
        return len(self.values())


def _side_getter(session: Session, in_out: str) -> Any:
    return lambda tree: Side(Interface(session, tree.interface), in_out)


def _socket_type(socket: Any) -> str:
    name = socket.socket_type.removeprefix("NodeSocket").upper()
    return {"FLOAT": "VALUE", "BOOL": "BOOLEAN", "COLOR": "RGBA"}.get(name, name)


def _translate_modifier_keys(session: Session) -> None:
    """New sockets were Input_2 and are Socket_2; since 5.2 their values are properties, not keys."""
    kind = bpy.types.NodesModifier
    usual_get, usual_set = kind.__getitem__, kind.__setitem__

    def locate(modifier: Any, key: str) -> tuple[Any, str]:
        match = MODIFIER_KEY.match(key)
        items = modifier.node_group.interface.items_tree if match and modifier.node_group else []
        sockets = [item for item in items if item.item_type == "SOCKET"]
        socket = next((item for item in sockets if match and item.identifier.endswith(f"_{match[1]}")), None)
        if match is None or socket is None:
            return None, key
        if "properties" not in kind.bl_rna.properties:
            if (current := socket.identifier + (match[2] or "")) != key:
                session.note(key, current)
            return None, current
        session.note("NodesModifier[identifier]", "NodesModifier.properties")
        side = modifier.properties.inputs if socket.in_out == "INPUT" else modifier.properties.outputs
        field = {None: "value", "_use_attribute": "type", "_attribute_name": "attribute_name"}[match[2]]
        return getattr(side, socket.identifier), field

    def get(modifier: Any, key: str) -> Any:
        owner, name = locate(modifier, key)
        if owner is None:
            return usual_get(modifier, name)
        return owner.type == "ATTRIBUTE" if name == "type" else getattr(owner, name)

    def set_(modifier: Any, key: str, value: Any) -> None:
        owner, name = locate(modifier, key)
        if owner is None:
            usual_set(modifier, name, value)
        else:
            setattr(owner, name, ("ATTRIBUTE" if value else "VALUE") if name == "type" else value)

    session.replace(kind, "__getitem__", get)
    session.replace(kind, "__setitem__", set_)


class Blender3Interface:
    """As much of `interface` as Infinigen's package uses."""

    def __init__(self, tree: Any) -> None:
        self._tree = tree

    @property
    def items_tree(self) -> list[Any]:
        return [*self._tree.outputs, *self._tree.inputs]

    def new_socket(self, name: str, *, in_out: str = "INPUT", socket_type: str = "NodeSocketFloat") -> Any:
        return (self._tree.inputs if in_out == "INPUT" else self._tree.outputs).new(socket_type, name)


def _offer_interface(session: Session) -> None:
    session.replace(bpy.types.NodeTree, "interface", property(Blender3Interface))
    kind = bpy.types.NodeSocketInterface
    session.replace(kind, "in_out", property(lambda socket: "OUTPUT" if socket.is_output else "INPUT"))
    session.replace(kind, "socket_type", property(lambda socket: socket.bl_socket_idname))

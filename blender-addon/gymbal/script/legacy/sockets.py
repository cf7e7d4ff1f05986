"""A node's inputs or outputs, by the names and in the order of Blender 3.6."""

import re
from collections.abc import Iterator
from typing import Any

import bpy

from . import musgrave, principled
from .helpers import old_type, stand_in
from .names import DROPPED_INPUTS, INPUTS, MUSGRAVE, OUTPUTS, PRINCIPLED, SOCKETS
from .session import Session, View, script_is_asking

# As in the identifiers Value_001 and Value_Float, of sockets that are now one.
DATA_TYPE_SUFFIX = re.compile(r"[_ ](\d{3}|Float|Int|Vector|Color|Bool|INT|VEC3|COL|STR)$")


class Sockets(View):
    def __init__(self, session: Session, node: Any, side: str) -> None:
        super().__init__(session, getattr(node, side))
        vars(self).update(_node=node, _is_output=side == "outputs", _type=old_type(node))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self[index] for index in range(len(self))[key]]
        with self._session.native():
            socket = self._named(key) if isinstance(key, str) else self._at(key)
        # Blender words the error.
        return self._real[key] if socket is None else socket

    def __contains__(self, key: Any) -> bool:
        return self.get(key) is not None

    def __len__(self) -> int:
        layout = self._layout()
        return len(self._without_menus() if layout is None else layout)

    def __iter__(self) -> Iterator[Any]:
        """Inputs that are merely listed get no stand-ins."""
        if self._is_output and self._layout():
            return (self[index] for index in range(len(self)))
        return iter(self._real)

    def get(self, key: str, default: Any = None) -> Any:
        with self._session.native():
            return self._named(key) or default

    def _layout(self) -> list[str] | None:
        if self._type != MUSGRAVE and not script_is_asking():
            return None
        return (OUTPUTS if self._is_output else INPUTS).get(self._type)

    def _without_menus(self) -> list[Any]:
        return [socket for socket in self._real if socket.type != "MENU" or self._node.type == "GROUP"]

    def _at(self, index: int) -> Any:
        layout = self._layout()
        if layout is None:
            sockets = self._without_menus()
            return sockets[index] if -len(sockets) <= index < len(sockets) else None
        if not -len(layout) <= index < len(layout):
            return None
        name = layout[index]
        namesakes = [socket for socket in self._real if socket.name == name]
        is_still_several = len(namesakes) == layout.count(name) > 1
        socket = namesakes[layout[:index].count(name)] if is_still_several else self._named(name)
        if socket is not None and socket.node == self._node and list(self._real)[index:][:1] != [socket]:
            side = "outputs" if self._is_output else "inputs"
            self._session.note(f"{self._node.bl_label} {side}[{index}]", socket.name)
        return socket

    def _named(self, name: str) -> Any:
        socket = self._converted(name) or self._find(name)
        # The names of a group's sockets are its author's.
        if socket is not None or self._node.type.startswith("GROUP"):
            return socket
        if name in DROPPED_INPUTS.get(self._type, []) and not self._is_output:
            self._session.note(name, "dropped")
            return stand_in(self._node, name, 0.0)
        plain = DATA_TYPE_SUFFIX.sub("", name)
        # Infinigen's own assets use Blender 4's names on Blender 3 too.
        older = [old for old, newer in SOCKETS.items() if name in newer and bpy.app.version < (4, 0)]
        for other in [plain, *SOCKETS.get(plain, []), *(older if self._type == PRINCIPLED else [])]:
            if (socket := self._find(other)) is not None:
                self._session.note(name, other)
                return socket
        return None

    def _find(self, name: str) -> Any:
        found = [socket for socket in self._real if name in (socket.name, socket.identifier)]
        return next((socket for socket in found if socket.enabled), found[0] if found else None)

    def _converted(self, name: str) -> Any:
        if self._type == MUSGRAVE and self._node.bl_idname != MUSGRAVE:
            return musgrave.find_socket(self._node, name, self._is_output)
        if self._type != PRINCIPLED or self._is_output or bpy.app.version < (4, 0) or not script_is_asking():
            return None
        if name in ("Emission", "Emission Strength"):
            principled.darken_emission(self._node)
        if name not in principled.CONVERSIONS:
            return None
        self._session.note(name, principled.CONVERSIONS[name])
        return principled.old_input(self._node, name)

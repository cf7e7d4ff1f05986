"""Makes a script's assignments for it, and logs each with what Blender stored."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import bpy
import mathutils

from ...scene.ignored import is_ignored
from ...scene.reading import subscript
from ...script.legacy.session import Session
from .baseline import Baseline
from .calls import MATRICES, Calls
from .writes import WriteLog

STRUCT = bpy.types.bpy_struct
ARRAYS = (mathutils.Vector, mathutils.Euler, mathutils.Color, mathutils.Quaternion, bpy.types.bpy_prop_array)
# Libraries are not instrumented. Their assignments are caught on these classes.
PATCHED = (
    *("ID", "Node", "NodeSocket", "Modifier", "ColorRamp", "ColorRampElement", "CurveMapPoint"),
    *("NodeSocketInterface", "NodeTreeInterfaceItem"),
)
# There may be millions of these, so a write to one counts as a write to its mesh, curve or image.
ELEMENTS = ("MeshVertex", "MeshEdge", "MeshPolygon", "MeshLoop", "MeshUVLoop", "ShapeKeyPoint", "SplinePoint")
PIXELS = "pixels"
# These follow from other properties, which a read of them reads and a write to them sets.
GEOMETRIC = (*MATRICES, "dimensions", "bound_box")
DERIVED = (*GEOMETRIC, "active_material", "material")


def _types(names: tuple[str, ...]) -> tuple[Any, ...]:
    return tuple(getattr(bpy.types, name) for name in names if hasattr(bpy.types, name))


class Assignments:
    def __init__(self, log: WriteLog, baseline: Baseline) -> None:
        self.calls = Calls(log, baseline, self.changed_in_place)
        self._baseline = baseline
        self.elements = _types(ELEMENTS)
        # By `id`: each array or collection that the script has fetched, with its owner and its name there.
        self.views: dict[int, tuple[Any, Any, str]] = {}
        self._log = log
        # Empty again once the script has ended, when its handlers may still run.
        self._patched: tuple[Any, ...] = ()

    @contextlib.contextmanager
    def watching_libraries(self) -> Iterator[None]:
        def patch(usual: Callable[[Any, str, Any], None]) -> Callable[[Any, str, Any], None]:
            return lambda owner, name, value: self._assign(usual, owner, name, value)

        session, self._patched = Session([]), _types(PATCHED)
        try:
            for kind in self._patched:
                session.replace(kind, "__setattr__", patch(kind.__setattr__))
            yield
        finally:
            session.undo()
            self._patched = ()

    def target(self, owner: Any) -> Any:
        if isinstance(owner, STRUCT):
            self._baseline.before_use(owner)
        is_watched = isinstance(owner, STRUCT) or id(owner) in self.views or self._is_of_element(owner)
        return _Target(self, owner) if is_watched else owner

    def changed_in_place(self, value: Any) -> None:
        if isinstance(value, ARRAYS) and id(value) in self.views:
            _, owner, name = self.views[id(value)]
            with self.calls.changing(owner, name, name in DERIVED):
                self._log.assigned(owner, name, value, value, replaces=False)

    def read_for_update(self, owner: Any, name: str) -> None:
        if isinstance(owner, STRUCT):
            self._log.read(owner, name)
        elif view := self.views.get(id(owner)):
            self._log.read(*view[1:])

    def set_attribute(self, owner: Any, name: str, value: Any) -> None:
        if isinstance(owner, self._patched):
            setattr(owner, name, value)
        elif isinstance(owner, STRUCT):
            self._assign(setattr, owner, name, value)
        else:
            axes = "wxyz" if isinstance(owner, mathutils.Quaternion) else "xyzw"
            index = (
                ("rgb" if isinstance(owner, mathutils.Color) else axes).find(name) if len(name) == 1 else -1
            )
            self._assign_part(
                owner, index if index >= 0 else None, value, lambda: setattr(owner, name, value)
            )

    def set_item(self, owner: Any, key: Any, value: Any) -> None:
        if isinstance(owner, STRUCT):
            owner[key] = value
            self._log.assigned(owner, subscript(key), value, value)
        else:
            index = key % len(owner) if isinstance(key, int) and isinstance(owner, ARRAYS) else None
            self._assign_part(owner, index, value, lambda: owner.__setitem__(key, value))

    def _assign(self, put: Callable[[Any, str, Any], None], owner: Any, name: str, value: Any) -> None:
        self._baseline.before_use(owner)
        if is_ignored(owner.__class__, name) and name not in (*DERIVED, PIXELS):
            put(owner, name, value)
        elif isinstance(owner, self.elements) or name == PIXELS:
            put(owner, name, value)
            self.calls.reshaped(owner)
        else:
            # A change of mode converts the rotation, and scripts switch it there and back to that end.
            converts = name == "rotation_mode"
            if converts:
                self._log.read_all()
            with self.calls.changing(owner, name, converts or name in DERIVED):
                put(owner, name, value)
                if name not in DERIVED:
                    # The points of a curve shift as others are added.
                    replaces = not isinstance(owner, bpy.types.CurveMapPoint)
                    self._log.assigned(owner, name, value, getattr(owner, name, None), replaces=replaces)
            if name == "use_nodes":
                self.calls.look_at(owner)

    def _assign_part(self, view: Any, index: int | None, value: Any, put: Callable[[], None]) -> None:
        _, owner, name = self.views.get(id(view)) or (view, view.owner, None)
        if name is None or name == PIXELS:
            put()
            self.calls.reshaped(owner)
            return
        is_derived = name in DERIVED or not isinstance(view, ARRAYS)
        with self.calls.changing(owner, name, is_derived):
            before = () if is_derived else tuple(view)
            put()
            if index is not None and not is_derived:
                self._log.assigned(owner, name, value, view[index], index)
                return
            for place, old in enumerate(before):
                if view[place] != old:
                    self._log.assigned(owner, name, view[place], view[place], place)

    def _is_of_element(self, value: Any) -> bool:
        block = getattr(value.owner, "id_data", None) if isinstance(value, mathutils.Vector) else None
        return isinstance(block, (bpy.types.Mesh, bpy.types.Curve, bpy.types.Key))


class _Target:
    """Stands for the owner of what is being assigned, for that one assignment."""

    __slots__ = ("parts",)

    def __init__(self, assignments: Assignments, owner: Any) -> None:
        object.__setattr__(self, "parts", (assignments, owner))

    def __getattribute__(self, name: str) -> Any:
        assignments, owner = object.__getattribute__(self, "parts")
        assignments.read_for_update(owner, name)
        return getattr(owner, name)

    def __setattr__(self, name: str, value: Any) -> None:
        assignments, owner = object.__getattribute__(self, "parts")
        assignments.set_attribute(owner, name, value)

    def __getitem__(self, key: Any) -> Any:
        assignments, owner = object.__getattribute__(self, "parts")
        assignments.read_for_update(owner, subscript(str(key)))
        return owner[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        assignments, owner = object.__getattribute__(self, "parts")
        assignments.set_item(owner, key, value)

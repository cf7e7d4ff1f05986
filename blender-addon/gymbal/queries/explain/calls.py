"""Finds out what Blender's methods, operators and libraries such as Infinigen do for a script."""

import contextlib
import functools
import re
import sys
import types
from collections.abc import Callable, Iterator
from typing import Any

import bpy

from ...scene.reading import digest
from ...script.run import installed_imports
from .baseline import Baseline
from .inventory import Item, Stack
from .modes import rotation_in_use
from .writes import CALLED, WriteLog

# Libraries that never touch the scene.
INERT = {*sys.stdlib_module_names, "__main__", "gymbal", "numpy", "mathutils", "scipy"}
QUERIES = re.compile(
    r"get|find|keys|values|items|as_pointer|path_.*|.*_get|select_set|hide_set|update.*|is_.*|calc_.*"
)
# These read the current values, so an earlier write has an effect even if a later one replaces it.
READERS = re.compile(
    r"copy|keyframe_insert|evaluated_.*|to_mesh|new_from_object|ray_cast|closest_point_on_mesh"
)
COPIERS = re.compile(r"copy|to_mesh|new_from_object")
COPYING_OPERATORS = re.compile(r"modifier_apply|join|convert|duplicate")
SHAPES = ("objects", "meshes", "curves", "node_groups")
IDLE_OPERATORS = re.compile(r".*select.*|.*mode_set|.*_toggle")
# These change no data-block but the selected objects and their data. Any other may.
LOCAL_OPERATORS = re.compile(r".*\.primitive_.*|object\.((light|camera|empty|text)_add|select_all|shade_.*)")
FAR_REACHING = ("batch_remove", "orphans_purge", "user_remap", "foreach_set", "load", "reload", "make_local")
# What operators and derived properties set without an assignment.
WATCHED = ("location", "rotation_euler", "rotation_quaternion", "scale", "parent", "materials")
MATRICES = ("matrix_world", "matrix_local", "matrix_basis")
TREES = ("materials", "node_groups", "worlds", "lights")
# With these, as with any library that is not inert, a script can run code that is not traced.
UNTRACED = re.compile(r"\b(exec|eval|handlers|__import__)\b")
CALL_OTHERS = {"operator", "functools", "runpy", "importlib"}


def may_escape_tracing(source: str) -> bool:
    libraries = {name.partition(".")[0] for name in installed_imports(source, ())}
    return bool(UNTRACED.search(source) or libraries - (INERT - CALL_OTHERS) - {"bpy"})


class Calls:
    def __init__(self, log: WriteLog, baseline: Baseline, changed_in_place: Callable[[Any], None]) -> None:
        self._log = log
        self._baseline = baseline
        self._changed_in_place = changed_in_place
        # Calls into a library that have not returned, because it calls the script back.
        self._open: list[tuple[Stack, list[Any]]] = []
        self._reshaped: tuple[Any, Stack] | None = None

    def function(self, function: Any) -> Any:
        if isinstance(function, (types.FunctionType, types.MethodType)):
            is_inert = (function.__module__ or "__main__").partition(".")[0] in INERT
            # Infinigen's decorators give their wrappers the name of the script's function.
            is_inert = is_inert and not hasattr(function, "__wrapped__")
            return function if is_inert else functools.partial(self._library, function)
        if isinstance(function, types.BuiltinMethodType) and function.__qualname__ == "BMesh.to_mesh":
            return functools.partial(self._fill_mesh, function)
        is_operator = not isinstance(function, type) and hasattr(function, "idname_py")
        return functools.partial(self._operator, function) if is_operator else function

    def method(self, method: Any, name: str, owner: Any) -> Any:
        """`owner` is the struct that has the method, or has the collection that has it."""
        if name == "get" and isinstance(owner, bpy.types.BlendData):
            return functools.partial(self._get_by_name, method)
        if QUERIES.fullmatch(name) and not READERS.fullmatch(name):
            return method
        return functools.partial(self._method, method, name, owner)

    @contextlib.contextmanager
    def changing(self, owner: Any, name: str, is_derived: bool) -> Iterator[None]:
        """Around the assignment of a property that sets others, such as `matrix_world`."""
        block = owner.id_data
        before = self._state([block]) if is_derived else {}
        # An object's material is kept in its mesh, which others may share.
        if is_derived and getattr(block, "data", None) and (item := self._log.inventory.find(block)):
            self._log.via[block.data.as_pointer()] = item
        yield
        # A matrix also sets the numbers that it leaves as they were.
        whole = ("location", rotation_in_use(owner), "scale") if name in MATRICES else ()
        self._log_changes(before, replaces=True, whole=whole)

    def reshaped(self, element: Any) -> None:
        """Notes a write to a vertex, a pixel or the like, once for a whole loop."""
        now = element.id_data, self._log.stack()
        if now != self._reshaped:
            self._reshaped = now
            name = "pixels" if isinstance(now[0], bpy.types.Image) else "geometry"
            self._log.touched(now[0], name, None, now[1])

    def look_at(self, owner: Any) -> None:
        self._log.update(self._log.stack(), self._items([owner]))

    def _fill_mesh(self, to_mesh: Any, mesh: Any) -> None:
        to_mesh(mesh)
        self.reshaped(mesh)

    def _get_by_name(self, method: Any, /, *arguments: Any, **options: Any) -> Any:
        found = method(*arguments, **options)
        if isinstance(found, bpy.types.ID):
            self._log.via.pop(found.as_pointer(), None)
        return found

    def _method(self, method: Any, name: str, owner: Any, /, *arguments: Any, **options: Any) -> Any:
        self._catch_up()
        stack, given = self._log.stack(), [*arguments, *options.values()]
        self._baseline.before_use(given)
        if name in FAR_REACHING:
            self._baseline.before_any_change()
        blocks = [value for value in given if isinstance(value, (bpy.types.Object, bpy.types.Collection))]
        # Both are read first, since the call may free its arguments.
        words = digest(name, [name, self._comparable(given)])
        items, before = self._items([owner]), self._state([getattr(owner, "id_data", None)])
        if READERS.fullmatch(name):
            self._log.read_all(
                str(options.get("data_path", [*arguments, ""][0])) * (name == "keyframe_insert"), items
            )
        if COPIERS.fullmatch(name):
            sources = self._items([owner, *blocks])
            self._log.copied(lambda block: block in sources or (name != "copy" and block.kind in SHAPES))
        count = len(self._log.writes)
        result = method(*arguments, **options)
        self._log.update(stack, items)
        self._log_changes(before)
        has_no_trace = len(self._log.writes) == count
        if has_no_trace and isinstance(owner, bpy.types.bpy_struct) and not READERS.fullmatch(name):
            # Linking puts an object in a collection, which the object's path shows.
            for target in blocks if blocks and name in ("link", "unlink") else [owner]:
                with contextlib.suppress(ReferenceError):
                    self._log.touched(
                        target, "users_collection" if target is not owner else CALLED, words, stack
                    )
        return result

    def _operator(self, operator: Any, /, *arguments: Any, **options: Any) -> Any:
        self._catch_up()
        name, stack = operator.idname_py(), self._log.stack()
        words = digest(name, [name, self._comparable(options)])
        is_idle = IDLE_OPERATORS.fullmatch(name)
        self._baseline.before_use(_selection())
        if arguments or not LOCAL_OPERATORS.fullmatch(name):
            self._baseline.before_any_change()
        if not is_idle and not name.endswith("_add"):
            self._log.read_all(
                "location rotation_euler scale" * ("keyframe" in name), self._items(_selection())
            )
        if COPYING_OPERATORS.search(name):
            self._log.copied(lambda block: block.kind in SHAPES)
        before, count = self._state(_selection()), len(self._log.writes)
        result = operator(*arguments, **options)
        self._log.update(stack, self._items(_selection()), words)
        self._log_changes(before)
        if len(self._log.writes) == count and not is_idle:
            for item in _selection():
                self._log.touched(item, CALLED, words, stack)
        return result

    def _library(self, function: Any, /, *arguments: Any, **options: Any) -> Any:
        self._catch_up()
        self._baseline.before_any_change()
        given = [*arguments, *options.values()]
        listed = [member for value in given if type(value) is list for member in value]
        objects = [value for value in [*given, *listed] if isinstance(value, bpy.types.Object)]
        arrays = [(value, value[:]) for value in given if isinstance(value, bpy.types.bpy_prop_array)]
        curves = [(value, _numbers_of(value)) for value in given if isinstance(value, bpy.types.CurveMap)]
        before, count = self._state(objects), len(self._log.writes)
        self._open.append((self._log.stack(), objects))
        try:
            return function(*arguments, **options)
        finally:
            self._catch_up()
            self._open.pop()
            self._log_changes({key: value for key, value in before.items() if key[1] == "materials"})
            for array, old in arrays:
                if array[:] != old:
                    self._changed_in_place(array)
            # Adding a point is no assignment.
            for curve, numbers in curves:
                numbers += [write.stored for write in self._log.writes[count:]]
                if added := [number for number in _numbers_of(curve) if number not in numbers]:
                    self._log.touched(curve, CALLED, digest("new points", added), self._log.stack())

    def _catch_up(self) -> None:
        """Credits the innermost open call with what it has done so far."""
        if self._open:
            stack, objects = self._open[-1]
            self._log.update(stack, [*self._log.inventory.blocks(*TREES), *self._items(objects)])

    def _items(self, structs: list[Any]) -> list[Item]:
        found = []
        for struct in structs:
            with contextlib.suppress(ReferenceError):
                block = getattr(struct, "id_data", None)
                found += [block, getattr(getattr(block, "data", None), "shape_keys", None)]
        return [item.block for block in found if (item := self._log.inventory.find(block))]

    def _state(self, blocks: list[Any]) -> dict[tuple[Any, str], Any]:
        owners = [*blocks, *(block.data for block in blocks if isinstance(block, bpy.types.Object))]
        return {
            (item, name): self._log.inventory.value_of(getattr(owner, name))
            for owner in owners
            if (item := self._log.inventory.find(owner))
            for name in WATCHED
            if hasattr(owner, name)
        }

    def _log_changes(
        self, before: dict[tuple[Any, str], Any], replaces: bool = False, whole: tuple[str, ...] = ()
    ) -> None:
        for (item, name), old in before.items():
            if item.removed is not None:
                continue
            now = getattr(item.struct, name)
            new = self._log.inventory.value_of(now)
            if not isinstance(new, tuple) or not isinstance(old, tuple):
                if new != old:
                    self._log.assigned(item.struct, name, now, now, replaces=False)
                continue
            for index, number in enumerate(new):
                if (is_new := abs(number - old[index]) > 1e-6) or name in whole:
                    self._log.assigned(item.struct, name, number, number, index, replaces and is_new)

    def _comparable(self, value: Any) -> Any:
        """Without the addresses that `repr` would show."""
        if isinstance(value, dict):
            return sorted((str(key), self._comparable(member)) for key, member in value.items())
        if isinstance(value, (list, tuple)):
            return [self._comparable(member) for member in value]
        if isinstance(value, bpy.types.bpy_struct):
            return getattr(value, "name", "")
        return value.tolist() if hasattr(value, "tolist") else re.sub(" at 0x[0-9a-f]+", "", repr(value))


def _numbers_of(curve: Any) -> list[float]:
    return [number for point in curve.points for number in point.location]


def _selection() -> list[Any]:
    objects = bpy.context.view_layer.objects
    return [item for item in dict.fromkeys([*objects.selected, objects.active]) if item]

"""What an instrumented script calls in place of its own reads and assignments."""

import functools
from typing import Any

import bpy
import mathutils

from ...scene.reading import subscript
from ...script.legacy.session import View
from .assignments import ARRAYS, GEOMETRIC, STRUCT, Assignments
from .baseline import Baseline
from .writes import WriteLog

VIEWS = (*ARRAYS, mathutils.Matrix, bpy.types.bpy_prop_collection)
MOST_VIEWS = 10_000


def _real(value: Any) -> Any:
    return vars(value)["_real"] if isinstance(value, View) else value


class Recorder:
    def __init__(self, log: WriteLog, baseline: Baseline) -> None:
        self.statements_run: set[int] = set()
        self._log = log
        self._baseline = baseline
        assignments = Assignments(log, baseline)
        self.target, self.changed_in_place = assignments.target, assignments.changed_in_place
        self.watching_libraries = assignments.watching_libraries
        self._calls, self._views, self._elements = assignments.calls, assignments.views, assignments.elements

    def ran(self, statement: int, first_line: int, last_line: int) -> None:
        self.statements_run.add(statement)
        for line in range(first_line, last_line + 1):
            self._log.running[line] = statement

    def get(self, owner: Any, name: str, is_read: bool = True) -> Any:
        value, real = getattr(owner, name), _real(owner)
        if isinstance(real, (STRUCT, *VIEWS)) and not isinstance(value, (str, int, float)):
            self._baseline.before_use(real)
        if isinstance(real, STRUCT) and not isinstance(real, self._elements):
            self._fetched(real, name, value, is_read)
        elif id(real) in self._views and not callable(value):
            self._log.read(*self._views[id(real)][1:])
        if callable(value) and not isinstance(value, (type, STRUCT)):
            view = self._views.get(id(real))
            if view and isinstance(real, ARRAYS):
                return functools.partial(self._call_on_array, real, value)
            if isinstance(real, (STRUCT, bpy.types.bpy_prop_collection)):
                return self._calls.method(value, name, view[1] if view else real)
        return value

    def item(self, container: Any, key: Any) -> Any:
        value = container[key]
        if isinstance(container, STRUCT) and isinstance(key, str):
            self._baseline.before_use(container)
            self._log.read(container, subscript(key))
        elif isinstance(value, bpy.types.ID) and getattr(container, "id_data", value) is None:
            # Taken from `bpy.data`, and not from an object.
            self._log.via.pop(value.as_pointer(), None)
        return value

    def used(self, value: Any) -> Any:
        self._baseline.before_use(value)
        return value

    def untraced(self, function: Any) -> Any:
        """For a call whose arguments are left as they are, and may change the scene."""
        self._baseline.before_any_change()
        return function

    def callee(self, function: Any) -> Any:
        if function is setattr:
            return lambda owner, name, value: setattr(self.target(owner), name, value)
        if function is delattr:
            return lambda owner, name: delattr(self.used(owner), name)
        if function is getattr:
            return lambda *given: self.get(*given[:2]) if hasattr(*given[:2]) else getattr(*given)
        return self._calls.function(function)

    def _fetched(self, owner: Any, name: str, value: Any, is_read: bool) -> None:
        if isinstance(real := _real(value), VIEWS):
            if len(self._views) > MOST_VIEWS:
                self._views.clear()
            self._views[id(real)] = (real, owner, name)
        if is_read and name in GEOMETRIC:
            self._log.read_all()
        elif is_read:
            self._log.read(owner, name)
        blocks = (
            value
            if name == "materials" and is_read and isinstance(real, VIEWS) and owner.id_data
            else [value]
        )
        for block in blocks:
            if isinstance(block, bpy.types.ID) and not isinstance(block, bpy.types.Object) and owner.id_data:
                source, via = owner.id_data, self._log.via
                is_object = isinstance(source, bpy.types.Object)
                through = self._log.inventory.find(source) if is_object else via.get(source.as_pointer())
                via.pop(block.as_pointer(), None)
                if through:
                    via[block.as_pointer()] = through

    def _call_on_array(self, array: Any, method: Any, /, *arguments: Any, **options: Any) -> Any:
        """Such as `rotation_euler.rotate_axis`, or `location.copy`."""
        before = array[:]
        result = method(*arguments, **options)
        if view := self._views.get(id(array)):
            self._log.read(*view[1:])
        if array[:] != before:
            self.changed_in_place(array)
        return result

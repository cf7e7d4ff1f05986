"""Notices when a script leaves something behind that opening a file does not reset.

Such a worker is replaced, so that a warm worker gives the pixels that a fresh one gives.
"""

import operator
import os
import sys
import threading
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import bpy
import numpy

WATCHED_TYPES = ("ID", "Object", "Scene", "Mesh", "Material", "Light", "Camera", "World", "Node", "NodeTree")
REGISTERED_TYPES = ("Operator", "RenderEngine", "PropertyGroup")
# The interpreter and the standard library write these by themselves.
SELF_CHANGING = {"__warningregistry__", "last_type", "last_value", "last_traceback", "last_exc", "tempdir"}
MISSING = object()


def _handler_lists() -> dict[str, list[Any]]:
    handlers = {name: getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)}
    return {name: value for name, value in handlers.items() if isinstance(value, list)}


def _process_state() -> list[Any]:
    preferences = bpy.context.preferences
    edit = preferences.edit
    cycles = preferences.addons.get("cycles")
    return [
        os.getcwd(),
        dict(os.environ),
        list(sys.path),
        list(sys.meta_path),
        sys.getrecursionlimit(),
        sys.gettrace(),
        threading.active_count(),
        numpy.geterr(),
        list(preferences.addons.keys()),
        cycles and cycles.preferences.compute_device_type,
        [edit.use_enter_edit_mode, edit.object_align, edit.material_link],
        preferences.filepaths.use_scripts_auto_execute,
        [len(getattr(bpy.types, name).__subclasses__()) for name in REGISTERED_TYPES],
    ]


class Snapshot:
    def __init__(self) -> None:
        self._handlers = {name: list(handlers) for name, handlers in _handler_lists().items()}
        self._process = _process_state()
        spaces: list[Mapping[str, Any]] = [sys.modules]
        spaces += [vars(module) for module in list(sys.modules.values()) if type(module) is ModuleType]
        spaces += [vars(getattr(bpy.types, name)) for name in WATCHED_TYPES]
        self._spaces = [(space, dict(space)) for space in spaces]

    def remove_new_handlers(self) -> list[str]:
        """They would run during the render, after the settings have been put back."""
        changed = []
        for name, handlers in _handler_lists().items():
            if handlers != self._handlers[name]:
                handlers[:] = self._handlers[name]
                changed.append(f"handlers.{name}")
        return changed

    def has_residue(self) -> bool:
        return _process_state() != self._process or any(_differs(*pair) for pair in self._spaces)


def _differs(now: Mapping[str, Any], before: dict[str, Any]) -> bool:
    if len(now) == len(before) and all(map(operator.is_, now.values(), before.values())):
        return False
    for name in {*now, *before} - SELF_CHANGING:
        value = now.get(name, MISSING)
        is_import = name not in before and isinstance(value, ModuleType)
        if value is not before.get(name, MISSING) and not is_import:
            return True
    return False

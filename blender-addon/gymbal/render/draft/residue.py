"""Notices when a draft's script leaves something behind that opening a file does not reset.

Its worker is then replaced, so that later drafts are not misled.
"""

import operator
import os
import sys
import threading
from collections.abc import Callable
from types import ModuleType
from typing import Any

import bpy
import numpy

TYPES = ("ID", "Object", "Scene", "Mesh", "Material", "Light", "Camera", "World", "Node", "NodeTree")
REGISTERED_TYPES = ("Operator", "RenderEngine", "PropertyGroup")
# The interpreter, the standard library and Cython write these by themselves.
SELF_CHANGING = {
    *("__warningregistry__", "last_type", "last_value", "last_traceback", "last_exc", "tempdir"),
    "cline_in_traceback",
}
# Mantaflow keeps its grids here, and aborts Blender if a snapshot still holds one when a fluid is freed.
MAIN_MODULES = ("__main__", "__mp_main__")

# A namespace: its title, its owner, its current contents, and a copy of its earlier contents.
Space = tuple[str, Any, Any, dict[str, Any]]
Undo = Callable[[], tuple[list[str], bool]]


def _process_state(scratch: str) -> list[Any]:
    preferences = bpy.context.preferences
    edit = preferences.edit
    cycles = preferences.addons.get("cycles")
    registered = (kind for name in REGISTERED_TYPES for kind in getattr(bpy.types, name).__subclasses__())
    return [
        os.getcwd(),
        sorted((entry.name, entry.stat().st_ctime_ns) for entry in os.scandir(scratch)),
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
        # Blender 5.2 and later make classes of their own for a modifier's inputs.
        [kind for kind in registered if kind.__module__ != "bpy.types"],
    ]


def take_snapshot(scratch: str, with_modules: bool = True) -> Undo:
    """Returns the function to call after the script. That one undoes patches, and returns their names and
    whether the worker is spent. It uses no global, so that a script cannot patch the check itself."""
    process_state, process = _process_state, _process_state(scratch)
    loaded = ("sys.modules", None, sys.modules, dict(sys.modules))
    undo_patches = _watch([*(_module_spaces() if with_modules else []), loaded])

    def undo() -> tuple[list[str], bool]:
        patched, spent = undo_patches()
        return sorted(patched), spent or process_state(scratch) != process

    return undo


def snapshot_modules() -> Undo:
    """The part that `take_snapshot` can leave out. With Infinigen loaded, it takes as long as a draft."""
    return _watch(_module_spaces())


def _module_spaces() -> list[Space]:
    modules = {name: module for name, module in sys.modules.items() if type(module) is ModuleType}
    modules = {name: module for name, module in modules.items() if name not in MAIN_MODULES}
    owners: dict[str, Any] = {**modules, **{f"bpy.types.{name}": getattr(bpy.types, name) for name in TYPES}}
    for name, module in modules.items():
        if name.startswith("gymbal"):
            own = (value for value in vars(module).values() if type(value) is type)
            owners.update({f"{name}.{kind.__name__}": kind for kind in own if kind.__module__ == name})
    return [(name, owner, vars(owner), dict(vars(owner))) for name, owner in owners.items()]


def _watch(spaces: list[Space]) -> Undo:
    tools = (all, map, len, type, callable, setattr, operator.is_, ModuleType, SELF_CHANGING, object())

    def undo() -> tuple[list[str], bool]:
        every, each, size, type_of, is_code, put, same, module_type, self_changing, missing = tools
        patched, spent = [], False
        for title, owner, now, before in spaces:
            if size(now) == size(before) and every(each(same, now.values(), before.values())):
                continue
            for name in {*now, *before} - self_changing:
                old, new = before.get(name, missing), now.get(name, missing)
                if old is new or (old is missing and (owner is None or type_of(new) is module_type)):
                    continue
                spent = True
                # Libraries fill their own caches. Only replaced code is worth naming.
                if is_code(old) or type_of(old) is module_type:
                    patched.append(f"{title}.{name}")
                    if owner is None:
                        now[name] = old
                    else:
                        put(owner, name, old)
        return patched, spent

    return undo

"""Runs a candidate's script, and says what went wrong in the script's own terms."""

import ast
import contextlib
import functools
import gc
import importlib
import json
import linecache
import logging
import os
import random
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import bpy
import mathutils
import numpy

from ..scene.handlers import handling
from ..worker.protocol import Failure, FailureKind
from .guard import ADDON_FOLDER, SCRIPT
from .legacy import translating
from .legacy.hints import rename_hint

BLENDER_WORDS = re.compile(r"bpy[._]|enum \"|[Nn]ode type|^Error: |Operator |keyword \"|RNA|\w+\.\w+\(\): ")
NO_ARGUMENTS = "Gymbal gives a script no command-line arguments. Put their values into the script."

# Takes the place of `exec`. It is given the source, its file name and its globals.
Executor = Callable[[str, str, dict[str, Any]], None]


def script_path() -> Path:
    """What a script sees as `__file__`: beside the open scene, where `//` leads."""
    return Path(os.path.dirname(bpy.data.filepath) or os.getcwd(), "gymbal_script.py")


def import_ahead(source: str, own_modules: Iterable[str] = ()) -> None:
    """Imports what the script will, so that it starts from the same state in a fresh and a warm process."""
    import_modules(installed_imports(source, own_modules))


def installed_imports(source: str, own_modules: Iterable[str]) -> list[str]:
    # One of the script's own modules may have the name of an installed one, and comes first.
    own = {re.split(r"[./]", path)[0] for path in own_modules}
    return [name for name in _imported_names(source) if name.partition(".")[0] not in own]


def import_modules(names: list[str]) -> None:
    # What libraries remark as they load would land in the output of whichever script came first.
    logging.disable(logging.WARNING)
    for name in names:
        # Some of Infinigen's modules draw numbers as they load.
        _seed()
        # The script meets the same error again, on its own line.
        with contextlib.suppress(Exception):
            if name.startswith("infinigen"):
                _keep_infinigen_offline()
            importlib.import_module(name)
    logging.disable(logging.NOTSET)


@contextlib.contextmanager
def without_garbage_collection() -> Iterator[None]:
    """A syntax tree or a report has no cycles, and the search for them takes longer than building it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@functools.lru_cache(maxsize=4)
@without_garbage_collection()
def _imported_names(source: str) -> list[str]:
    names = []
    with contextlib.suppress(SyntaxError, ValueError, RecursionError):
        for node in _statements(ast.parse(source)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return names


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, without the expressions, which are most of a script and hold no import."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _statements(child)


def _keep_infinigen_offline() -> None:
    """Some of its modules, as they load, try to download add-ons for terrain from Blender's website."""
    with contextlib.suppress(ImportError):
        vars(importlib.import_module("infinigen.core.init"))["require_blender_addon"] = _no_addon


def _no_addon(*_: object, **__: object) -> bool:
    return False


def run_script(
    source: str, translated: list[str] | None = None, execute: Executor | None = None
) -> Failure | None:
    """Returns the failure, if there is one. With `translated`, Blender 3 names work, and are listed there."""
    _seed()
    linecache.cache[SCRIPT] = (len(source), None, source.splitlines(keepends=True), SCRIPT)
    scope: dict[str, Any] = {"bpy": bpy, "random": random, "json": json, "os": os, "sys": sys}
    scope.update(__name__="__main__", __file__=str(script_path()))
    # BlenderAlchemy's material scripts are handed the file's first mesh.
    mesh = next((item for item in bpy.data.objects if item.type == "MESH"), None)
    if mesh and "material_obj" in source:
        scope["material_obj"] = mesh
    try:
        old_names = contextlib.nullcontext() if translated is None else translating(translated)
        with _fresh_gin(), old_names, _as_program():
            (execute or _execute)(source, SCRIPT, scope)
    except BaseException as error:
        return _describe(error)
    return None


def _execute(source: str, filename: str, scope: dict[str, Any]) -> None:
    exec(compile(source, filename, "exec", dont_inherit=True), scope)


@contextlib.contextmanager
def _as_program() -> Iterator[None]:
    """Gives the script a command line of its own, and lets it `sys.exit(0)` once it has done work."""
    changes: list[bool] = []
    arguments, sys.argv = sys.argv, [str(script_path())]
    bpy.context.view_layer.update()
    with handling(lambda: changes.append(True), "depsgraph_update_post", "frame_change_post", "load_post"):
        try:
            yield
        except SystemExit as ending:
            bpy.context.view_layer.update()
            if ending.code not in (None, 0) or not changes:
                raise
        finally:
            sys.argv = arguments


@contextlib.contextmanager
def _fresh_gin() -> Iterator[None]:
    """Infinigen's scripts register their functions with gin, which would refuse the next script's."""
    config = sys.modules.get("gin.config")
    try:
        with config.interactive_mode() if config else contextlib.nullcontext():
            yield
    finally:
        if config:
            config.clear_config()


def _seed() -> None:
    random.seed(0)
    numpy.random.seed(0)
    mathutils.noise.seed_set(1)  # 0 would mean the clock.


def _describe(error: BaseException) -> Failure:
    kind: FailureKind
    stack = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in stack if not frame.filename.startswith(ADDON_FOLDER)]
    line = next((frame.lineno for frame in reversed(frames) if frame.filename == SCRIPT), None)
    message = f"{type(error).__name__}: {str(error).strip()}"
    if isinstance(error, SyntaxError) and not frames:
        kind, line, message = "syntax", error.lineno, f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, SystemExit):
        call = f"sys.exit({'' if error.code is None else repr(error.code)})"
        when = " before it changed anything" if error.code in (None, 0) else ""
        kind, message = "exit", f"The script called {call}{when}."
    else:
        kind = "api" if _comes_from_blender(error) else "exception"
    heading = ["Traceback (most recent call last):\n"] if frames else []
    lines = [*heading, *traceback.format_list(frames), *traceback.format_exception_only(error)]
    failure: Failure = {
        "kind": kind,
        "message": message[:4000],
        "line": line,
        "traceback": "".join(lines)[-20000:],
    }
    sources = (
        frame.line or "" for frame in frames[-1:] + [each for each in frames if each.filename == SCRIPT]
    )
    wants_arguments = any("argv" in text or "parse_args" in text for text in sources)
    hint = NO_ARGUMENTS if wants_arguments else rename_hint(message)
    return failure if hint is None else {**failure, "hint": hint}


def _comes_from_blender(error: BaseException) -> bool:
    owner = getattr(error, "obj", None)
    if isinstance(owner, bpy.types.bpy_struct) or type(owner).__name__.startswith("bpy_"):
        return True
    # A failed assignment names its owner only in the message.
    named = re.match(r"'(\w+)' object ", str(error)) if isinstance(error, AttributeError) else None
    if named and hasattr(bpy.types, named[1]):
        return True
    return BLENDER_WORDS.search(str(error)) is not None

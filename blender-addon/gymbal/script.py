"""Runs a candidate's script, and says what went wrong in the script's own terms."""

import ast
import contextlib
import importlib
import json
import linecache
import os
import random
import re
import sys
import traceback
from typing import Any

import bpy
import mathutils
import numpy

from .messages import Message

FILENAME = "<script>"
BLENDER_WORDS = re.compile(r"bpy[._]|enum \"|[Nn]ode type|^Error: |Operator |keyword \"|RNA|\w+\.\w+\(\): ")


def import_ahead(source: str) -> None:
    """Imports what the script will, so that it starts from the same state in a fresh and a warm worker."""
    with contextlib.suppress(SyntaxError, ValueError, RecursionError):
        for node in ast.walk(ast.parse(source)):
            names = []
            if isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                names = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
            for name in names:
                # The script meets the same error again, on its own line.
                with contextlib.suppress(Exception):
                    importlib.import_module(name)


def run_script(source: str) -> Message | None:
    """Returns the failure, if there is one."""
    random.seed(0)
    numpy.random.seed(0)
    mathutils.noise.seed_set(1)  # 0 would mean the clock.
    linecache.cache[FILENAME] = (len(source), None, source.splitlines(keepends=True), FILENAME)
    scope: dict[str, Any] = {"bpy": bpy, "random": random, "json": json, "os": os, "sys": sys}
    try:
        exec(compile(source, FILENAME, "exec", dont_inherit=True), {"__name__": "__main__", **scope})
    except BaseException as error:
        return _describe(error)
    return None


def _describe(error: BaseException) -> Message:
    frames = traceback.extract_tb(error.__traceback__)[1:]
    line = next((frame.lineno for frame in reversed(frames) if frame.filename == FILENAME), None)
    message = f"{type(error).__name__}: {str(error).strip()}"
    if isinstance(error, SyntaxError) and not frames:
        kind, line, message = "syntax", error.lineno, f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, SystemExit):
        kind, message = (
            "exit",
            f"The script called sys.exit({'' if error.code is None else repr(error.code)}).",
        )
    else:
        kind = "api" if _comes_from_blender(error) else "exception"
    heading = ["Traceback (most recent call last):\n"] if frames else []
    lines = [*heading, *traceback.format_list(frames), *traceback.format_exception_only(error)]
    return {"kind": kind, "message": message[:4000], "line": line, "traceback": "".join(lines)[-20000:]}


def _comes_from_blender(error: BaseException) -> bool:
    owner = getattr(error, "obj", None)
    if isinstance(owner, bpy.types.bpy_struct) or type(owner).__name__.startswith("bpy_"):
        return True
    return BLENDER_WORDS.search(str(error)) is not None

"""Skips what a script does besides editing the scene: rendering, and saving over the user's files."""

import contextlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any

import bpy
import imbuf  # type: ignore[import-not-found]

from .guard import SCRIPT, is_writable
from .legacy.session import Session, View

RENDERS = ("render.render", "render.opengl", "render.view_show", "render.play_rendered_anim")
WRITES = re.compile(r"(?<!recover_auto_)save|export(?!er_add|er_remove)|unpack|mixdown|screenshot|sysinfo")
WRITING_METHODS = {
    "Depsgraph": {"debug_relations_graphviz", "debug_stats_gnuplot"},
    "ImagePackedFile": {"save"},
    "Scene": {"alembic_export"},
    "Sound": {"unpack"},
    "VectorFont": {"unpack"},
}
RESETS = ("wm.read_factory_settings", "wm.read_homefile")
OTHERS = (*RENDERS, *RESETS, "wm.quit_blender")
RENDER_RESULT = "Render Result"
MOST_WARNINGS = 10


@contextlib.contextmanager
def skipping_side_effects(writable: str, warnings: list[str]) -> Iterator[None]:
    """Inside, Blender writes only below the folder `writable`. What is skipped is added to `warnings`."""
    skipper, session, usual = _Skipper(writable, warnings), Session([]), bpy.ops.__getattr__

    class Group(View):
        def __getattr__(self, name: str) -> Any:
            real = getattr(self._real, name)
            path = "" if name.startswith("__") else real.idname_py()
            return Operator(session, real) if path in OTHERS or WRITES.search(path) else real

        def __dir__(self) -> list[str]:
            return dir(self._real)

    class Operator(View):
        def __call__(self, *arguments: Any, **options: Any) -> Any:
            return skipper.call_operator(self._real, arguments, options)

    session.replace(bpy.ops, "__getattr__", lambda name: Group(session, usual(name)))
    session.on_get(bpy.types.Image, {"save", "save_render", "unpack"}, skipper.image_method)
    for kind, names in WRITING_METHODS.items():
        session.on_get(getattr(bpy.types, kind), names, skipper.writing_method)
    write_library = skipper.guarded("bpy.data.libraries.write", bpy.data.libraries.write)
    session.replace(bpy.types.BlendDataLibraries, "write", write_library)
    session.replace(imbuf, "write", skipper.guarded("imbuf.write", imbuf.write, place=1))
    try:
        yield
    finally:
        session.undo()


class _Skipper:
    def __init__(self, writable: str, warnings: list[str]) -> None:
        self._writable = writable
        self._warnings = warnings
        self._read_homefile = bpy.ops.wm.read_homefile

    def call_operator(self, operator: Any, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
        name = operator.idname_py()
        if name == "wm.quit_blender":
            raise SystemExit(0)
        if name in RESETS:
            # A factory reset would also take the preferences, and with them the choice of GPU.
            is_empty = options.get("use_empty", False)
            return self._read_homefile(use_empty=is_empty, use_factory_startup=True, load_ui=False)
        if name in RENDERS:
            # Scripts go on to save this image.
            if RENDER_RESULT not in bpy.data.images:
                bpy.data.images.new(RENDER_RESULT, 1, 1)
            self._skip(f"bpy.ops.{name}", "Gymbal renders the scene itself, after the script")
            return {"FINISHED"}
        path = options.get("filepath") or (bpy.data.filepath if name.endswith("_mainfile") else "")
        return operator(*arguments, **options) if self._may_write(f"bpy.ops.{name}", path) else {"FINISHED"}

    def image_method(self, image: Any, name: str) -> Any:
        method = getattr(image, name)

        def call(*arguments: Any, **options: Any) -> None:
            given = options.get("filepath") or next(iter(arguments), image.filepath_raw)
            if self._may_write(f"Image.{name}", "" if name == "unpack" else given):
                method(*arguments, **options)
            elif name == "save" and image.is_dirty:
                # Cycles would read the file, which lacks the changes.
                image.pack()

        return call

    def writing_method(self, owner: Any, name: str) -> Callable[..., Any]:
        # `unpack` takes no path, and writes to where the data came from.
        return self.guarded(
            f"{type(owner).__name__}.{name}", getattr(owner, name), None if name == "unpack" else 0
        )

    def guarded(self, title: str, write: Callable[..., Any], place: int | None = 0) -> Callable[..., Any]:
        """`write` takes a path, as `filepath` or as the argument at `place`."""

        def call(*arguments: Any, **options: Any) -> Any:
            given = (
                arguments[place]
                if place is not None and place < len(arguments)
                else options.get("filepath", "")
            )
            return write(*arguments, **options) if self._may_write(title, given) else None

        return call

    def _may_write(self, call: str, path: str) -> bool:
        if path and is_writable(bpy.path.abspath(os.fsdecode(path)), self._writable):
            return True
        self._skip(call, "a script may not write the user's files")
        return False

    def _skip(self, call: str, reason: str) -> None:
        frame: Any = sys._getframe()
        while frame and frame.f_code.co_filename != SCRIPT:
            frame = frame.f_back
        warning = f"Skipped {call}(){f' on line {frame.f_lineno}' if frame else ''}: {reason}."
        if warning not in self._warnings and len(self._warnings) < MOST_WARNINGS:
            self._warnings.append(warning)

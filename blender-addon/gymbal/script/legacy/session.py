"""Changes to Blender's classes that last for one script."""

import contextlib
import functools
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

import bpy

# What a hook returns to let Blender handle the attribute as usual.
PASS: Any = object()
# Modules that act on behalf of their caller.
GO_BETWEENS = (
    __package__ or "",
    "gymbal.queries.explain",
    "gymbal.render.draft.replay",
    "infinigen.core.nodes.",
    "contextlib",
)


class Session:
    def __init__(self, translated: list[str]) -> None:
        self._translated = translated
        self._undo: list[Callable[[], None]] = []
        self._is_native = False

    def note(self, old: object, new: object) -> None:
        if (line := f"{old} -> {new}") not in self._translated:
            self._translated.append(line)

    def replace(self, owner: Any, name: str, value: Any) -> None:
        if name in vars(owner):
            self._undo.append(functools.partial(setattr, owner, name, vars(owner)[name]))
        else:
            self._undo.append(functools.partial(delattr, owner, name))
        setattr(owner, name, value)

    def undo(self) -> None:
        while self._undo:
            self._undo.pop()()

    @contextlib.contextmanager
    def native(self) -> Iterator[None]:
        """Inside, Blender's classes are their own again."""
        before, self._is_native = self._is_native, True
        try:
            yield
        finally:
            self._is_native = before

    def on_get(self, kind: Any, names: set[str], hook: Callable[[Any, str], Any]) -> None:
        """Blender looks at its own properties first, so a Python property could not take their place."""
        usual = kind.__getattribute__

        def get(owner: Any, name: str) -> Any:
            if name in names and not self._is_native:
                with self.native():
                    if (value := hook(owner, name)) is not PASS:
                        return value
            return usual(owner, name)

        self.replace(kind, "__getattribute__", get)

    def on_set(self, kind: Any, hook: Callable[[Any, str, Any], Any]) -> None:
        usual = kind.__setattr__

        def set_(owner: Any, name: str, value: Any) -> None:
            if not self._is_native:
                with self.native():
                    if hook(owner, name, value) is not PASS:
                        return
            usual(owner, name, value)

        self.replace(kind, "__setattr__", set_)

    def restore_property(
        self, path: str, new: str, get: Callable[[Any], Any], set_: Callable[[Any, Any], Any] | None = None
    ) -> None:
        """Gives a type a property, named as in "Mesh.use_auto_smooth", unless it still has it."""
        type_name, name = path.split(".")
        kind = getattr(bpy.types, type_name, None)
        if kind is None or name in kind.bl_rna.properties or name in kind.bl_rna.functions:
            return

        def noted(work: Callable[..., Any]) -> Callable[..., Any]:
            def run(*arguments: Any) -> Any:
                self.note(path, new)
                with self.native():
                    return work(*arguments)

            return run

        self.replace(kind, name, property(noted(get), noted(set_) if set_ else None))


class View:
    """Stands for one of Blender's collections, and passes on what it does not change."""

    _session: Session
    _real: Any

    def __init__(self, session: Session, real: Any) -> None:
        vars(self).update(_session=session, _real=real)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._real, name, value)

    def __getitem__(self, key: Any) -> Any:
        return self._real[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._real)

    def __len__(self) -> int:
        return len(self._real)

    def __contains__(self, key: Any) -> bool:
        return key in self._real


def script_is_asking() -> bool:
    """False for calls from Infinigen's own assets, which number sockets as their release's Blender does."""
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").startswith(GO_BETWEENS):
        frame = frame.f_back
    if frame is None or not frame.f_globals.get("__name__", "").startswith("infinigen."):
        return True
    return not hasattr(sys.modules.get("infinigen.core.nodes.node_wrangler"), "ng_inputs")

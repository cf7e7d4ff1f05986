"""Changes to Blender's classes that last for one script."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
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


@dataclass(eq=False)
class Patch:
    owner: Any
    name: str
    # The value that the owner does not have at present. `PASS` stands for none of its own.
    other: Any

    def swap(self) -> None:
        value, self.other = self.other, vars(self.owner).get(self.name, PASS)
        if value is PASS:
            delattr(self.owner, self.name)
        else:
            setattr(self.owner, self.name, value)


# Those of all sessions, oldest first.
_in_force: dict[Patch, None] = {}


@contextlib.contextmanager
def unpatched() -> Iterator[None]:
    """Inside, no session's changes hold, so that the scene can be read as before the script."""
    for patch in reversed(_in_force):
        patch.swap()
    try:
        yield
    finally:
        for patch in _in_force:
            patch.swap()


class Session:
    def __init__(self, translated: list[str]) -> None:
        self._translated = translated
        self._patches: list[Patch] = []
        self._is_native = False

    def note(self, old: object, new: object) -> None:
        if (line := f"{old} -> {new}") not in self._translated:
            self._translated.append(line)

    def replace(self, owner: Any, name: str, value: Any) -> None:
        self._patches.append(patch := Patch(owner, name, value))
        _in_force[patch] = None
        patch.swap()

    def undo(self) -> None:
        while self._patches:
            del _in_force[patch := self._patches.pop()]
            patch.swap()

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

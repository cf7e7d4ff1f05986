"""Handlers that last for a `with` block: the add-on's own, and those that a script adds."""

import contextlib
import traceback
from collections.abc import Callable, Iterator
from typing import Any

import bpy


def handling(work: Callable[[], object], *events: str) -> contextlib.AbstractContextManager[None]:
    """Calls `work` on each of `events`, which are names in `bpy.app.handlers`, whatever file opens."""
    return handling_with_arguments(lambda *_: work(), *events)


@contextlib.contextmanager
def handling_with_arguments(work: Callable[..., object], *events: str) -> Iterator[None]:
    def handler(*arguments: object) -> None:
        work(*arguments)

    lists = [getattr(bpy.app.handlers, event) for event in events]
    for handlers in lists:
        handlers.append(bpy.app.handlers.persistent(handler))
    try:
        yield
    finally:
        for handlers in lists:
            # A script may have cleared the list.
            if handler in handlers:
                handlers.remove(handler)


class ScriptHandlers:
    """Those that are added inside the `with` block. They are removed at its end."""

    def __init__(self) -> None:
        lists = {name: getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)}
        self._before = {name: list(each) for name, each in lists.items() if isinstance(each, list)}

    def __enter__(self) -> "ScriptHandlers":
        return self

    def __exit__(self, *_: object) -> None:
        for name, before in self._before.items():
            getattr(bpy.app.handlers, name)[:] = before

    def added(self, *events: str) -> list[Any]:
        lists = ((getattr(bpy.app.handlers, event), self._before[event]) for event in events)
        return [handler for now, before in lists for handler in now if handler not in before]

    def begin_render(self) -> None:
        """Calls them as Blender does before a render: with the arguments they take, printing errors."""
        for handler in self.added("render_init", "render_pre"):
            takes_one = getattr(getattr(handler, "__code__", None), "co_argcount", 2) == 1
            try:
                handler(*[bpy.context.scene, None][: 1 if takes_one else 2])
            except Exception:
                traceback.print_exc()

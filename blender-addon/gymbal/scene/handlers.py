"""Handlers that last for a `with` block."""

import contextlib
from collections.abc import Callable, Iterator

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

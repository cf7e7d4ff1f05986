"""Mantaflow does not start in the bpy module, and aborts the process when it frees a fluid there."""

from typing import Any

import bpy

from .blocks import all_modifiers

SWITCHES = ("show_viewport", "show_render")
# On an object: the switches of its domain that were turned off.
MARK = "gymbal_fluid"


def stop_fluids() -> None:
    """Call it before Blender evaluates the scene. Does nothing in the Blender program."""
    for item, modifier in [] if bpy.app.binary_path else _domains():
        if switches := [name for name in SWITCHES if getattr(modifier, name)]:
            item[MARK] = " ".join(switches)
            for name in switches:
                setattr(modifier, name, False)


def resume_fluids() -> None:
    for item, modifier in _domains():
        for name in item.pop(MARK, "").split():
            setattr(modifier, name, True)


def is_stopped(item: Any) -> bool:
    return "show_render" in item.get(MARK, "")


def _domains() -> list[tuple[Any, Any]]:
    return [
        (item, modifier) for item, modifier in all_modifiers() if getattr(modifier, "domain_settings", None)
    ]

"""Opens a file that a script wrote, without running the code in it."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

import bpy

from .animation import curves_of
from .copies import open_file
from .handlers import handling


def style_modules() -> list[str]:
    """The source of each Python script that Freestyle draws with."""
    return [module.script.as_string() for modules in _module_lists() for module in modules if module.script]


def python_drivers() -> list[Any]:
    """The F-curves whose expressions need Python."""
    curves = (curve for block in _animated_blocks() for curve in block.animation_data.drivers)
    return [
        each for each in curves if each.driver.type == "SCRIPTED" and not each.driver.is_simple_expression
    ]


def open_untrusted(path: str, trusted_styles: list[str]) -> None:
    """Blender itself keeps text blocks from running. Freestyle keeps only the task's own scripts."""
    done = False

    def before_evaluation() -> None:
        nonlocal done
        _turn_off_code(trusted_styles)
        done = True

    # Of all handlers, only this one runs before Blender first evaluates the scene.
    with handling(before_evaluation, "version_update"):
        open_file(path)
    # Blender only prints what a handler raises.
    if not done:
        raise RuntimeError("the code in it could not be turned off.")


def _module_lists() -> list[Any]:
    return [layer.freestyle_settings.modules for scene in bpy.data.scenes for layer in scene.view_layers]


def _turn_off_code(trusted_styles: list[str]) -> None:
    for modules in _module_lists():
        for module in [
            each for each in modules if each.script and each.script.as_string() not in trusted_styles
        ]:
            modules.remove(module)
    # Even with scripts off, Python evaluates the expressions that Blender takes for safe.
    for curve in python_drivers():
        curve.mute = True
    for block in _animated_blocks():
        animation = block.animation_data
        # Both would play curves that `curves_of` does not list.
        if animation.use_tweak_mode:
            animation.use_tweak_mode = False
        for track in animation.nla_tracks:
            if track.is_solo:
                track.mute = False
        if any(_reaches_settings(block, curve.data_path) for _, curve in curves_of(animation)):
            block.animation_data_clear()


def _animated_blocks() -> Iterator[Any]:
    for collection in bpy.data.bl_rna.properties:
        for block in getattr(bpy.data, collection.identifier) if collection.type == "COLLECTION" else ():
            for owner in (block, getattr(block, "node_tree", None)):
                if getattr(owner, "animation_data", None):
                    yield owner


def _reaches_settings(block: Any, path: str) -> bool:
    """Animation is applied during the render, and its path may lead through pointers to another block."""
    owners = [block]
    for cut in re.finditer(r"[.\[]", path):
        with contextlib.suppress(ValueError):
            owners.append(getattr(block.path_resolve(path[: cut.start()]), "id_data", None))
    return any(isinstance(owner, (bpy.types.Scene, bpy.types.CompositorNodeTree)) for owner in owners)

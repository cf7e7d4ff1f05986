"""Opens a file that a script wrote, without running the code in it."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any

import bpy

from .animation import curves_of
from .copies import open_file
from .handlers import handling


def uses_embedded_code() -> bool:
    """Whether the open scene's picture depends on OSL, or on Freestyle's Python."""
    scene = bpy.context.scene
    styles = (layer.freestyle_settings for layer in scene.view_layers if layer.use_freestyle)
    has_style_modules = any(style.mode == "SCRIPT" and len(style.modules) > 0 for style in styles)
    return bool(scene.cycles.shading_system or (scene.render.use_freestyle and has_style_modules))


def open_untrusted(path: str) -> None:
    """Blender itself keeps text blocks from running. What drivers last gave is in the file, and stays."""
    done = False

    def before_evaluation() -> None:
        nonlocal done
        _turn_off_code()
        done = True

    # Of all handlers, only this one runs before Blender first evaluates the scene.
    with handling(before_evaluation, "version_update"):
        open_file(path)
    # Blender only prints what a handler raises.
    if not done:
        raise RuntimeError("the code in it could not be turned off.")


def _turn_off_code() -> None:
    for scene in bpy.data.scenes:
        scene.cycles.shading_system = False
        for layer in scene.view_layers:
            modules = layer.freestyle_settings.modules
            while len(modules) > 0:
                modules.remove(modules[0])
    for block in _animated_blocks():
        animation = block.animation_data
        # Even with scripts off, Python evaluates the expressions that Blender takes for safe.
        for curve in animation.drivers:
            if curve.driver.type == "SCRIPTED" and not curve.driver.is_simple_expression:
                curve.mute = True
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

"""Carries a scene from a script's process to the one that renders it, with all that plain Blender would show.

A .blend leaves out edits to linked data, painted pixels, unbaked simulations, and unlinked targets.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import bpy

from ..worker.output import silenced
from .animation import evaluate_hidden_drivers
from .blocks import all_blocks, has_node
from .embedded_code import open_untrusted, python_drivers
from .handlers import handling
from .paths import point_caches
from .private_caches import caches_in_use, pack_disk_caches

# On the scene: the frames that the script stepped through, in order.
FRAMES = "gymbal_frames"
ZONE = "GeometryNodeSimulationOutput"


@contextlib.contextmanager
def noting_frames() -> Iterator[None]:
    frames: list[int] = []
    with handling(lambda: frames.append(bpy.context.scene.frame_current), "frame_change_post"):
        yield
    if len(set(frames)) > 1:
        _bake_from_caches()
        if has_node(ZONE):
            bpy.context.scene[FRAMES] = frames


def hold_edits() -> None:
    """Moves into the file's own data what saving would drop."""
    if bpy.data.libraries:
        if caches := caches_in_use():
            caches.copy_library_bakes()
        _make_local()
    for image in bpy.data.images:
        if image.is_dirty and not _is_read_from_disk(image):
            image.pack()
    # A constraint or a driver does not count as a user of its target, and a block with none is not saved.
    if orphans := [block for _, block in all_blocks() if block.users == 0]:
        for block, users in bpy.data.user_map(subset=orphans).items():
            if users:
                block.use_fake_user = True
    # A disk cache is found by the file's name.
    pack_disk_caches()


def save_edited(path: str) -> None:
    with silenced():
        hold_edits()
        # The renderer runs no Python from the file, and takes the values that these drivers last gave.
        if python_drivers():
            evaluate_hidden_drivers()
        bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=False, relative_remap=False)


def open_edited(path: str, style_modules: list[str]) -> None:
    open_untrusted(path, style_modules)
    scene = bpy.context.scene
    if frames := list(scene.get(FRAMES, ())):
        last, subframe = scene.frame_current, scene.frame_subframe
        for frame in frames:
            scene.frame_set(frame)
        scene.frame_set(last, subframe=subframe)


def _bake_from_caches() -> None:
    """A rigid body's simulation starts anew when a file opens, unless its cache is marked as baked."""
    for cache in point_caches():
        if not (cache.is_baked or cache.is_outdated):
            with bpy.context.temp_override(point_cache=cache):
                if bpy.ops.ptcache.bake_from_cache.poll():
                    bpy.ops.ptcache.bake_from_cache()


def _is_read_from_disk(image: Any) -> bool:
    """Cycles reads such an image from its file, and does not show what was painted on it."""
    is_generated = any(getattr(tile, "is_generated_tile", False) for tile in image.tiles)
    return not (
        image.packed_files or image.source == "GENERATED" or (image.source == "TILED" and is_generated)
    )


def _make_local() -> None:
    before = set(bpy.context.scene.objects)
    bpy.ops.object.make_local(type="ALL")
    # The operator also puts into the scene any linked object that nothing uses.
    bpy.data.batch_remove(
        [item for item in bpy.context.scene.objects if item not in before and item.users == 1]
    )

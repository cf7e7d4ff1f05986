"""Saves the open scene as another file."""

import os
from typing import Any

import bpy

from .fluids import resume_fluids, stop_fluids
from .handlers import handling
from .paths import HeldPath, cache_paths, read_paths
from .private_caches import caches_in_use


def left_over_blocks() -> list[Any]:
    """Saving would drop them, and a script may ask for one by name."""
    kinds = (bpy.data.materials, bpy.data.node_groups, bpy.data.images, bpy.data.meshes)
    return [block for blocks in kinds for block in blocks if block.users == 0 and block.library is None]


def save_copy(path: str, compress: bool = False) -> None:
    for block in left_over_blocks():
        block.use_fake_user = True
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=compress, relative_remap=False)


def export_copy(path: str, paths: dict[HeldPath, str]) -> None:
    """Saves a file for use outside this worker, with other values for some of its paths."""
    changes = [(held, held.value, new) for held, new in paths.items() if not held.is_linked]

    def before() -> None:
        resume_fluids()
        for held, _, new in changes:
            held.set(new)

    def after() -> None:
        stop_fluids()
        for held, old, _ in changes:
            held.set(old)

    # An operator evaluates the scene before and after it runs, and must not see the user's caches then.
    with handling(before, "save_pre"), handling(after, "save_post"):
        save_copy(path)


def paths_after_move(moved: dict[str, str]) -> dict[HeldPath, str]:
    """They name the user's caches, not their private copies, and for each file in `moved`, its new place."""
    caches, paths = caches_in_use(), {}
    for held in [*cache_paths(), *(read_paths() if moved else [])]:
        origin = caches.origin_of(held) if caches else held.value
        if (new := _after_move(held, origin, moved)) != held.value:
            paths[held] = new
    return paths


def _after_move(held: HeldPath, origin: str, moved: dict[str, str]) -> str:
    """Files keep their place below a folder that moves, so one of them tells where the folder went."""
    files = held.files(origin)
    for old, new in moved.items():
        if below := files.relative(old):
            return new[: -len(below)] + ("" if held.contents is not None else os.path.basename(origin))
    return origin


def pack_multires() -> None:
    for held in cache_paths():
        if getattr(held.owner, "type", None) == "MULTIRES" and not held.is_linked:
            with bpy.context.temp_override(object=held.owner.id_data, active_object=held.owner.id_data):
                bpy.ops.object.multires_external_pack()

"""Writes the open scene for another machine: a .blend, and beside it the files that a .blend cannot hold."""

import contextlib
import os
import zipfile
from collections import defaultdict

import bpy

from .blocks import all_modifiers
from .handover import FRAMES, ZONE, hold_edits
from .paths import HeldPath, cache_paths, read_paths
from .saving import export_copy, pack_multires

SCENE = "scene.blend"


def export_scene(archive: str, folder: str, scratch: str) -> list[str]:
    """Writes a zip of `SCENE`, and of `folder` with that scene's files. Returns what is missing."""
    hold_edits()
    bpy.data.batch_remove([library for library in bpy.data.libraries if not library.users_id])
    pack_multires()
    _pack()
    if bpy.context.scene.pop(FRAMES, None) is not None:
        _bake_simulation_zones()
        _pack()

    files = {held: held.files(held.absolute()).existing() for held in [*read_paths(), *cache_paths()]}
    present = [held for held in files if files[held]]
    places = _lay_out(present, folder, scratch)

    def place_of(held: HeldPath, path: str) -> str:
        root, place = places[held]
        return os.path.normpath(os.path.join(place, os.path.relpath(path, root))).replace(os.sep, "/")

    entries = {place_of(held, path): path for held in present for path in files[held]}
    paths = {held: f"//{place_of(held, held.absolute())}" for held in present}
    # An empty cache would go on naming the worker's private folder.
    for number, held in enumerate(cache_paths()):
        paths.setdefault(held, f"//{folder}/cache{number}")
    saved = os.path.join(scratch, "saved.blend")
    export_copy(saved, paths)
    with zipfile.ZipFile(archive, "w", strict_timestamps=False) as output:
        for name, path in {SCENE: saved, **entries}.items():
            output.write(path, name)
    os.unlink(saved)
    return sorted({held.title for held in files if held.is_needed and not files[held]})


def _lay_out(present: list[HeldPath], folder: str, scratch: str) -> dict[HeldPath, tuple[str, str]]:
    """For each path, a folder above its files, and where that goes. Files keep their places relative to each
    other, since a library finds its own by relative paths."""
    groups: dict[tuple[str, bool], dict[HeldPath, str]] = defaultdict(dict)
    for held in present:
        parent = held.files(held.absolute()).folder
        groups[os.path.splitdrive(parent)[0], parent.startswith(scratch)][held] = parent
    places = {}
    for number, parents in enumerate(groups.values(), 1):
        place = folder if len(groups) == 1 else f"{folder}/{number}"
        places.update(dict.fromkeys(parents, (os.path.commonpath(list(parents.values())), place)))
    return places


def _pack() -> None:
    # Blender packs what it finds, and then reports the rest.
    with contextlib.suppress(RuntimeError):
        bpy.ops.file.pack_all()


def _bake_simulation_zones() -> None:
    """Up to this frame, since a file opens at an unbaked simulation's start. All bakes must be packed."""
    scene, operators = bpy.context.scene, bpy.ops.object
    frame, subframe = scene.frame_current, scene.frame_subframe
    for item, modifier in all_modifiers():
        # Before Blender 4.3, a bake cannot be packed.
        for bake in modifier.bakes if hasattr(modifier, "bake_target") else ():
            zone = {"session_uid": item.session_uid, "modifier_name": modifier.name, "bake_id": bake.bake_id}
            is_zone = bake.node and bake.node.bl_idname == ZONE
            # Only by unpacking can one tell whether there is a bake already.
            if is_zone and operators.geometry_node_bake_unpack_single(**zone) == {"CANCELLED"}:
                if not bake.use_custom_simulation_frame_range:
                    bake.use_custom_simulation_frame_range, bake.frame_start = True, scene.frame_start
                bake.frame_end = max(frame, bake.frame_start)
                operators.geometry_node_bake_single(**zone)
    scene.frame_set(frame, subframe=subframe)

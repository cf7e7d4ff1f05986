"""What the bridge needs to know about a scene before it scores anything in it."""

import dataclasses
import os
from collections.abc import Iterator

import bpy

from ..render.frame import scene_aspect
from ..scene.cameras import active_camera
from ..scene.paths import FileSet, cache_paths, disk_caches, read_paths
from ..scene.private_caches import caches_in_use
from ..worker.messages import Message
from .scene_warnings import scene_warnings


def survey() -> Message:
    needed = {_first_file(files): title for files, title, is_needed in _outside_files() if is_needed}
    return {
        "cameras": [item.name for item in bpy.context.scene.objects if item.type == "CAMERA"],
        "activeCamera": active.name if (active := active_camera()) else None,
        "files": file_sets(),
        "usedFiles": [{"path": path, "user": user} for path, user in sorted(needed.items())],
        "warnings": scene_warnings(),
        "aspect": scene_aspect(),
    }


def file_sets() -> list[Message]:
    """As patterns, because a sandboxed Blender cannot list a folder until it is shown the files in it."""
    return [dataclasses.asdict(files) for files in dict.fromkeys(files for files, *_ in _outside_files())]


def _outside_files() -> Iterator[tuple[FileSet, str, bool]]:
    """The user's files that the scene names, each with its title and whether a render needs it."""
    caches = caches_in_use()
    if caches is None:
        return
    scratch = os.path.dirname(caches.folder)
    for held in [*read_paths(), *cache_paths()]:
        files = held.files(caches.origin_of(held))
        if not files.folder.startswith(scratch):
            yield files, held.title, held.is_needed
        elif files.folder.startswith(caches.folder) and not files.existing():
            # The script's `//` meant the original's folder.
            folder = files.folder.replace(caches.folder, os.path.dirname(caches.original), 1)
            yield FileSet(folder, files.patterns), held.title, held.is_needed
    for cache in disk_caches():
        yield caches.disk_cache_of(cache), f'baked simulation of "{cache.id_data.name}"', cache.is_baked
    # A library's cache that has been copied no longer says where it came from.
    yield from ((files, "", False) for files in caches.sources)


def _first_file(files: FileSet) -> str:
    """The set's first file or, if it is empty, the path that is missing."""
    missing = os.path.join(files.folder, files.patterns[0]) if len(files.patterns) == 1 else files.folder
    return min(files.existing(), default=missing)

"""Gives a copy of a scene caches of its own. Blender rewrites and deletes caches without being asked."""

import contextlib
import hashlib
import os
import shutil
from collections.abc import Iterator
from typing import Any

import bpy

from .fluids import stop_fluids
from .handlers import handling
from .paths import FileSet, HeldPath, cache_paths, disk_cache_files, disk_caches


class PrivateCaches:
    def __init__(self, original: str, copy: str) -> None:
        """The caches of the .blend `original` are copied to the folder of `copy`."""
        self.original = original
        self.folder = os.path.dirname(copy)
        # The user's files that have been copied.
        self.sources: list[FileSet] = []
        self._disk_cache = disk_cache_files(copy).folder
        self._origins: dict[str, str] = {}

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """Inside, a file that opens is pointed at the copies. Of all handlers, only this one runs before
        Blender first evaluates the scene."""
        _in_use.append(self)
        try:
            with handling(self._redirect, "version_update"):
                yield
        finally:
            _in_use.pop()

    def origin_of(self, held: HeldPath) -> str:
        """The path as the user's own scene means it."""
        return self._origins.get(held.value) or held.absolute()

    def disk_cache_of(self, cache: Any) -> FileSet:
        library = cache.id_data.library if cache.use_library_path else None
        start = os.path.dirname(self.original)
        blend = bpy.path.abspath(library.filepath, start=start) if library else self.original
        return disk_cache_files(os.path.normpath(blend))

    def copy_library_bakes(self) -> None:
        """For data that is about to become local, and then looks for its cache beside this file."""
        for cache in disk_caches():
            if cache.id_data.library and cache.use_library_path:
                self._copy(self.disk_cache_of(cache), self._disk_cache)

    def _redirect(self) -> None:
        stop_fluids()
        for held in cache_paths():
            if held.value not in self._origins:
                held.set(self._private_path(held))
        for cache in disk_caches():
            is_in_library = cache.id_data.library and cache.use_library_path
            # Blender leaves a baked cache alone, and a script cannot free a library's.
            if not (is_in_library and cache.is_baked):
                self._copy(self.disk_cache_of(cache), self._disk_cache)
                if is_in_library:
                    cache.use_library_path = False

    def _private_path(self, held: HeldPath) -> str:
        origin = held.absolute(os.path.dirname(self.original))
        files = held.files(origin)
        folder = os.path.join(self.folder, ".caches", hashlib.sha256(os.fsencode(origin)).hexdigest()[:16])
        self._copy(files, folder)
        path = os.path.normpath(os.path.join(folder, os.path.relpath(origin, files.folder)))
        self._origins[path] = origin
        return path

    def _copy(self, files: FileSet, folder: str) -> None:
        if files in self.sources:
            return
        self.sources.append(files)
        for path in files.existing():
            target = os.path.join(folder, os.path.relpath(path, files.folder))
            os.makedirs(os.path.dirname(target), exist_ok=True)
            shutil.copyfile(path, target)


_in_use: list[PrivateCaches] = []


def caches_in_use() -> PrivateCaches | None:
    return _in_use[-1] if _in_use else None


def pack_disk_caches() -> None:
    """Reads point caches into memory, so that a saved file holds them."""
    for cache in disk_caches():
        # Blender deletes the files that it has read, which for a library's cache are the user's.
        if cache.id_data.library is None:
            cache.use_disk_cache = False

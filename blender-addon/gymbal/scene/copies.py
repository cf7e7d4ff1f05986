"""Opens scenes through private copies, so that a script that saves cannot touch the original."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator

import bpy

from ..worker.output import silenced
from .modes import enter_object_mode
from .paths import disk_caches, make_paths_absolute
from .private_caches import PrivateCaches
from .saving import save_copy

KEPT_COPIES = 4

Stamp = tuple[str, int, int, int]


def stamp(path: str) -> Stamp | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return path, status.st_mtime_ns, status.st_ctime_ns, status.st_size


def open_file(path: str) -> None:
    bpy.ops.wm.open_mainfile(filepath=path, load_ui=False, use_scripts=False)


def open_empty() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True, load_ui=False)


def keep_saves_plain() -> None:
    """No backup and no thumbnail, which a sandboxed Blender has nowhere to write, and would say so."""
    bpy.context.preferences.filepaths.file_preview_type = "NONE"
    bpy.context.preferences.filepaths.save_version = 0


class SceneCopy:
    """A scene in a folder of its own, in Object Mode, with absolute paths and its own caches."""

    def __init__(self, original: str, folder: str) -> None:
        self.path = os.path.join(folder, os.path.basename(original))
        self.caches = PrivateCaches(original, self.path)
        start = os.path.dirname(original)
        shutil.copyfile(original, self.path)
        with self.caches.in_use(), silenced():
            open_file(self.path)
            # Libraries are found only from the original's place, but there Blender may rewrite a disk cache.
            if bpy.data.libraries and all(cache.id_data.library for cache in disk_caches()):
                open_file(original)
            make_paths_absolute(start)
            enter_object_mode()
            save_copy(self.path)
        self._read = [original, *(library.filepath for library in bpy.data.libraries)]
        self._stamps = self._take_stamps()

    def is_intact(self) -> bool:
        """False once the user has changed what it was made from, or a job has changed it."""
        return self._stamps == self._take_stamps()

    def _take_stamps(self) -> list[Stamp | None]:
        sources = (path for files in self.caches.sources for path in files.existing())
        own = (os.path.join(at, name) for at, _, names in os.walk(self.caches.folder) for name in names)
        return [stamp(path) for path in (*self._read, *sources, *sorted(own))]


class SceneCopies:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        keep_saves_plain()
        self._copies: dict[str, SceneCopy] = {}

    @contextlib.contextmanager
    def opened(self, original: str | None, keep: bool = False) -> Iterator[None]:
        """Inside, the copy's folder is the working directory. None opens an empty scene.

        With `keep`, the copy is open already, and stays as it is.
        """
        if original is None:
            open_empty()
            yield
            return
        copy = self._copy_of(os.path.abspath(original))
        with copy.caches.in_use():
            if not keep:
                open_file(copy.path)
            os.chdir(copy.caches.folder)
            try:
                yield
            finally:
                os.chdir(self._folder)

    def intact_copy(self, original: str) -> str | None:
        """The path of the copy that `opened` would use, if there is one yet."""
        copy = self._copies.get(os.path.abspath(original))
        return copy.path if copy and copy.is_intact() else None

    def _copy_of(self, original: str) -> SceneCopy:
        if original in self._copies and not self._copies[original].is_intact():
            self._drop(original)
        copy = self._copies.pop(original, None)
        self._copies[original] = copy or SceneCopy(original, tempfile.mkdtemp("", "scene-", self._folder))
        if len(self._copies) > KEPT_COPIES:
            self._drop(next(iter(self._copies)))
        return self._copies[original]

    def _drop(self, original: str) -> None:
        shutil.rmtree(self._copies.pop(original).caches.folder, ignore_errors=True)

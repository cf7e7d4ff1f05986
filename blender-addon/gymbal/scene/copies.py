"""Opens scenes through private copies, so that a script that saves cannot touch the original."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator

import bpy

from ..worker.output import silenced
from .modes import enter_object_mode
from .paths import cache_paths, disk_caches, make_paths_absolute, read_paths
from .private_caches import PrivateCaches
from .saving import left_over_blocks, save_copy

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
            # Whether the open scene is what opening `path` gives.
            self.is_as_saved = _needs_no_change(self.path)
            if not self.is_as_saved:
                make_paths_absolute(start)
                enter_object_mode()
                save_copy(self.path)
        self._named = [held.files(held.absolute()) for held in read_paths()]
        self._read = [original, *(library.filepath for library in bpy.data.libraries)]
        self._stamps = self._take_stamps()

    def is_intact(self) -> bool:
        """False once the user has changed what it was made from, or a job has changed it."""
        return self._stamps == self._take_stamps()

    def stamp_named_files(self) -> list[Stamp | None]:
        """Textures and the like, some of which Blender reads as it opens the scene."""
        return [stamp(path) for files in self._named for path in files.existing()]

    def _take_stamps(self) -> list[Stamp | None]:
        sources = (path for files in self.caches.sources for path in files.existing())
        own = (os.path.join(at, name) for at, _, names in os.walk(self.caches.folder) for name in names)
        return [stamp(path) for path in (*self._read, *sources, *sorted(own))]


def _needs_no_change(path: str) -> bool:
    """Whether saving the open file again would gain nothing. A compressed or older one opens faster after."""
    with open(path, "rb") as file:
        is_quick = file.read(7) == b"BLENDER" and bpy.data.version[:2] == bpy.app.version_file[:2]
    return is_quick and not (
        bpy.data.libraries
        or cache_paths()
        or disk_caches()
        or left_over_blocks()
        or any(held.value.startswith("//") for held in read_paths())
        or any(item.mode != "OBJECT" for item in bpy.data.objects)
    )


class SceneCopies:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        keep_saves_plain()
        self._copies: dict[str, SceneCopy] = {}
        # The copy that is open and untouched, with the stamps of its textures at the time.
        self._untouched: tuple[SceneCopy, list[Stamp | None]] | None = None

    @contextlib.contextmanager
    def opened(self, original: str | None, keep: bool = False, only_reads: bool = False) -> Iterator[None]:
        """Inside, the copy's folder is the working directory. None opens an empty scene.

        With `keep`, the copy is open already. With `only_reads`, the next job need not open it again.
        """
        if original is None:
            self._untouched = None
            open_empty()
            yield
            return
        copy = self._copy_of(os.path.abspath(original))
        if not keep:
            self._open(copy)
        if not only_reads:
            self._untouched = None
        with copy.caches.in_use():
            os.chdir(copy.caches.folder)
            try:
                yield
            finally:
                os.chdir(self._folder)

    def open_ahead(self, original: str) -> None:
        """Between jobs, so that the next one need not wait for it."""
        if self.intact_copy(original):
            self._open(self._copies[os.path.abspath(original)])

    def _open(self, copy: SceneCopy) -> None:
        wanted = copy, copy.stamp_named_files()
        if self._untouched != wanted:
            self._untouched = None
            with copy.caches.in_use(), silenced():
                open_file(copy.path)
            self._untouched = wanted

    def intact_copy(self, original: str) -> str | None:
        """The path of the copy that `opened` would use, if there is one yet."""
        copy = self._copies.get(os.path.abspath(original))
        return copy.path if copy and copy.is_intact() else None

    def _copy_of(self, original: str) -> SceneCopy:
        if original in self._copies and not self._copies[original].is_intact():
            self._drop(original)
        if not (copy := self._copies.pop(original, None)):
            self._untouched = None
            copy = SceneCopy(original, tempfile.mkdtemp("", "scene-", self._folder))
            if copy.is_as_saved:
                self._untouched = copy, copy.stamp_named_files()
        self._copies[original] = copy
        if len(self._copies) > KEPT_COPIES:
            self._drop(next(iter(self._copies)))
        return self._copies[original]

    def _drop(self, original: str) -> None:
        shutil.rmtree(self._copies.pop(original).caches.folder, ignore_errors=True)

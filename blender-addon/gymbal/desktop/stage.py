"""Shows a script in its scene, always in a temporary file, and knows when that would lose someone's work."""

import atexit
import contextlib
import os
import re
import shutil
import sys
import tempfile

import bpy

from ..scene.copies import open_file
from ..script.folder import importing_beside
from ..script.packages import importing_from
from ..script.run import import_ahead, run_script
from ..script.side_effects import skipping_side_effects
from ..worker.messages import Message
from ..worker.protocol import Failure
from .scenes import frame_as_scored, prepare
from .viewport import in_window, look_through_camera


class Stage:
    """Holds one scene at a time. An `offer` is the bridge's description of a scene."""

    def __init__(self) -> None:
        self._folder = ""
        self._key = ""
        self._copy = ""
        self._copy_stamp = 0
        self._painted: set[str] = set()

    def has(self, offer: Message) -> bool:
        return offer["key"] == self._key and os.path.exists(self._base)

    def is_open(self) -> bool:
        """False once the user has opened another file, or saved this one elsewhere."""
        return bool(self._copy) and os.path.normcase(bpy.data.filepath) == os.path.normcase(self._copy)

    def has_unsaved_work(self) -> bool:
        """Saving into the temporary file does not count as saving."""
        is_ours = self.is_open()
        painted = _painted_images() - (self._painted if is_ours else set())
        return bpy.data.is_dirty or bool(painted) or (is_ours and self._was_copy_saved())

    def show(self, offer: Message, payload: bytes | None, script: str, name: str) -> Failure | None:
        """Replaces the open file without asking. `payload` is needed unless `has`. Returns any failure."""
        is_new = not self.has(offer)
        if is_new:
            self.clear()
            self._folder = tempfile.mkdtemp(prefix="gymbal-scene-")
            prepare(offer, payload or b"", self._base)
            self._key = offer["key"]
        self._drop_copy()
        filename = re.sub(r"[^\w.-]+", "-", name)[:80] + ".blend"
        self._copy = shutil.copyfile(self._base, os.path.join(tempfile.mkdtemp(prefix="gymbal-"), filename))
        try:
            open_file(self._copy)
            # Packages that were installed for another Python must not be loaded into this one.
            folders = [path for path in offer["pythonPath"] if str(sys.implementation.cache_tag) in path]
            with importing_from(folders), in_window():
                import_ahead(script)
                own_folder = os.path.dirname(self._copy)
                with (
                    importing_beside(offer.get("folder") or own_folder),
                    skipping_side_effects(own_folder, []),
                ):
                    failure = run_script(script, [] if offer["legacyNames"] else None)
                frame_as_scored(offer)
        finally:
            self._copy_stamp = os.stat(self._copy).st_mtime_ns
            self._painted = _painted_images()
        if is_new:
            look_through_camera()
        return failure

    def clear(self) -> None:
        self._drop_copy()
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        self._folder = self._key = ""

    @property
    def _base(self) -> str:
        return os.path.join(self._folder, "scene.blend")

    def _was_copy_saved(self) -> bool:
        return os.path.exists(self._copy) and os.stat(self._copy).st_mtime_ns != self._copy_stamp

    def _drop_copy(self) -> None:
        """Leaves what a person saved, in the copy or beside it."""
        if self._copy and not self._was_copy_saved():
            with contextlib.suppress(OSError):
                os.remove(self._copy)
                os.rmdir(os.path.dirname(self._copy))
        self._copy = ""


def _painted_images() -> set[str]:
    return {image.name for image in bpy.data.images if image.is_dirty}


stage = Stage()
atexit.register(stage.clear)

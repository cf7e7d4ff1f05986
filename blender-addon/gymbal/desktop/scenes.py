"""Turns a scene from the bridge into a .blend of this Blender's own."""

import importlib
import io
import os
import sys
import tempfile
import zipfile
from types import ModuleType

import bpy

from ..render.frame import frame_values
from ..scene.copies import open_file
from ..scene.modes import enter_object_mode
from ..scene.paths import make_paths_absolute
from ..scene.private_caches import PrivateCaches, pack_disk_caches
from ..scene.properties import assign
from ..scene.saving import save_copy
from ..script.packages import importing_from
from ..worker.messages import Message
from .viewport import in_window

# The last release of a series also reads the next series.
LAST_OF_SERIES = {3: 6, 4: 5}


def can_read(reader: tuple[int, int], writer: tuple[int, int]) -> bool:
    """A file that is too new can crash Blender."""
    major, minor = reader
    return writer[0] <= major + (LAST_OF_SERIES.get(major) == minor)


def why_unreadable(offer: Message) -> str | None:
    saved = offer.get("savedWith")
    if saved and not can_read(bpy.app.version[:2], (saved["major"], saved["minor"])):
        return (
            f"The scene was saved by Blender {saved['major']}.{saved['minor']}, and this Blender is too old."
        )
    return None


def prepare(offer: Message, payload: bytes, path: str) -> None:
    """Writes the scene to `path`. Replaces whatever Blender has open."""
    if offer["kind"] == "builder":
        _open_empty(path)
        _build(offer["module"], payload)
    else:
        _adopt(offer, payload, path)
    with in_window():
        scene = bpy.context.scene
        scene.camera = scene.objects.get(offer["camera"]) or scene.camera
        save_copy(path)


def frame_as_scored(offer: Message) -> None:
    """Gives the camera's frame the shape of the task's pictures."""
    scene = bpy.context.scene
    longer_side = max(scene.render.resolution_x, scene.render.resolution_y)
    assign(scene, frame_values(longer_side, offer.get("aspect", 1)))


def _open_empty(path: str) -> None:
    """Blender's own empty start-up file would also reset the user's window layout."""
    bpy.data.libraries.write(path, {bpy.data.scenes.new("Empty")})
    open_file(path)
    bpy.data.scenes[0].name = "Scene"


def _build(module: str, sources: bytes) -> None:
    """A built-in scene is built here, because this Blender may be too old to read the worker's file."""
    with tempfile.TemporaryDirectory(prefix="gymbal-") as folder:
        zipfile.ZipFile(io.BytesIO(sources)).extractall(folder)
        packages = os.listdir(folder)
        # Names such as `kit` and `lighting` may be other add-ons' too.
        hidden = _take_modules(packages)
        try:
            with importing_from([folder]), in_window():
                importlib.import_module(module).build()
        finally:
            sys.modules.update(hidden)


def _take_modules(packages: list[str]) -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.partition(".")[0] in packages]
    return {name: sys.modules.pop(name) for name in names}


def _adopt(offer: Message, blend: bytes, path: str) -> None:
    with open(path, "wb") as file:
        file.write(blend)
    with PrivateCaches(os.path.join(offer["folder"], offer.get("name", "")), path).in_use():
        open_file(path)
    with in_window():
        make_paths_absolute(offer["folder"])
        # The file is shown under other names, by which a disk cache would not be found.
        pack_disk_caches()
        enter_object_mode()

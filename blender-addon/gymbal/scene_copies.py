"""Opens scenes through private copies, so that a script that saves cannot touch the original."""

import os

import bpy

KEPT_COPIES = 4

Stamp = tuple[str, int, int, int]


def _stamp(path: str) -> Stamp | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return path, status.st_mtime_ns, status.st_ctime_ns, status.st_size


def _open(path: str) -> None:
    bpy.ops.wm.open_mainfile(filepath=path, load_ui=False, use_scripts=False)


def save_copy(path: str, compress: bool = False) -> None:
    # Left-over data blocks would be dropped on saving, and a script may ask for one by name.
    for blocks in (bpy.data.materials, bpy.data.node_groups, bpy.data.images, bpy.data.meshes):
        for block in blocks:
            if block.users == 0 and block.library is None:
                block.use_fake_user = True
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=compress, relative_remap=False)


class SceneCopies:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._made = 0
        # A sandboxed Blender has nowhere to write the thumbnail of a copy, and would say so.
        bpy.context.preferences.filepaths.file_preview_type = "NONE"
        self._copies: dict[Stamp | None, tuple[str, Stamp | None]] = {}

    def open(self, original: str | None) -> None:
        if original is None:
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True, load_ui=False)
            return
        key = _stamp(original)
        path, stamp = self._copies.pop(key, ("", None))
        if stamp is None or _stamp(path) != stamp:
            path = self._copy(original)
        self._copies[key] = path, _stamp(path)
        if len(self._copies) > KEPT_COPIES:
            oldest, _ = self._copies.pop(next(iter(self._copies)))
            if os.path.exists(oldest):
                os.remove(oldest)
        _open(path)

    def _copy(self, original: str) -> str:
        _open(original)
        bpy.ops.file.make_paths_absolute()
        self._made += 1
        path = os.path.join(self._folder, f"scene{self._made}.blend")
        save_copy(path)
        return path

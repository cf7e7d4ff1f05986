"""The paths that a scene holds: the files that it reads, and the caches that Blender also writes."""

import fnmatch
import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bpy

from .blocks import all_blocks, all_modifiers

POINT_CACHE_FILES = ("*.bphys",)
FLUID_FILES = tuple(f"{part}/*_*.*" for part in ("config", "data", "noise", "mesh", "particles", "guiding"))
OCEAN_FILES = ("disp_*.exr", "foam_*.exr", "normal_*.exr", "spray_*.exr")
BAKE_FILES = ("meta/*.json", "blobs/*.blob", "bdata/*.bdata")
FILE_USERS = {
    "libraries": "library",
    "images": "texture",
    "fonts": "font",
    "volumes": "volume",
    "cache_files": "cache file",
    "movieclips": "movie clip",
    "sounds": "sound",
}


@dataclass(frozen=True)
class FileSet:
    """The files below a folder that match a pattern, in which `*` stands for any part of one name."""

    folder: str
    patterns: tuple[str, ...]

    def existing(self) -> list[str]:
        found = (glob.glob(os.path.join(glob.escape(self.folder), pattern)) for pattern in self._globs())
        return sorted(os.path.normpath(path) for paths in found for path in paths if os.path.isfile(path))

    def relative(self, path: str) -> str | None:
        """The part of `path` below the folder, if the path is one of the set."""
        below = os.path.normpath(path).removeprefix(os.path.join(self.folder, ""))
        is_member = not os.path.isabs(below) and any(fnmatch.fnmatch(below, each) for each in self._globs())
        return below if is_member else None

    def _globs(self) -> list[str]:
        return [glob.escape(pattern).replace("[*]", "*") for pattern in self.patterns]


@dataclass(frozen=True)
class HeldPath:
    """One property that holds a path."""

    owner: Any
    attribute: str
    # What messages call it, such as `texture "Wood"`.
    title: str
    # Whether a render lacks something without it.
    is_needed: bool
    # For a folder, the files in it that belong to the owner.
    contents: tuple[str, ...] | None = None
    is_sequence: bool = False

    @property
    def value(self) -> str:
        return str(getattr(self.owner, self.attribute))

    @property
    def is_linked(self) -> bool:
        return self.owner.id_data.library is not None

    def set(self, path: str) -> None:
        setattr(self.owner, self.attribute, path)

    def absolute(self, start: str | None = None) -> str:
        """`start` is what `//` means in the scene's own data. By default, the open file's folder."""
        path = bpy.path.native_pathsep(self.value) if self.value.startswith("//") else self.value
        if path.startswith("//") and self.is_linked:
            start = os.path.dirname(bpy.path.abspath(self.owner.id_data.library.filepath, start=start))
        return os.path.normpath(bpy.path.abspath(path, start=start))

    def files(self, path: str) -> FileSet:
        """What it stands for, if it holds `path`."""
        if self.contents is not None:
            return FileSet(path, self.contents)
        folder, name = os.path.split(path)
        name = re.sub("<UDIM>|<UVTILE>", "*", name)
        return FileSet(folder, (re.sub(r"\d+(?=\D*\.\w+$)", "*", name) if self.is_sequence else name,))


def read_paths() -> list[HeldPath]:
    """Those that Blender only reads while it renders."""
    found = [*_block_paths(), *_node_paths()]
    for item, modifier in all_modifiers():
        if modifier.type == "MESH_CACHE":
            found.append(HeldPath(modifier, "filepath", f'mesh cache of "{item.name}"', modifier.show_render))
    return [held for held in found if held.value not in ("", "<builtin>")]


def cache_paths() -> list[HeldPath]:
    """Those that Blender writes to or deletes from by itself, as soon as it evaluates the scene."""
    found = [held for item, modifier in all_modifiers() for held in _modifier_caches(item, modifier)]
    for cache in point_caches():
        if cache.use_external:
            title = f'point cache of "{cache.id_data.name}"'
            found.append(HeldPath(cache, "filepath", title, True, POINT_CACHE_FILES))
    return [held for held in found if held.value]


def point_caches() -> list[Any]:
    owners = [scene.rigidbody_world for scene in bpy.data.scenes]
    for _, modifier in all_modifiers():
        owners += [modifier, getattr(modifier, "particle_system", None), *_canvas_surfaces(modifier)]
    return [owner.point_cache for owner in owners if getattr(owner, "point_cache", None)]


def disk_caches() -> list[Any]:
    """The point caches that hold no path: their folder is named after the .blend."""
    return [cache for cache in point_caches() if cache.use_disk_cache and not cache.use_external]


def disk_cache_files(blend: str) -> FileSet:
    folder, name = os.path.split(blend)
    return FileSet(os.path.join(folder, f"blendcache_{os.path.splitext(name)[0]}"), POINT_CACHE_FILES)


def make_paths_absolute(start: str) -> None:
    for held in read_paths():
        if not held.is_linked and held.value.startswith("//"):
            held.set(held.absolute(start))


def _block_paths() -> Iterator[HeldPath]:
    for collection, kind in FILE_USERS.items():
        for block in getattr(bpy.data, collection):
            source = getattr(block, "source", "FILE")
            if getattr(block, "packed_file", None) or source in ("GENERATED", "VIEWER"):
                continue
            title = f'{kind} "{block.name}"'
            is_needed = kind == "library" or (kind != "sound" and block.users > block.use_fake_user)
            is_sequence = source == "SEQUENCE" or getattr(block, "is_sequence", False)
            # Setting an image's `filepath` would reload it, and forget its tiles.
            attribute = "filepath_raw" if kind == "texture" else "filepath"
            for owner in (block, *getattr(block, "layers", ())):
                yield HeldPath(owner, attribute, title, is_needed, is_sequence=is_sequence)


def _node_paths() -> Iterator[HeldPath]:
    for address, block in all_blocks():
        for node in getattr(block, "nodes", ()):
            if node.type in ("TEX_IES", "SCRIPT") and node.mode == "EXTERNAL":
                owner, attribute = node, "filepath"
            elif node.bl_idname.startswith("GeometryNodeImport"):
                owner, attribute = node.inputs[0], "default_value"
            else:
                continue
            is_needed = not node.mute and any(socket.is_linked for socket in node.outputs)
            yield HeldPath(owner, attribute, f'file for node "{node.name}" in "{address.name}"', is_needed)


def _canvas_surfaces(modifier: Any) -> list[Any]:
    return list(getattr(getattr(modifier, "canvas_settings", None), "canvas_surfaces", ()))


def _modifier_caches(item: Any, modifier: Any) -> Iterator[HeldPath]:
    title = f'bake of "{modifier.name}" on "{item.name}"'
    if domain := getattr(modifier, "domain_settings", None):
        yield HeldPath(domain, "cache_directory", title, domain.has_cache_baked_any, FLUID_FILES)
    elif modifier.type == "OCEAN":
        yield HeldPath(modifier, "filepath", title, modifier.is_cached, OCEAN_FILES)
    elif modifier.type == "NODES":
        for attribute in ("bake_directory", "simulation_bake_directory"):
            if hasattr(modifier, attribute):
                yield HeldPath(modifier, attribute, title, False, tuple(f"*/{name}" for name in BAKE_FILES))
        for bake in getattr(modifier, "bakes", ()):
            yield HeldPath(bake, "directory", title, False, BAKE_FILES)
    elif modifier.type == "MULTIRES" and modifier.is_external:
        # Saving the scene writes this file too.
        yield HeldPath(modifier, "filepath", f'sculpted detail of "{item.name}"', True)
    for surface in _canvas_surfaces(modifier):
        yield HeldPath(surface, "image_output_path", title, False, ())

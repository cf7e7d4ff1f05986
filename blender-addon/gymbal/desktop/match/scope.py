"""What the user allowed a match to change, and how that stood when they pressed Match."""

import re
from dataclasses import dataclass
from typing import Any

import bpy

from ...queries.difference import find_block, tree_of
from ...scene.reading import Key, Reader, Values, key_of, subscript, value_of

POSE = r"\.(delta_)?(location|rotation_(euler|quaternion|axis_angle|mode))"
PLACE = POSE + r"|\.(delta_)?scale"
LENS = r"\.(lens|ortho_scale|shift_[xy]|dof\.(use_dof|focus_distance|aperture_fstop))"
SHAPE_KEYS = r"\.shape_keys\.(eval_time|key_blocks\[.*\]\.(value|slider_m(in|ax)))"
EVERYTHING = ".*"


@dataclass
class Allowed:
    """One data-block. Undo frees Python's references, so none is kept."""

    key: Key
    identity: int
    # What the list calls it.
    title: str
    patterns: list[str]
    baseline: Values

    def find(self) -> Any:
        """Also after a rename. None if it was deleted."""
        named = find_block(self.key)
        if named and _identity(named) == self.identity:
            return named
        blocks = getattr(bpy.data, self.key[0])
        return next((block for block in blocks if _identity(block) == self.identity), None)

    def covers(self, path: str) -> bool:
        return any(re.fullmatch(pattern, path) for pattern in self.patterns)


class Scope:
    def __init__(self, scene: Any, parts: set[str], selected: list[Any] | None) -> None:
        """`parts` are of `MatchPart`, without the world. `selected` is None for the whole scene."""
        self.parts = parts | ({"world"} if "lights" in parts and selected is None else set())
        self.frame: int = scene.frame_current
        self.blocks: dict[Key, Allowed] = {}
        self.scene: Key = ("scenes", scene.name)
        objects = [item for item in (scene.objects if selected is None else selected) if item.library is None]
        self.objects: list[str] = [item.name for item in objects]
        for item in sorted(objects, key=lambda item: item.name):
            self._allow_object(item)
        if "world" in self.parts:
            self._allow(scene, "World", r"\.world")
            self._allow_nodes(scene.world, "World")
        if "camera" in parts:
            self._allow(scene.camera, scene.camera.name, POSE)
            self._allow(scene.camera.data, scene.camera.name, LENS)

    def _allow_object(self, item: Any) -> None:
        if item.type == "LIGHT" and "lights" in self.parts:
            self._allow(item, item.name, PLACE + r"|\.hide_render")
            self._allow_nodes(item.data, item.name)
        if item.type in ("LIGHT", "CAMERA"):
            return
        if "objects" in self.parts:
            self._allow(item, item.name, PLACE)
        if "shape-keys" in self.parts and getattr(item.data, "shape_keys", None):
            self._allow(item.data, item.name, SHAPE_KEYS)
        if "materials" in self.parts and hasattr(item.data, "materials"):
            self._allow(item.data, item.name, r"\.materials")
            for material in filter(None, (slot.material for slot in item.material_slots)):
                self._allow_nodes(material, material.name)

    def _allow_nodes(self, block: Any, title: str) -> None:
        if block and self._allow(block, title, EVERYTHING) and (tree := tree_of(block)):
            for group in filter(None, (getattr(node, "node_tree", None) for node in tree.nodes)):
                self._allow_nodes(group, group.name)

    def _allow(self, block: Any, title: str, pattern: str) -> bool:
        """False if that is no news, or the block is a library's."""
        key = (key_of(block)[0], block.name)
        if block.library or (key in self.blocks and pattern in self.blocks[key].patterns):
            return False
        if key not in self.blocks:
            self.blocks[key] = Allowed(key, _identity(block), title, [], read_block(block))
        self.blocks[key].patterns.append(pattern)
        return True


def read_block(block: Any) -> Values:
    """The scene reader's values. Of a scene or a mesh, which are slow to read, only those that may change."""
    if isinstance(block, bpy.types.Scene):
        return {".world": value_of(block.world)}
    if not hasattr(block, "materials") and not hasattr(block, "shape_keys"):
        return Reader().read(block).values
    values = {".materials": value_of(list(getattr(block, "materials", ())))}
    if keys := getattr(block, "shape_keys", None):
        values[".shape_keys.eval_time"] = keys.eval_time
        for key in keys.key_blocks:
            for name in ("value", "slider_min", "slider_max"):
                values[f".shape_keys.key_blocks{subscript(key.name)}.{name}"] = getattr(key, name)
    return values


def _identity(block: Any) -> int:
    """Both outlast a rename and an undo. Only later Blenders have the first."""
    return int(getattr(block, "session_uid", 0) or block.as_pointer())

"""Which objects use a data-block, and whether any of them renders."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy

from ...scene.reading import rendered_objects

# Why a value cannot reach a render, and the name of what is at fault.
Reason = tuple[str, str]


class Usage:
    def __init__(self) -> None:
        self._scene = bpy.context.scene
        self._users: dict[Any, set[Any]] = bpy.data.user_map()
        self._in_scene = set(self._scene.objects)
        scenes = filter(None, [self._scene, self._scene.background_set])
        layers = [layer.layer_collection for scene in scenes for layer in scene.view_layers]
        self._in_shown_collection: set[Any] = set().union(*map(rendered_objects, layers))

    def users(self, block: Any) -> set[Any]:
        return self._users.get(block, set())

    def renders(self, block: Any) -> bool:
        return block == self._scene.world or (block in self._in_shown_collection and not block.hide_render)

    def owners(self, block: Any) -> set[Any]:
        """The objects, materials and the like that hold it, directly or through other data."""
        return self._climb(block, lambda used, user: _takes(used, user) and not _is_object(used))

    def dependents(self, block: Any, moves: bool) -> set[Any]:
        """All that may look different if it changes. Children follow only where an object `moves`."""
        return self._climb(
            block, lambda used, user: _takes(used, user) and (moves or not _only_follows(used, user))
        )

    def why_unseen(self, block: Any, moves: bool) -> Reason | None:
        if isinstance(block, (bpy.types.Scene, bpy.types.Collection)):
            return None
        if any(self.renders(user) or _is_camera(user) for user in self.dependents(block, moves)):
            return None
        holders = self._climb(block, lambda used, _: not _is_object(used))
        # As a material that overrides all others, or as the compositor.
        if any(self._scene in self.users(holder) and not _is_object(holder) for holder in holders):
            return None
        objects = sorted(
            filter(_is_object, holders), key=lambda item: (item not in self._in_scene, item.name)
        )
        if not objects:
            return "unused", ""
        first = objects[0]
        if self.renders(first):
            off = [
                mod
                for mod in first.modifiers
                if not mod.show_render and getattr(mod, "node_group", 0) in holders
            ]
            return ("hidden-modifier", off[0].name) if off else ("no-faces", first.name)
        if first not in self._in_scene:
            return "not-in-scene", first.name
        return ("hidden-object" if first.hide_render else "hidden-collection"), first.name

    def _climb(self, block: Any, passes: Callable[[Any, Any], bool]) -> set[Any]:
        found, waiting = {block}, [block]
        while waiting:
            used = waiting.pop()
            users = self.users(used)
            # The children of an instancer are drawn as part of it.
            if _is_object(used) and used.parent and used.parent.instance_type != "NONE":
                users = users | {used.parent}
            # A scene merely lists its objects.
            new = {
                user for user in users - found if not isinstance(user, bpy.types.Scene) and passes(used, user)
            }
            found |= new
            waiting += new
        return found


def _is_object(block: Any) -> bool:
    return isinstance(block, bpy.types.Object)


def _is_camera(block: Any) -> bool:
    return _is_object(block) and block.type == "CAMERA"


def _takes(used: Any, user: Any) -> bool:
    """False for a material that no face has, and for the node group of a modifier that is off."""
    if isinstance(used, bpy.types.NodeTree) and _is_object(user):
        modifiers = [mod for mod in user.modifiers if getattr(mod, "node_group", None) == used]
        return not modifiers or any(mod.show_render for mod in modifiers)
    if isinstance(used, bpy.types.Material) and isinstance(user, bpy.types.Mesh) and len(user.materials) > 1:
        # A modifier may give faces any slot.
        if any(item.modifiers for item in bpy.data.objects if item.data == user):
            return True
        slots = numpy.empty(len(user.polygons), numpy.int32)
        user.polygons.foreach_get("material_index", slots)
        return any(user.materials[int(slot)] == used for slot in set(slots.clip(0, len(user.materials) - 1)))
    return True


def _only_follows(parent: Any, child: Any) -> bool:
    if not _is_object(child) or child.parent != parent:
        return False
    is_plain = child.parent_type == "OBJECT" and parent.instance_type == "NONE"
    return is_plain and not child.modifiers and not child.constraints

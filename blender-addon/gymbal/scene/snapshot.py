"""A scene at one moment. A participant's work and the result of a match are each a difference of two."""

from dataclasses import dataclass, field
from typing import Any

import bpy

from .reading import Key, Reader, Values, key_of, rendered_objects


@dataclass
class Block:
    values: Values
    uses: set[Key] = field(compare=False)


@dataclass
class Snapshot:
    """The scene's objects and world, and every data-block that they use."""

    objects: set[str]
    world: str | None
    blocks: dict[Key, Block]


def take_snapshot(scene: Any) -> Snapshot:
    for item in scene.objects:
        if item.mode == "EDIT":
            item.update_from_editmode()
    readings = Reader().read_with_uses([*scene.objects, *filter(None, [scene.world])], _cannot_be_saved)
    blocks = {_key(block): Block(each.values, set(map(_key, each.uses))) for block, each in readings.items()}
    # Collections are not carried over, so one that is switched off counts as hiding its objects.
    rendered = rendered_objects(scene.view_layers[0].layer_collection)
    for item in scene.objects:
        if item.library is None:
            blocks["objects", item.name].values[".hide_render"] = item.hide_render or item not in rendered
    return Snapshot({item.name for item in scene.objects}, scene.world and scene.world.name, blocks)


def _cannot_be_saved(block: Any) -> bool:
    """A driver may refer to a mesh's shape keys or a material's nodes, which travel with their owner."""
    is_owned = block.is_embedded_data or isinstance(block, bpy.types.Key)
    return is_owned or block.library is not None or isinstance(block, (bpy.types.Scene, bpy.types.Text))


def _key(block: Any) -> Key:
    return key_of(block)[0], block.name

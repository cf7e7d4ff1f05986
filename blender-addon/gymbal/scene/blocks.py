"""Finds and names the data blocks that can hold nodes or animation."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy

COLLECTIONS = (
    *("objects", "meshes", "curves", "hair_curves", "pointclouds", "metaballs", "lattices", "volumes"),
    *("armatures", "shape_keys", "particles", "cache_files", "grease_pencils", "cameras", "lights"),
    *("materials", "textures", "worlds", "node_groups", "linestyles", "scenes"),
)


class Address(NamedTuple):
    """Finds a block again after a script, which may have freed it."""

    collection: str
    name: str
    # The node tree inside a material, light or world.
    is_node_tree: bool = False

    def find(self) -> Any:
        block = getattr(bpy.data, self.collection).get(self.name)
        return getattr(block, "node_tree", None) if self.is_node_tree else block

    def __str__(self) -> str:
        return f'bpy.data.{self.collection}["{self.name}"]' + ".node_tree" * self.is_node_tree


def all_blocks() -> Iterator[tuple[Address, Any]]:
    for collection in COLLECTIONS:
        for block in getattr(bpy.data, collection, ()):
            yield Address(collection, block.name), block
            if tree := getattr(block, "node_tree", None):
                yield Address(collection, block.name, True), tree


def all_modifiers() -> Iterator[tuple[Any, Any]]:
    """Each after its object."""
    return ((item, modifier) for item in bpy.data.objects for modifier in item.modifiers)


def has_node(*kinds: str) -> bool:
    trees = [*bpy.data.node_groups, *filter(None, (material.node_tree for material in bpy.data.materials))]
    return any(node.bl_idname in kinds for tree in trees for node in tree.nodes)


def rendered_objects() -> list[Any]:
    """Those of the scene, and of the background scenes behind it."""
    scene, found = bpy.context.scene, []
    while scene:
        found += scene.objects
        scene = scene.background_set
    return list(dict.fromkeys(found))

"""Reads every value of the inventory's items that bears on a render, and where Blender keeps it."""

from dataclasses import dataclass
from typing import Any

import bpy

from ...scene.reading import checksum, properties_of
from .inventory import Inventory, Item, native, subscript
from .shapes import fingerprint
from .values import LINK, Words, digest, is_cosmetic, value_of

# Read as items of their own, derived from other values, or leading back up.
SKIPPED = {
    *(
        "nodes",
        "links",
        "modifiers",
        "constraints",
        "key_blocks",
        "shape_keys",
        "animation_data",
        "material_slots",
    ),
    *(
        "inputs",
        "outputs",
        "interface",
        "texture_mapping",
        "color_mapping",
        "particle_systems",
        "bakes",
        "panels",
    ),
    *(
        "node_warnings",
        "motion_path",
        "animation_visualization",
        "lineart",
        "pose",
        "vertex_groups",
        "matrix",
    ),
}
ONLY = {
    "scenes": ("world", "frame_current"),
    "collections": ("hide_render", "instance_offset"),
    "node_groups": (),
}
# A longer list is compared as a whole.
LONGEST_LIST = 64
DEEPEST = 5


@dataclass
class Place:
    item: Item
    # From the item, such as `.location`.
    path: str
    owner: Any


def input_sockets(tree: Any) -> list[Any]:
    """The inputs of a node group, as its interface defines them."""
    if not hasattr(tree, "interface"):
        return list(native(tree, "inputs"))
    return [item for item in tree.interface.items_tree if getattr(item, "in_out", "") == "INPUT"]


class Reading:
    def __init__(self, inventory: Inventory) -> None:
        self.values: dict[Item, dict[str, Any]] = {}
        # By the address of a struct and the name of its property.
        self.places: dict[tuple[int, str], Place] = {}
        self.item_at: dict[int, Item] = {}
        self._inventory = inventory
        for item in inventory.items:
            if item.removed is None:
                self.values[item] = {}
                item.name = item.struct.name
                self._read_item(item, item.struct)
        self._read_collections()

    def _put(self, item: Item, path: str, owner: Any, name: str, value: Any) -> None:
        self.values[item][path] = value if isinstance(value, Words) else value_of(value, self._inventory)
        self.places[owner.as_pointer(), name] = Place(item, path, owner)

    def _read_item(self, item: Item, struct: Any) -> None:
        self._read(item, struct, "", 0)
        if item.kind == "nodes":
            self._read_sockets(item, struct)
        elif item.kind == "node_groups":
            for socket in input_sockets(struct):
                if hasattr(socket, "default_value"):
                    self._put(
                        item,
                        f".inputs{subscript(socket.name)}",
                        socket,
                        "default_value",
                        socket.default_value,
                    )
        elif item.kind == "meshes":
            text = f"{len(struct.vertices)} vertices"
            self._put(item, ".geometry", struct, "geometry", digest(text, fingerprint(struct)))
        elif item.kind == "objects":
            for index, slot in enumerate(struct.material_slots):
                if slot.link == "OBJECT":
                    self._put(item, f".material_slots[{index}]", slot, "material", slot.material)
        if item.kind == "objects" or (item.type == "nodes" and not hasattr(struct, "properties")):
            self._read_custom_properties(item, struct)

    def _read(self, item: Item, owner: Any, path: str, depth: int) -> None:
        self.item_at.setdefault(owner.as_pointer(), item)
        only = ONLY.get(item.kind)
        for name, kind, is_fixed in properties_of(owner):
            is_skipped = name in SKIPPED and depth == 0
            if is_skipped or (only is not None and name not in only) or is_cosmetic(owner, name):
                continue
            value, at = getattr(owner, name, None), f"{path}.{name}"
            if name == "materials" or not is_fixed:
                self._put(item, at, owner, name, value)
            elif value is None or isinstance(value, bpy.types.ID) or depth == DEEPEST:
                continue
            elif kind == "POINTER":
                self._read(item, value, at, depth + 1)
            elif len(value) and hasattr(value[0], "co"):
                text = f"{len(value)} points"
                self._put(item, at, owner, name, digest(text, checksum(value, "co")))
            else:
                self._put(item, at, owner, name, Words(f"{len(value)} items", (str(len(value)),)))
                for index, member in enumerate(value if len(value) <= LONGEST_LIST else []):
                    if not isinstance(member, bpy.types.ID):
                        self._read(item, member, f"{at}[{index}]", depth + 1)

    def _read_sockets(self, item: Item, node: Any) -> None:
        for side in ("inputs", "outputs"):
            sockets = list(getattr(node, side))
            names = [socket.name for socket in sockets if socket.enabled]
            for index, socket in enumerate(sockets):
                is_named = socket.enabled and names.count(socket.name) == 1
                path = f".{side}{subscript(socket.name) if is_named else [index]}"
                # Only Value, RGB and Normal nodes keep a value in their output.
                holds_value = side == "inputs" or node.type in ("VALUE", "RGB", "NORMAL")
                if holds_value and hasattr(socket, "default_value"):
                    self._put(item, path, socket, "default_value", socket.default_value)
                if side == "inputs":
                    self._put(item, f"{path}.{LINK}", socket, LINK, self._source(socket))

    def _source(self, socket: Any) -> Words | None:
        links = [link for link in socket.links if not link.is_muted] if socket.is_linked else []
        nodes = [self._inventory.find(link.from_node) for link in links]
        text = ", ".join(f"{link.from_node.name}: {link.from_socket.name}" for link in links)
        ends = [
            (node.id, link.from_socket.identifier) for node, link in zip(nodes, links, strict=True) if node
        ]
        return Words(text, sum(ends, ())) if links else None

    def _read_custom_properties(self, item: Item, owner: Any) -> None:
        """A Geometry Nodes modifier keeps its inputs in them, and an object the values that drivers read."""
        group = getattr(owner, "node_group", None)
        inputs = {socket.identifier: socket.name for socket in input_sockets(group)} if group else {}
        for name, value in owner.items():
            if not hasattr(value, "to_dict") and (name in inputs or not group):
                path = f".inputs{subscript(inputs[name])}" if group else subscript(name)
                self._put(item, path, owner, subscript(name), value)

    def _read_collections(self) -> None:
        homes: dict[Any, list[Any]] = {}
        for collection in [bpy.context.scene.collection, *bpy.data.collections]:
            for member in [*collection.objects, *collection.children]:
                homes.setdefault(member, []).append(collection)
        for item in self._inventory.blocks("objects", "collections"):
            self._put(item, ".users_collection", item.struct, "collections", homes.get(item.struct, []))
        layers = list(bpy.context.view_layer.layer_collection.children)
        for layer in layers:
            layers += layer.children
            if found := self._inventory.find(layer.collection):
                self._put(found, ".exclude", layer, "exclude", layer.exclude)

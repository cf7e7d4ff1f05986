"""The scene reader's values for each of the inventory's items, and where Blender keeps each."""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import bpy

from ...scene.reading import Reader, Values, subscript, value_of
from .inventory import Inventory, Item, native

# Reported elsewhere: the first two by an object's `users_collection`, and the last as items of their own.
TOLD_ELSEWHERE = (".objects", ".children", ".key_blocks")
SOCKET_VALUE = re.compile(r"(puts\[.*\])\.default_value$")


@dataclass
class Place:
    item: Item
    # From the item, as a person is shown it, such as `.location` or `.inputs["Scale"]`.
    path: str
    owner: Any


def input_sockets(tree: Any) -> list[Any]:
    """The inputs of a node group, as its interface defines them."""
    if not hasattr(tree, "interface"):
        return list(native(tree, "inputs"))
    return [item for item in tree.interface.items_tree if getattr(item, "in_out", "") == "INPUT"]


def read_items(
    inventory: Inventory, items: Iterable[Item]
) -> Iterator[tuple[Item, Values, dict[str, Any], dict[str, str]]]:
    """Each with its values, its structs by path, and the paths that are shown under another name."""
    reader = Reader(inventory.identify, inventory.is_item)
    for item in items:
        reading = reader.read(item.struct)
        values, names = reading.values, _shown_paths(item, reading.values, reading.structs)
        for path, name in names.items():
            values[name] = values.pop(path)
        values.pop("", None)
        yield item, values, reading.structs, names


def read_collections(inventory: Inventory) -> dict[Item, Values]:
    """The collections that each object and collection is in."""
    homes: dict[Any, list[Any]] = {}
    for collection in [bpy.context.scene.collection, *bpy.data.collections]:
        for member in [*collection.objects, *collection.children]:
            homes.setdefault(member, []).append(collection)
    return {
        item: {".users_collection": value_of(homes.get(item.struct, []), inventory.identify)}
        for item in inventory.blocks("objects", "collections")
    }


class ItemValues:
    def __init__(self, inventory: Inventory, unchanged: Container[Item]) -> None:
        """Of the `unchanged` data-blocks it reads only the collections."""
        self.items = [item for item in inventory.items if item.removed is None]
        self.values = read_collections(inventory)
        # By address. A struct shares it with its first member, and an object with its views of itself.
        self.structs: dict[int, list[Place]] = {}
        self._names: dict[Item, dict[str, str]] = {}
        for item in self.items:
            item.name = item.struct.name
        wanted = (item for item in self.items if item.block not in unchanged)
        for item, values, structs, names in read_items(inventory, wanted):
            self.values[item], self._names[item] = {**values, **self.values.get(item, {})}, names
            for path, struct in structs.items():
                self.structs.setdefault(struct.as_pointer(), []).append(Place(item, path, struct))

    def item_at(self, address: int) -> Item | None:
        return self.structs[address][0].item if address in self.structs else None

    def place_of(self, address: int, name: str) -> Place | None:
        """Of one property of a struct. None if it does not render."""
        for struct in self.structs.get(address, []):
            path = struct.path + (name if name.startswith("[") else f".{name}")
            path = self._names[struct.item].get(path, path)
            if path in self.values[struct.item]:
                return Place(struct.item, path, struct.owner)
        return None


def _shown_paths(item: Item, values: Values, structs: dict[str, Any]) -> dict[str, str]:
    """Those that differ from the reader's: an input goes by its name. An empty one is left out."""
    if item.kind == "nodes":
        return {path: SOCKET_VALUE.sub(r"\1", path) for path in values if path.endswith("].default_value")}
    if item.kind == "node_groups":
        inputs = input_sockets(item.struct)
        names = {f"{path}.default_value": each.name for path, each in structs.items() if each in inputs}
    elif group := getattr(item.struct, "node_group", None):
        # Where Blender keeps a modifier's inputs, in earlier and in later versions.
        paths = ('["{}"]', ".properties.inputs.{}.value")
        names = {form.format(each.identifier): each.name for each in input_sockets(group) for form in paths}
    elif item.kind in ("scenes", "collections", "shape_keys"):
        return {path: "" for path in values if path.endswith(TOLD_ELSEWHERE)}
    else:
        return {}
    return {path: f".inputs{subscript(name)}" for path, name in names.items() if path in values}

"""What the scene held before the script. A data-block is read just before the script first handles it.

Reading every data-block of a large scene, before and after, would take longer than rendering it.
"""

from typing import Any

import bpy

from ...scene.reading import Values
from ...script.legacy.session import unpatched
from .inventory import Inventory, Item, tree_of
from .reading import read_collections, read_items

# These change without being handled, as when an object is linked or a frame is set.
ALWAYS_READ = ("scenes", "collections")
# A script that handles more data-blocks than this probably loops over all, and one pass is then quicker.
MOST_SINGLE_READS = 100


class Baseline:
    def __init__(self, inventory: Inventory) -> None:
        self.values: dict[Item, Values] = read_collections(inventory)
        self._inventory = inventory
        # The file's data-blocks that cannot have changed yet, each with itself and its parts.
        self.unread: dict[Item, list[Item]] = {}
        for item in inventory.items:
            self.unread.setdefault(item.block, []).append(item)
        find = inventory.find
        self._users = {find(block): [*map(find, users)] for block, users in bpy.data.user_map().items()}
        self._handled: set[Item] = set()
        self._reads = 0
        self._read(
            [block for block in self.unread if block.kind in ALWAYS_READ or _is_animated(block.struct)]
        )

    def before_use(self, value: Any) -> None:
        """A change may reach a data-block's data and users: a mesh's materials are its objects' slots."""
        if not self.unread:
            return
        if isinstance(value, (list, tuple, set)):
            for member in value:
                self.before_use(member)
        elif isinstance(
            value, (bpy.types.bpy_struct, bpy.types.bpy_prop_collection, bpy.types.bpy_prop_array)
        ):
            block = self._inventory.find(value.id_data)
            if block and block not in self._handled:
                self._handled.add(block)
                data = getattr(value.id_data, "data", None)
                owned = (value.id_data, data, getattr(data or value.id_data, "shape_keys", None))
                self._read(self._with_users([self._inventory.find(each) for each in owned]))
                self._reads += block.made is None
                if self._reads > MOST_SINGLE_READS:
                    self.before_any_change()

    def before_any_change(self) -> None:
        """For code that is not traced, such as an operator or a library."""
        self._read([*self.unread])

    def _with_users(self, blocks: list[Item | None]) -> list[Item]:
        found = list(dict.fromkeys(filter(None, blocks)))
        seen = set(found)
        for block in found:
            users = () if block.kind in ALWAYS_READ else self._users.pop(block, ())
            found += (new := [user for user in users if user and user not in seen])
            seen.update(new)
        return found

    def _read(self, blocks: list[Item]) -> None:
        items = [item for block in blocks for item in self.unread.pop(block, ())]
        if not items:
            return
        with unpatched():
            for item, values, _, _ in read_items(self._inventory, items):
                self.values[item] = {**values, **self.values.get(item, {})}


def _is_animated(block: Any) -> bool:
    return any(getattr(owner, "animation_data", None) for owner in (block, tree_of(block)))

"""The scene's data-blocks and their parts, kept up to date while a script makes and removes them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import bpy

from ...scene.reading import data_collections, subscript, value_of

# The other collections of `bpy.data` hold what may render.
NOT_RENDERED = (
    *("libraries", "screens", "window_managers", "workspaces", "brushes", "palettes", "paint_curves"),
    *("annotations", "sounds", "speakers"),
)
# The line and the number of each statement that is being run, from the outermost call to the innermost.
Stack = tuple[tuple[int, int], ...]
# The addresses of a link's target node, target socket and source node, and the identifier of its source.
Link = tuple[int, int, int, str]


@dataclass(eq=False)
class Item:
    """A data-block, or a node, modifier, constraint or shape key of one."""

    # What the file has is known by its first name, and what the script makes by a number.
    id: str
    kind: str
    type: str
    name: str
    first_name: str
    # Freed once the item is removed.
    struct: Any
    within: "Item | None"
    made: Stack | None
    removed: Stack | None = None
    parts: dict[str, dict[int, "Item"]] = field(default_factory=dict)
    links: dict[int, Link] = field(default_factory=dict)

    @property
    def block(self) -> "Item":
        return self.within or self


@dataclass
class News:
    made: list[Item] = field(default_factory=list)
    removed: list[Item] = field(default_factory=list)
    linked: list[Link] = field(default_factory=list)
    unlinked: list[Link] = field(default_factory=list)


def native(struct: Any, name: str) -> Any:
    """An attribute as Blender has it, past the translation of Blender 3 names."""
    return bpy.types.bpy_struct.__getattribute__(struct, name)


def tree_of(block: Any) -> Any:
    return block if isinstance(block, bpy.types.NodeTree) else getattr(block, "node_tree", None)


class Inventory:
    def __init__(self) -> None:
        self.items: list[Item] = []
        kinds = [kind for kind in data_collections().values() if kind not in NOT_RENDERED]
        self._blocks: dict[str, dict[int, Item]] = {kind: {} for kind in kinds}
        # A material's own node tree is listed as the material.
        self._by_address: dict[int, Item] = {}
        self.update(None, None)

    def at(self, address: int) -> Item | None:
        return self._by_address.get(address)

    def find(self, struct: Any) -> Item | None:
        return None if struct is None else self._by_address.get(struct.as_pointer())

    def is_item(self, struct: Any) -> bool:
        return (item := self.find(struct)) is not None and item.struct == struct

    def identify(self, struct: Any) -> tuple[str, ...]:
        """Names shift when a script makes one more node, so an item is known by its id."""
        item = self.find(struct)
        return (item.id if item and item.struct == struct else getattr(struct, "name", ""),)

    def value_of(self, value: Any) -> Any:
        return value_of(value, self.identify)

    def blocks(self, *kinds: str) -> Iterator[Item]:
        return (item for kind in kinds for item in self._blocks[kind].values())

    def update(self, stack: Stack | None, blocks: list[Item] | None, recount: bool = False) -> News:
        """Looks for new data-blocks, and for new parts of `blocks`. None looks at everything."""
        news = News()
        for kind, known in self._blocks.items():
            now = getattr(bpy.data, kind)
            if recount or blocks is None or len(now) != len(known):
                self._compare(kind, now, known, None, stack, news)
        for item in [*self.blocks(*self._blocks)] if blocks is None else [*news.made, *blocks]:
            if item.removed is None and _exists(item):
                self._update_parts(item, stack, news)
        return news

    def _update_parts(self, item: Item, stack: Stack | None, news: News) -> None:
        block = item.struct
        lists = {"objects": ("modifiers", "constraints"), "shape_keys": ("key_blocks",)}
        for kind in lists.get(item.kind, ()):
            self._compare(kind, getattr(block, kind), item.parts.setdefault(kind, {}), item, stack, news)
        if item.kind not in ("materials", "node_groups", "worlds", "lights") or not (tree := tree_of(block)):
            return
        self._by_address[tree.as_pointer()] = item
        nodes, known = native(tree, "nodes"), item.parts.setdefault("nodes", {})
        if len(nodes) != len(known) or (known and nodes[-1].as_pointer() not in known):
            self._compare("nodes", nodes, known, item, stack, news)
        self._compare_links(item, native(tree, "links"), news)

    def _compare(
        self,
        kind: str,
        now: Any,
        known: dict[int, Item],
        within: Item | None,
        stack: Stack | None,
        news: News,
    ) -> None:
        present = {struct.as_pointer(): struct for struct in now}
        for address, item in [*known.items()]:
            if address not in present or (within is None and not _exists(item)):
                news.removed.append(known.pop(address))
                self._forget(address, item, stack)
        for address, struct in present.items():
            if address in known:
                # A light is of another class once its type is set.
                known[address].struct = struct
            else:
                name = struct.name
                path = f"{within.id + '.' if within else ''}{kind}{subscript(name)}"
                id_ = path if stack is None else f"#{len(self.items)}"
                item = Item(id_, kind, _type_of(struct), name, name, struct, within, stack)
                known[address] = self._by_address[address] = item
                self.items.append(item)
                news.made.append(item)

    def _forget(self, address: int, item: Item, stack: Stack | None) -> None:
        item.removed = stack or ()
        if self._by_address.get(address) is item:
            del self._by_address[address]
        for parts in item.parts.values():
            for part_address, part in parts.items():
                self._forget(part_address, part, stack)

    def _compare_links(self, item: Item, links: Any, news: News) -> None:
        known = item.links
        # A new link comes last, and may have the address of the one that it replaces.
        last = {links[-1].as_pointer(): _ends(links[-1])} if len(links) else {}
        if len(links) == len(known) and last.items() <= known.items():
            return
        now = {link.as_pointer(): link for link in links}
        item.links = {at: last.get(at) or known.get(at) or _ends(link) for at, link in now.items()}
        linked = [ends for at, ends in item.links.items() if known.get(at) != ends]
        fed = {socket for _, socket, _, _ in linked}
        news.linked += linked
        news.unlinked += [
            ends for at, ends in known.items() if item.links.get(at) != ends and ends[1] not in fed
        ]


def _exists(block: Item) -> bool:
    try:
        return block.struct.name is not None
    except ReferenceError:
        return False


def _type_of(struct: Any) -> str:
    return struct.bl_label if isinstance(struct, bpy.types.Node) else str(getattr(struct, "type", "")).lower()


def _ends(link: Any) -> Link:
    nodes = link.to_node.as_pointer(), link.from_node.as_pointer()
    return nodes[0], link.to_socket.as_pointer(), nodes[1], link.from_socket.identifier

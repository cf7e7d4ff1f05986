"""Writes the data of `queries/difference.py` into this Blender. It runs no code, and names no file."""

import re
from typing import Any

import bpy

from ...queries.difference import find_block, locate, make_blank, tree_of
from ...queries.new_blocks import add_sockets, make_image
from ...scene.reading import LINK, Key, properties_of, subscript
from ...scene.rna import write_struct
from ...script.legacy.names import SOCKETS
from ...script.legacy.principled import GAINS
from ...worker.messages import Message
from .scope import Scope

NAMED_SOCKET = re.compile(r'(.*\.(?:in|out)puts)\["([^"]*)"\](\.\w+)')
# These decide which other properties there are, or what those may hold.
FIRST = re.compile(r"\.(type|use_nodes|rotation_mode)|.*\.slider_m(in|ax)")
# Blender 4 reads the old values of these through a formula, so no old value equals a new one.
CONVERTED = ("Subsurface",)
LAYOUT_NODES = ("NodeReroute", "NodeFrame", "NodeGroupInput", "NodeGroupOutput")


class UnwritableError(Exception):
    """Its message is for the user."""


def in_own_names(block: Any, path: str, value: Any) -> tuple[str, Any]:
    """Gymbal's Blender may be a later one, which calls a socket otherwise."""
    if not (found := NAMED_SOCKET.fullmatch(path)):
        return path, value
    sockets, name, rest = found.groups()
    for own in [name, *(old for old, new in SOCKETS.items() if name in new and old not in CONVERTED)]:
        try:
            locate(block, sockets + subscript(own) + rest)
        except ValueError:
            continue
        gain = GAINS[own][1] if own != name and own in GAINS and isinstance(value, float) else None
        return sockets + subscript(own) + rest, value / gain if gain else value
    return path, value


class Writer:
    """Makes each new data-block once, when a change first refers to it."""

    def __init__(self, scope: Scope, changes: list[Message]) -> None:
        self._scope = scope
        self._recipes = {(each["kind"], each["name"]): each for each in changes if each["action"] == "added"}
        self._unsupported = {
            (each["kind"], each["name"]) for each in changes if each["action"] == "unsupported"
        }
        self.made: dict[Key, Any] = {}
        # For each new node group: its sockets' identifiers here, by those in the changes.
        self._identifiers: dict[Any, dict[str, str]] = {}

    def rebuild(self, block: Any, change: Message) -> None:
        values = change["values"]
        if change.get("added") and tree_of(block) is None:
            # Before Blender 5, this also adds the usual nodes.
            block.use_nodes = True
            block.node_tree.nodes.clear()
        for path in filter(FIRST.fullmatch, values):
            self.write(block, path, values[path])
        if change["kind"] == "lights":
            block = block.type_recast()
        if change.get("added") or change.get("removed"):
            self._replace_nodes(block, change)
        # A node's own settings decide which sockets it has, and links come last.
        order = sorted(values, key=lambda path: (path.endswith(f".{LINK}"), "puts[" in path))
        for path in order:
            if not FIRST.fullmatch(path):
                self.write(block, *in_own_names(block, path, values[path]))

    def write(self, block: Any, path: str, value: Any) -> None:
        owner, name = self.check(block, path, value)
        if not isinstance(value, dict):
            setattr(owner, name, value)
        elif "links" in value:
            self._link(owner, value["links"])
        elif "items" in value:
            _write_sorted(owner, name, value["items"])
        elif "blocks" in value:
            self._write_materials(owner.materials, value["blocks"])
        else:
            setattr(owner, name, self._resolve(value["block"]))
        block.update_tag()

    def check(self, block: Any, path: str, value: Any) -> tuple[Any, str]:
        """Returns the struct and the name of the property. Makes the new data-blocks that `value` needs."""
        try:
            owner, name = locate(block, path)
        except ValueError:
            raise UnwritableError(f"This Blender has no {path.lstrip('.')}.") from None
        # A path could lead on through a reference, into what the user did not choose.
        if owner.id_data not in (block, tree_of(block), getattr(block, "shape_keys", None)):
            raise UnwritableError("It reaches outside what you chose.")
        if name == LINK and isinstance(owner, bpy.types.NodeSocket):
            return owner, name
        if name not in (each.name for each in properties_of(owner.__class__)):
            raise UnwritableError(f"This Blender has no {path.lstrip('.')}.")
        is_file = owner.bl_rna.properties[name].subtype in ("FILE_PATH", "DIR_PATH", "FILEPATH", "DIRPATH")
        if is_file or (isinstance(value, dict) and "unsupported" in value):
            raise UnwritableError(f"Match cannot set {path.lstrip('.')}.")
        if isinstance(value, dict):
            for key in value.get("blocks", [value.get("block")]):
                self._resolve(key)
        return owner, name

    def add_light(self, change: Message) -> Any:
        """The object is in no scene yet."""
        item = bpy.data.objects.new(change["name"], self._resolve(["lights", change["data"]]))
        self.made["objects", change["name"]] = item
        self.rebuild(item, change)
        return item

    def _resolve(self, reference: list[str] | None) -> Any:
        if reference is None:
            return None
        key = reference[0], reference[1]
        if key in self._recipes and key[0] != "objects":
            if key not in self.made:
                self._make(key, self._recipes[key])
            return self.made[key]
        # The user's file may have another block of that name.
        if key in self._unsupported:
            raise UnwritableError(f'It needs "{key[1]}", which is new, and which Match cannot make.')
        allowed = self._scope.blocks.get(key)
        block = allowed.find() if allowed else find_block(key)
        if block is None or key[0] == "texts":
            raise UnwritableError(f'It needs "{key[1]}", which is not in your file.')
        return block

    def _make(self, key: Key, recipe: Message) -> None:
        if key[0] == "images":
            self.made[key] = make_image(key[1], recipe["image"])
            return
        block = self.made[key] = make_blank(*key)
        if key[0] == "node_groups":
            self._identifiers[block] = add_sockets(block, recipe["sockets"])
        self.rebuild(block, recipe)

    def _link(self, socket: Any, sources: list[list[str]]) -> None:
        tree = socket.id_data
        for link in socket.links:
            tree.links.remove(link)
        for name, identifier in sources:
            node = tree.nodes.get(name)
            group = tree if node and node.type == "GROUP_INPUT" else getattr(node, "node_tree", None)
            own = self._identifiers.get(group, {}).get(identifier, identifier)
            source = next(
                (output for output in getattr(node, "outputs", ()) if output.identifier == own), None
            )
            if source is None:
                raise UnwritableError(f'In this Blender, the node "{name}" has no output "{identifier}".')
            tree.links.new(source, socket)

    def _replace_nodes(self, block: Any, change: Message) -> None:
        nodes = tree_of(block).nodes
        names = [*change["removed"], *(recipe["name"] for recipe in change["added"])]
        for node in [node for node in nodes if node.name in names]:
            nodes.remove(node)
        for recipe in change["added"]:
            kind = recipe["type"]
            is_shader = kind.startswith("ShaderNode") or kind in LAYOUT_NODES
            if kind == "ShaderNodeScript" or not is_shader:
                raise UnwritableError(f"Match adds no {kind}.")
            if not hasattr(bpy.types, kind):
                raise UnwritableError(f"This Blender has no {kind}.")
            node = nodes.new(kind)
            node.name, node.location = recipe["name"], recipe["location"]

    def _write_materials(self, slots: Any, references: list[list[str] | None]) -> None:
        while len(slots) > len(references):
            slots.pop()
        for index, reference in enumerate(references):
            if index == len(slots):
                slots.append(None)
            slots[index] = self._resolve(reference)


def _write_sorted(owner: Any, name: str, items: list[Message]) -> None:
    if name == "curves":
        write_struct(owner, {name: items})
        return
    stops = owner.elements
    while len(stops) > 1:
        stops.remove(stops[-1])
    stops[0].position, stops[0].color = items[0]["position"], items[0]["color"]
    for item in items[1:]:
        stops.new(item["position"]).color = item["color"]

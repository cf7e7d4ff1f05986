"""Decides, once a script has ended, why a write cannot reach the render."""

import functools
import itertools
from typing import Any

import bpy

from ...scene.reading import LINK, Words
from ...worker.messages import Message
from .evaluation import differ, find_replaced, value_at
from .inventory import Item, Stack
from .live_nodes import LiveNodes
from .modes import baked_simulation, why_ignored
from .reading import ItemValues, Place, input_sockets
from .usage import Usage
from .writes import REMOVED, Write

# To switch something off is an effect of its own.
SWITCHES_OFF = {
    "hide_render": True,
    "mute": True,
    "show_render": False,
    "use_nodes": False,
    "is_active_output": False,
}
# Blender stores any number in these inputs of the Principled BSDF, and Cycles cuts it to 0..1.
SATURATED = ("Roughness", "Metallic", "Alpha")
NEED_NO_OUTPUT = ("FRAME", "GROUP_INPUT", "VIEWER", "OUTPUT_AOV")


class Fates:
    def __init__(self, writes: list[Write], reading: ItemValues, usage: Usage) -> None:
        self._reading = reading
        self._usage = usage
        self._bakes: dict[Item, str | None] = {}
        self._unseen: dict[tuple[Item, bool], Any] = {}
        self._follow_ramp_stops(writes)
        self._stacks = {(write.address, write.name): write.stack for write in writes}
        self._own_links = {
            write.address: write.value for write in writes if write.name == LINK and write.stack
        }
        replaced = find_replaced({write: place for write in writes if (place := self.place_of(write))})
        self._replaced = {(write.address, write.name, write.index): why for write, why in replaced.items()}

    @functools.cached_property
    def _live(self) -> LiveNodes:
        return LiveNodes()

    @functools.cached_property
    def _behind_bakes(self) -> set[Any]:
        return self._live.nodes - LiveNodes(through_bakes=False).nodes if self._live.bakes else set()

    def place_of(self, write: Write) -> Place | None:
        place = self._reading.place_of(write.address, write.name)
        # A removed item's address may have been reused.
        return place if place and not (write.holder and write.holder.removed is not None) else None

    def of(self, write: Write, item: Item) -> Message | None:
        if write.replaced_at is not None and (item.removed is not None or self.place_of(write)):
            was_removed = write.replaced_at == item.block.removed or write.replaced_at == item.removed
            return _fate("removed" if was_removed else "overwritten", stack=write.replaced_at)
        is_unlinking = isinstance(write.value, Words) and write.value.text == "unlink"
        is_off = write.name in SWITCHES_OFF and bool(write.value) == SWITCHES_OFF[write.name]
        # What stands in for a Blender 3 input is removed after the script, and its value lives on.
        is_gone = item.removed is not None and (item.removed != () or item.block.removed is not None)
        if is_gone or write.is_read or write.name == REMOVED or is_off or is_unlinking:
            return None
        if reason := self._replaced.get((write.address, write.name, write.index)):
            return None if write.is_keyed and reason[0] == "keyframe" else _fate(*reason)
        if write.ignored and self._stays_ignored(write):
            return _fate(*write.ignored)
        key = item.block, item.kind in ("objects", "constraints", "actions")
        if key not in self._unseen:
            self._unseen[key] = self._usage.why_unseen(item.block.struct, key[1])
        if self._unseen[key]:
            return _fate(*self._unseen[key])
        return self._of_part(write, item) if item.removed is None else None

    def bake_of(self, item: Item) -> str | None:
        """A bake that may stand between the item and the render. Blender does not tell if a zone has one."""
        if item.removed is not None:
            return None
        if item.kind == "nodes" and item.struct in self._behind_bakes:
            return str(max(self._live.bakes, key=lambda node: node.id_data == item.struct.id_data).name)
        if item.block not in self._bakes:
            is_shape = item.block.kind in ("objects", "meshes", "particles")
            owners = self._usage.owners(item.block.struct) if is_shape else set()
            objects = [owner for owner in owners if isinstance(owner, bpy.types.Object)]
            self._bakes[item.block] = next(filter(None, map(baked_simulation, objects)), None)
        if group := item.kind == "modifiers" and getattr(item.struct, "node_group", None):
            return next((node.name for node in self._live.bakes if node.id_data == group), None)
        return self._bakes[item.block]

    def _stays_ignored(self, write: Write) -> bool:
        """A later change of the rotation mode converts the other rotation, and so loses this one as well."""
        place = self.place_of(write)
        is_lost = write.ignored is not None and write.ignored[0] == "rotation-mode" and not write.is_keyed
        return place is not None and (is_lost or why_ignored(place.owner, write.name) is not None)

    def limit_of(self, write: Write) -> float | None:
        """The end of the range that the value was cut to."""
        place, value, stored = self.place_of(write), write.value, write.stored
        if not (place or write.name == "default_value") or not _is_number(value) or not _is_number(stored):
            return None
        owner: Any = place and place.owner
        is_saturated = isinstance(owner, bpy.types.NodeSocket) and owner.node.type == "BSDF_PRINCIPLED"
        # The stops of a ramp sort themselves, so what is read back may be another's.
        if (is_saturated and owner.name in SATURATED) or (
            isinstance(owner, bpy.types.ColorRampElement) and write.name == "position"
        ):
            stored = min(max(value, 0), 1)
        return stored if differ(stored, value) else None

    def _follow_ramp_stops(self, writes: list[Write]) -> None:
        """A stop that is added or moved shifts the others, so a value may live on at another address."""
        stops: dict[Item, list[Place]] = {}
        for place in itertools.chain(*self._reading.structs.values()):
            if isinstance(place.owner, bpy.types.ColorRampElement):
                stops.setdefault(place.item, []).append(place)
        for write in writes:
            own = self.place_of(write)
            if own and isinstance(own.owner, bpy.types.ColorRampElement) and _is_number(write.value):
                holders = [stop for stop in stops[own.item] if not differ(value_at(stop, write), write.value)]
                if holders and all(stop.owner != own.owner for stop in holders):
                    write.address, write.replaced_at = holders[0].owner.as_pointer(), None

    def _of_part(self, write: Write, item: Item) -> Message | None:
        struct, place = item.struct, self.place_of(write)
        if item.kind == "modifiers" and not struct.show_render:
            return _fate("hidden-modifier", item.name)
        if item.kind == "key_blocks" and struct.mute:
            return _fate("muted-key", item.name)
        if item.kind == "node_groups" and place:
            return self._of_group_input(struct, place.owner)
        if item.kind != "nodes" or struct.type in NEED_NO_OUTPUT or struct.id_data.type == "COMPOSITING":
            return None
        socket = place.owner if place and isinstance(place.owner, bpy.types.NodeSocket) else None
        source = _source(socket) if socket and write.name != LINK and not socket.is_output else None
        feeder = self._reading.item_at(source.as_pointer()) if source else None
        # After the script, the Blender 3 translation may move a value or link into a node of its own.
        if feeder and feeder.made == ():
            link = self._own_links.get(write.address)
            feeder = next((one for one in self._reading.items if link and one.id == link.key[0]), None)
        if feeder:
            return _fate("linked", feeder.name)
        if bpy.app.version < (5, 0) and not getattr(item.block.struct, "use_nodes", True):
            return _fate("nodes-off", item.block.name)
        if struct not in self._live.nodes:
            return _fate("no-output", item.name)
        # A link to a muted node may still pass through it. In geometry nodes, so may a socket's own value.
        is_passed = struct.id_data.type == "GEOMETRY" and any(
            link.from_socket == socket for link in struct.internal_links
        )
        if struct.mute and write.name != LINK and not is_passed:
            return _fate("muted", item.name)
        return _fate("unavailable", item.name) if socket and not socket.enabled else None

    def _of_group_input(self, group: Any, definition: Any) -> Message | None:
        """A group input's default has an effect only on the group nodes that still use that default."""
        users = self._usage.users(group)
        if any(isinstance(user, bpy.types.Object) for user in users):
            return None
        index = input_sockets(group).index(definition)
        nodes = [item.struct for item in self._reading.items if item.kind == "nodes"]
        sockets = [node.inputs[index] for node in nodes if node.type == "GROUP" and node.node_tree == group]
        stacks = [self._stacks.get((socket.as_pointer(), "default_value")) for socket in sockets]
        if not sockets or not all(
            stack or _source(socket) for socket, stack in zip(sockets, stacks, strict=True)
        ):
            return None
        source = _source(sockets[0])
        return _fate("linked", source.name) if source else _fate("overwritten", stack=stacks[0])


def _fate(reason: str, name: str = "", stack: Stack | None = None) -> Message:
    return {"reason": reason, "name": name, "stack": stack}


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _source(socket: Any) -> Any:
    """The node that feeds it. A link from a muted node or a loose reroute may bring nothing."""
    for link in socket.links if socket.is_linked else []:
        node = link.from_node
        if not (link.is_muted or node.mute or (node.type == "REROUTE" and not _source(node.inputs[0]))):
            return node
    return None

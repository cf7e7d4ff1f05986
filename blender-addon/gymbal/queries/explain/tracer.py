"""Runs a script, and reports what it wrote in the form that bridge/protocol/trace.ts reads."""

import ast
import gc
from typing import Any

import bpy
from mathutils import Vector

from ...scene.reading import Words, differences, digest
from ...script.legacy.helpers import SERIAL
from ...script.run import without_garbage_collection
from ...worker.messages import Message
from .baseline import Baseline
from .calls import may_escape_tracing
from .fates import Fates
from .instrument import RECORDER, instrument
from .inventory import Inventory, Item
from .reading import ItemValues
from .recorder import Recorder
from .statements import list_statements
from .usage import Usage
from .writes import MADE, REMOVED, Write, WriteLog

# Only the product of a light's or shader's colour and strength shows.
EMISSION = (
    *(".color", ".energy", ".exposure"),
    *(f'.inputs["{prefix}{name}"]' for prefix in ("", "Emission ") for name in ("Color", "Strength")),
)


class Tracer:
    """Made once the scene is open. `report` changes the scene, so a traced job is never scored."""

    def __init__(self) -> None:
        self._inventory = Inventory()
        self._baseline = Baseline(self._inventory)
        self._before = self._baseline.values
        self._log = WriteLog(self._inventory, "")
        self._recorder = Recorder(self._log, self._baseline)
        self._statements: list[Message] = []

    def execute(self, source: str, filename: str, scope: dict[str, Any]) -> None:
        with without_garbage_collection():
            module: Any = compile(source, filename, "exec", ast.PyCF_ONLY_AST, dont_inherit=True)
            table = list_statements(module)
            code = compile(instrument(module, table), filename, "exec", dont_inherit=True)
            # This process ends with the script, so these need never be looked at again.
            gc.freeze()
        if may_escape_tracing(source):
            self._baseline.before_any_change()
        self._statements, self._log.filename = list(table.values()), filename
        scope[RECORDER] = self._recorder
        with self._recorder.watching_libraries():
            exec(code, scope)

    @without_garbage_collection()
    def report(self, cameras: list[str]) -> Message:
        """Says nothing of any camera but `cameras`."""
        self._log.update((), None)
        reading, usage = ItemValues(self._inventory, self._baseline.unread), Usage()
        fates = Fates(self._log.writes, reading, usage)
        writes: list[Message] = []
        written: dict[Item, set[str]] = {}
        for write in self._log.writes:
            place = fates.place_of(write)
            is_gone = write.holder is not None and write.holder.removed is not None
            item = (
                place.item
                if place
                else write.holder
                if is_gone
                else reading.item_at(write.address) or write.holder
            )
            if item and write.stack and not _is_withheld(item.block, cameras):
                path = place.path if place else write.name if write.name in (MADE, REMOVED) else None
                written.setdefault(item, set()).add(path or "")
                value = _shape_of(item, reading) if write.name in ("geometry", "pixels") else write.value
                writes.append({**_describe_write(write, item, fates), "path": path, "value": _to_json(value)})
        items = [item for item in self._inventory.items if not _is_withheld(item.block, cameras)]
        told = {item: self._values(item, reading, written.get(item, set())) for item in items}
        kept = {
            item for item in items if told[item] or item in written or item.made or item.removed is not None
        }
        kept |= {item.block for item in kept}
        users = {item: _describe_users(item, usage, cameras) for item in kept if item.within is None}
        bpy.context.view_layer.update()
        ran = self._recorder.statements_run
        return {
            "statements": [{**row, "ran": place in ran} for place, row in enumerate(self._statements)],
            "writes": writes,
            "items": [self._describe(item, told[item], users.get(item)) for item in items if item in kept],
        }

    def _values(self, item: Item, reading: ItemValues, written: set[str]) -> Message:
        """Those that the script changed or wrote, and with one factor of an emission the others."""
        before, now = self._before.get(item, {}), reading.values.get(item, {})
        told = written.union(differences(before, now))
        if item.kind in ("lights", "nodes") and not told.isdisjoint(EMISSION):
            told.update(EMISSION)
        return {path: value for path, value in now.items() if path in told}

    def _describe(self, item: Item, values: Message, users: Message | None) -> Message:
        before = self._before.get(item, {})
        return {
            **{"id": item.id, "kind": item.kind, "type": item.type, "name": item.name},
            "firstName": item.first_name,
            "within": item.within and item.within.id,
            "made": item.made,
            "removed": item.removed,
            "helper": _is_helper(item),
            "values": {path: _to_json(value) for path, value in values.items()},
            "was": {path: _to_json(before[path]) for path in values if path in before},
            "pose": {path: _to_json(tuple(value)) for path, value in _pose_of(item).items()},
            "users": users,
        }


def _pose_of(item: Item) -> Message:
    if item.kind != "objects" or item.made is None or item.removed is not None:
        return {}
    location, rotation, scale = item.struct.matrix_world.decompose()
    if item.type != "light":
        return {
            ".location": location,
            ".rotation_euler": rotation.to_euler(),
            ".dimensions": item.struct.dimensions,
        }
    kind = item.struct.data.type
    return {
        **({} if kind == "SUN" else {".location": location}),
        **({} if kind == "POINT" else {".direction": rotation @ Vector((0, 0, -1))}),
        **({".scale": scale.xy} if kind == "AREA" else {}),
    }


def _shape_of(block: Item, reading: ItemValues) -> Words:
    """Which vertices a loop moved is not recorded, so the result stands for what it wrote."""
    values = [value for item, own in reading.values.items() if item.block is block for value in own.values()]
    return digest(
        "shape", [value.key for value in values if isinstance(value, Words) and "#" not in "".join(value.key)]
    )


def _is_withheld(block: Item, cameras: list[str]) -> bool:
    if block.kind == "cameras":
        return not any(getattr(bpy.data.objects.get(name), "data", None) == block.struct for name in cameras)
    return block.kind == "objects" and block.type == "camera" and block.name not in cameras


def _is_helper(item: Item) -> bool:
    """A node that the translation of Blender 3 names has added."""
    if item.kind != "nodes" or item.made is None:
        return False
    if item.made == () or item.removed is not None:
        return item.made == () or item.removed == ()
    return item.struct.hide and SERIAL in item.struct.id_data


def _describe_write(write: Write, item: Item, fates: Fates) -> Message:
    return {
        "item": item.id,
        "index": write.index,
        "stack": write.stack,
        "fate": fates.of(write, item),
        "limit": _to_json(fates.limit_of(write)),
        "bake": fates.bake_of(item),
        "isRead": write.is_read,
        "via": write.via.name if write.via else None,
    }


def _describe_users(block: Item, usage: Usage, cameras: list[str]) -> Message:
    if block.removed is not None:
        own = [block.name] * (block.kind == "objects")
        return {
            "owners": own,
            "touched": own,
            "moved": own,
            "materials": [],
            "isGlobal": block.type == "light",
        }
    owners = usage.owners(block.struct)
    touched, moved = (
        usage.dependents(block.struct, moves) for moves in (False, block.kind in ("objects", "actions"))
    )
    touched |= set(getattr(block.struct, "all_objects", []))

    def names(blocks: set[Any]) -> list[str]:
        objects = [item for item in blocks if isinstance(item, bpy.types.Object)]
        shown = [item for item in objects if usage.renders(item) or item == block.struct]
        return sorted(item.name for item in shown if item.type != "CAMERA" or item.name in cameras)

    lights_or_sees = (
        isinstance(item, bpy.types.World) or getattr(item, "type", "") in ("LIGHT", "CAMERA")
        for item in moved
    )
    return {
        "owners": names(owners),
        "touched": names(touched),
        "moved": names(moved),
        "materials": sorted(item.name for item in owners if isinstance(item, bpy.types.Material)),
        "isGlobal": block.kind in ("scenes", "collections") or any(lights_or_sees),
    }


def _to_json(value: Any) -> Any:
    if isinstance(value, Words):
        return {"text": value.text[:200], "key": value.key}
    if isinstance(value, tuple):
        return [_to_json(float(number)) for number in value]
    if isinstance(value, float):
        # Blender holds single precision, and JSON has no infinity.
        return float(f"{min(max(value, -3e38), 3e38):.7g}") if value == value else 0.0
    return value

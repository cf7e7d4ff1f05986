"""The changes of a match, as rows that the user ticks. Only what the scope allows becomes a row."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import bpy

from ...queries.difference import NODE_KINDS, locate
from ...queries.starter_overrides import animated_paths
from ...scene.animation import KEYFRAME, curves_of
from ...scene.reading import Key, Values
from ...worker.messages import Message
from .scope import EVERYTHING, Allowed, Scope, read_block
from .wording import describe_rebuild, describe_value, is_colour, label_of
from .writing import FIRST, UnwritableError, Writer, in_own_names

# `keyed` and `conflict` can be ticked, but are not by default.
State = Literal["ready", "keyed", "conflict", "applied", "blocked"]

# With another parent or mode of rotation, the same numbers mean another pose.
POSE_CONTEXT = (".parent", ".rotation_mode")


@dataclass
class Row:
    change: Message
    # For a new light, this is the scene.
    target: Allowed
    title: str
    label: str
    detail: str = ""
    # Empty where the row stands for the whole data-block.
    path: str = ""
    value: Any = None
    # Red, green and blue before, and then after.
    colours: tuple[float, ...] | None = None
    fault: str = ""
    is_keyed: bool = False
    state: State = "ready"
    note: str = ""
    # What Apply left, by which a row knows that it was applied and has not been undone.
    written: Any = None

    def part_of(self, values: Values) -> Values:
        if not self.path:
            return values
        context = POSE_CONTEXT if self.target.key[0] == "objects" else ()
        return {at: each for at, each in values.items() if at in (self.path, *context) or self._holds(at)}

    def _holds(self, path: str) -> bool:
        return path.startswith(self.path + "[")


class Changes:
    def __init__(self, scope: Scope, changes: list[Message]) -> None:
        self._scope = scope
        self._changes = changes
        self.rows: list[Row] = []
        # The names of what the result also changed, but may not.
        self.left_out: list[str] = []
        for change in changes:
            self._add_rows(change)
        self.left_out = sorted(set(self.left_out))
        self.rows.sort(key=lambda row: row.title)
        self.refresh()

    def refresh(self) -> list[int]:
        """Compares each row with the scene as it is now. Returns the rows whose state has changed."""
        readings: dict[Key, Values] = {}
        moved = []
        for index, row in enumerate(self.rows):
            state, row.note = self._judge(row, readings)
            if state != row.state:
                row.state = state
                moved.append(index)
        return moved

    def apply(self, rows: list[Row]) -> None:
        writer = Writer(self._scope, self._changes)
        for row in sorted(
            rows, key=lambda row: (row.change["action"] == "removed", not FIRST.fullmatch(row.path))
        ):
            self._write(row, writer)
        for row in rows:
            if row.change["action"] in ("set", "rebuilt"):
                block = row.target.find()
                row.written = block and row.part_of(read_block(block))

    def _write(self, row: Row, writer: Writer) -> None:
        block, action = row.target.find(), row.change["action"]
        if action == "removed":
            bpy.data.objects.remove(block)
            row.written = True
        elif action == "added":
            light = writer.add_light(row.change)
            block.collection.objects.link(light)
            row.written = light.name
        elif action == "rebuilt":
            writer.rebuild(block, row.change)
        else:
            writer.write(block, row.path, row.value)
            if row.is_keyed:
                owner, name = locate(block, row.path)
                owner.keyframe_insert(name, frame=self._scope.frame)

    def _judge(self, row: Row, readings: dict[Key, Values]) -> tuple[State, str]:
        block, action = row.target.find(), row.change["action"]
        if block is None:
            is_ours = action == "removed" and row.written
            return ("applied", "") if is_ours else ("blocked", "You deleted it meanwhile.")
        if row.fault:
            return "blocked", row.fault
        if action == "added":
            return "applied" if row.written and row.written in block.objects else "ready", ""
        if row.target.key not in readings:
            readings[row.target.key] = read_block(block)
        now, then = row.part_of(readings[row.target.key]), row.part_of(row.target.baseline)
        if now == row.written and now != then:
            return "applied", ""
        if row.path and row.path not in now:
            return "blocked", "You removed it meanwhile."
        if row.is_keyed:
            return "keyed", f"Animated. Tick it to set a key at frame {self._scope.frame}."
        if now != then:
            return "conflict", "You changed this meanwhile. Tick it to overwrite yours."
        return "ready", ""

    def _add_rows(self, change: Message) -> None:
        action, name = change["action"], change["name"]
        target = self._scope.blocks.get((change["kind"], name))
        if action == "added" and change["kind"] != "objects":
            return  # It comes with the row that refers to it.
        if action == "added" and "world" in self._scope.parts:
            row = Row(change, self._scope.blocks[self._scope.scene], name, "Add this light")
            self.rows.append(row)
            row.fault = self._try(lambda writer: writer.add_light(change))
        elif target and action == "removed" and target.baseline.get(".type") == "LIGHT":
            self.rows.append(Row(change, target, target.title, "Delete this light"))
        elif target and action == "rebuilt" and EVERYTHING in target.patterns:
            self.rows.append(self._rebuilding_row(change, target))
        elif target and action == "set":
            allowed = {path: value for path, value in change["values"].items() if target.covers(path)}
            self.rows += [self._value_row(change, target, *each) for each in allowed.items()]
            self.left_out += [target.title] * (len(allowed) < len(change["values"]))
        else:
            self.left_out.append(name)

    def _rebuilding_row(self, change: Message, target: Allowed) -> Row:
        assert change["kind"] in NODE_KINDS
        row = Row(change, target, target.title, *describe_rebuild(change))
        # Tried on a copy, so that Apply never stops halfway.
        if block := target.find():
            with _copy_of(block) as copy:
                row.fault = self._try(lambda writer: writer.rebuild(copy, change))
        return row

    def _value_row(self, change: Message, target: Allowed, path: str, value: Any) -> Row:
        row = Row(change, target, target.title, path.rpartition(".")[2], path=path, value=value)
        if not (block := target.find()):
            return row
        row.path, row.value = in_own_names(block, path, value)
        row.fault = self._try(lambda writer: writer.check(block, row.path, row.value))
        if row.fault or row.path not in target.baseline:
            return row
        owner, name = locate(block, row.path)
        old = target.baseline[row.path]
        row.label = label_of(owner, name)
        if not isinstance(row.value, dict) and not _are_alike(old, row.value):
            row.fault = "It is another kind of value in this Blender."
        elif is_colour(owner, name):
            row.colours = (*old[:3], *row.value[:3])
        else:
            row.detail = describe_value(owner, name, old, row.value)
        if paths := animated_paths(owner, name):
            sources = {
                source
                for source, curve in curves_of(owner.id_data.animation_data)
                if curve.data_path in paths
            }
            row.is_keyed = sources == {KEYFRAME}
            row.fault = row.fault or "".join(f"{source} sets it. " for source in sorted(sources - {KEYFRAME}))
        return row

    def _try(self, work: Callable[[Writer], Any]) -> str:
        """Why it fails, if it does. Whatever it made is removed again."""
        writer = Writer(self._scope, self._changes)
        try:
            work(writer)
        except UnwritableError as error:
            return str(error)
        except (AttributeError, TypeError, ValueError, RuntimeError) as error:
            return f"This Blender refuses it: {error}"
        finally:
            if writer.made:
                bpy.data.batch_remove(list(writer.made.values()))
        return ""


def _are_alike(old: Any, new: Any) -> bool:
    if isinstance(old, tuple) or isinstance(new, (list, tuple)):
        return isinstance(old, tuple) and isinstance(new, (list, tuple)) and len(old) == len(new)
    return isinstance(old, str) == isinstance(new, str)


@contextlib.contextmanager
def _copy_of(block: Any) -> Iterator[Any]:
    copy = block.copy()
    try:
        yield copy
    finally:
        bpy.data.batch_remove([copy])

"""The log of a script's writes, and which of them a later one replaces before anything reads them."""

import bisect
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from types import CodeType, FrameType
from typing import Any

import bpy

from ...scene.reading import LINK, Words
from .inventory import Inventory, Item, Stack
from .modes import why_ignored
from .usage import Reason

# What a write does to a whole item. No property has these names.
MADE, REMOVED, CALLED = "+", "-", "()"
# One line in a long loop would otherwise fill the log.
MOST_FROM_ONE_PLACE = 4000
MOST_CARRIED = 16


@dataclass(eq=False)
class Write:
    """A write to one element of an array, or to a whole value that is not an array."""

    stack: Stack
    # The node or data-block that holds it.
    holder: Item | None
    address: int
    name: str
    index: int | None
    value: Any
    # What Blender made of `value`.
    stored: Any = None
    # The object through which the script reached the data.
    via: Item | None = None
    # Why Blender did not use the property, at the time of the write.
    ignored: Reason | None = None
    replaced_at: Stack | None = None
    # The last statement that worked it into a new value of the same property.
    updated_at: Stack | None = None
    is_read: bool = False
    is_keyed: bool = False


@dataclass
class WriteLog:
    inventory: Inventory
    filename: str
    writes: list[Write] = field(default_factory=list)
    # By the address of a data-block: the object from which the script last fetched it.
    via: dict[int, Item] = field(default_factory=dict)
    # By line: the statement that began there last. A line may hold several.
    running: dict[int, int] = field(default_factory=dict)
    _unread: dict[tuple[int, str], list[Write]] = field(default_factory=dict)
    # By property: the statement that read it last, and the writes that it was the first to read.
    _last_read: dict[tuple[int, str], tuple[Stack, list[Write]]] = field(default_factory=dict)
    # By `id`: a code object, where each span of its instructions ends, and their lines.
    _lines: dict[int, tuple[CodeType, list[int], list[int]]] = field(default_factory=dict)
    _counts: dict[Stack, int] = field(default_factory=dict)

    def stack(self) -> Stack:
        stack: list[tuple[int, int]] = []
        frame: FrameType | None = sys._getframe(1)
        while frame:
            line = self._line_of(frame) if frame.f_code.co_filename == self.filename else 0
            statement = self.running.get(line)
            # A comprehension has a frame of its own.
            if statement is not None and not (stack and stack[-1][1] == statement):
                stack.append((line, statement))
            frame = frame.f_back
        return tuple(reversed(stack))

    def _line_of(self, frame: FrameType) -> int:
        """`f_lineno` searches from the start of the code each time, which is slow in a long script."""
        code = frame.f_code
        if id(code) not in self._lines:
            spans = {end: line or 0 for _, end, line in code.co_lines()}
            self._lines[id(code)] = code, [*spans], [*spans.values()]
        _, ends, lines = self._lines[id(code)]
        return lines[bisect.bisect(ends, frame.f_lasti)]

    def assigned(
        self, owner: Any, name: str, value: Any, stored: Any, first: int | None = None, replaces: bool = True
    ) -> None:
        """`first` is the index at which `value` begins, where it is only part of an array."""
        stack, holder, address = self.stack(), self._holder(owner), owner.as_pointer()
        via = self.via.get(owner.id_data.as_pointer()) if owner.id_data else None
        value, stored = self.inventory.value_of(value), self.inventory.value_of(stored)
        parts = [(first, value, stored)]
        if isinstance(value, tuple) and isinstance(stored, tuple) and len(value) == len(stored):
            parts = list(zip(range(first or 0, (first or 0) + len(value)), value, stored, strict=True))
        ignored = why_ignored(owner, name)
        for index, part, kept in parts:
            self._add(Write(stack, holder, address, name, index, part, kept, via, ignored), replaces)

    def touched(self, owner: Any, name: str, value: Any, stack: Stack) -> None:
        """Something was done to `owner`, and what it changed is not known."""
        via = self.via.get(owner.id_data.as_pointer()) if owner.id_data else None
        self._add(Write(stack, self._holder(owner), owner.as_pointer(), name, None, value, via=via), False)

    def update(self, stack: Stack, blocks: list[Item] | None, options: Any = None) -> None:
        """Logs what has been made, removed and linked. `options` are those of the operator that did it."""
        news = self.inventory.update(stack, blocks, recount=options is not None)
        for item in news.removed:
            self._add(Write(stack, item, 0, REMOVED, None, None), False)
            for writes in self._unread.values():
                for write in writes:
                    if write.holder is item and stack and write.name not in (MADE, REMOVED):
                        write.replaced_at = stack
        for item in news.made:
            self._add(Write(stack, item, 0, MADE, None, options), False)
        for node, socket, _, _ in news.unlinked:
            if holder := self.inventory.at(node):
                self._add(Write(stack, holder, socket, LINK, None, None), True)
        for node, socket, source, output in news.linked:
            holder, origin = self.inventory.at(node), self.inventory.at(source)
            if holder and origin:
                is_alone = sum(ends[1] == socket for ends in holder.block.links.values()) == 1
                self._add(Write(stack, holder, socket, LINK, None, Words("", (origin.id, output))), is_alone)

    def read(self, owner: Any, name: str) -> None:
        key = owner.as_pointer(), name
        if writes := self._unread.pop(key, None):
            self._last_read[key] = self.stack(), [write for write in writes if not write.is_read]
            for write in writes:
                write.is_read = True

    def read_all(self, keyed_path: str = "", keyed: Sequence[Item] = ()) -> None:
        """For a call that may use any value. It stores `keyed_path` of the `keyed` blocks in a keyframe."""
        for (_, name), writes in self._unread.items():
            for write in writes:
                if keyed_path.endswith(name) and write.holder and write.holder.block in keyed:
                    write.is_keyed = True
        self._unread.clear()

    def copied(self, is_source: Callable[[Item], bool]) -> None:
        """Marks the writes to these data-blocks as used: their values were copied elsewhere."""
        for write in self.writes:
            write.is_read = write.is_read or (write.holder is not None and is_source(write.holder.block))

    def _holder(self, owner: Any) -> Item | None:
        struct = owner.node if isinstance(owner, bpy.types.NodeSocket) else owner
        if isinstance(struct, (bpy.types.Node, bpy.types.Modifier)) and not self.inventory.find(struct):
            # Not in the inventory yet: it was made by a library call that is still running.
            block = self.inventory.find(struct.id_data)
            self.update(self.stack(), [block] if block else None)
        return self.inventory.find(struct) or self.inventory.find(owner.id_data)

    def _add(self, write: Write, replaces: bool) -> None:
        key = write.address, write.name
        unread = self._unread.setdefault(key, [])
        reader, taken = self._last_read.pop(key, (None, []))
        # As in `a.x += 1` or `a.x = f(a.x)`: the earlier value goes no further than this property.
        for earlier in taken if reader == write.stack else []:
            earlier.is_read, earlier.updated_at = False, write.stack
            unread.append(earlier)
        # A long loop of updates would otherwise carry all its writes along.
        del unread[MOST_CARRIED:-MOST_CARRIED]
        if replaces:
            gone = {each for each in unread if each.index == write.index and each.updated_at != write.stack}
            for earlier in gone:
                # One line that writes again and again, as in a loop, does not undo itself.
                if earlier.holder is write.holder and earlier.stack != write.stack:
                    earlier.replaced_at = write.stack
            unread[:] = [earlier for earlier in unread if earlier not in gone]
        self._counts[write.stack] = self._counts.get(write.stack, 0) + 1
        if self._counts[write.stack] <= MOST_FROM_ONE_PLACE:
            self.writes.append(write)
            unread.append(write)

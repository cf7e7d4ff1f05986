"""Looks up Blender's Python API in this very Blender, so that the answer fits its version."""

import contextlib
import difflib
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy

from ..script.legacy.hints import rename_hint
from ..worker.messages import Message

MOST_ENTRIES = 3
MOST_NAMES = 12
# The rank of an entry that the query names outright.
EXACT = 100
MOST_ITEMS = 60
# Every node, or every data block, has these, and they would bury the rest.
COMMON_BASES = ("Node", "NodeInternal", "ID")
FILLER = re.compile(r"bpy|ops|data|(type|node|socket|input|output)s?|an?|the|of|for|in|to|how|propert.*|api")


class Entry(NamedTuple):
    name: str
    rna: Any


def _words(text: str) -> set[str]:
    words = {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Za-z][a-z]*|\d+", text)}
    return {word for word in words if not FILLER.fullmatch(word)}


def _entries() -> Iterator[Entry]:
    for name in dir(bpy.types):
        rna = getattr(getattr(bpy.types, name, None), "bl_rna", None)
        # Panels, menus and the classes of operators have names such as VIEW3D_PT_tools.
        if rna and not re.search(r"_[A-Z]{2}T?_", name):
            yield Entry(f"bpy.types.{name}", rna)
    for group in dir(bpy.ops):
        for name in dir(getattr(bpy.ops, group)):
            with contextlib.suppress(KeyError, AttributeError):
                yield Entry(f"bpy.ops.{group}.{name}", getattr(getattr(bpy.ops, group), name).get_rna_type())


def _own(rna: Any, members: str) -> list[Any]:
    """Its `properties` or `functions`."""
    base = rna.base
    while base and base.identifier not in COMMON_BASES:
        base = base.base
    inherited = getattr(base, members).keys() if base and rna.identifier not in COMMON_BASES else []
    return [item for item in getattr(rna, members) if item.identifier not in ("rna_type", *inherited)]


def _value(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return repr(value)
    return f"({', '.join(map(_value, value))})"


def _range(item: Any) -> str:
    if item.type not in ("INT", "FLOAT"):
        return ""
    low, high = ("inf" if abs(end) > 2e9 else _value(end) for end in (item.hard_min, item.hard_max))
    return "" if low == high == "inf" else f" in [{'-inf' if low == 'inf' else low}, {high}]"


def _property(item: Any) -> str:
    if item.type in ("POINTER", "COLLECTION"):
        kind = item.fixed_type.identifier
        if item.type == "COLLECTION":
            kind = f"{item.srna.identifier if item.srna else 'collection'} of {kind}"
    elif item.type == "ENUM":
        kind = f"one of {', '.join(repr(choice.identifier) for choice in item.enum_items[:MOST_ITEMS])}"
        kind = kind if item.enum_items else "enum, whose choices depend on the context"
    else:
        length = getattr(item, "array_length", 0)
        default = _value(item.default_array if length else item.default)
        unit = " (radians)" if item.unit == "ROTATION" else ""
        kind = f"{item.type.lower()}{f'[{length}]' if length else ''}{unit}{_range(item)}, default {default}"
    return f"{item.identifier}: {kind}{', read-only' if item.is_readonly else ''}. {item.description}".strip()


def _function(function: Any) -> str:
    inputs = ", ".join(item.identifier for item in function.parameters if not item.is_output)
    return f"{function.identifier}({inputs}). {function.description}".strip()


def _socket(index: int, socket: Any) -> str:
    text = f"[{index}] {socket.name!r}: {socket.type}"
    if not socket.is_output and hasattr(socket, "default_value"):
        text += f", default {_value(socket.default_value)}"
    return text if socket.enabled else f"{text} (only with other settings of the node)"


def _sockets(name: str) -> Message:
    """Only a node that exists has sockets, so one is made, in a tree of its kind."""
    for kind in ("ShaderNodeTree", "GeometryNodeTree", "CompositorNodeTree"):
        tree = bpy.data.node_groups.new("API", kind)
        try:
            node = tree.nodes.new(name)
            sides = {"inputs": node.inputs, "outputs": node.outputs}
            return {side: [_socket(*each) for each in enumerate(items)] for side, items in sides.items()}
        except RuntimeError:
            continue
        finally:
            bpy.data.node_groups.remove(tree)
    return {}


def _describe(entry: Entry, wanted: set[str]) -> Message:
    """With `wanted`, only the properties that those words name, if there are any."""
    kind = getattr(bpy.types, entry.rna.identifier, None)
    is_node = kind is not None and issubclass(kind, bpy.types.Node)
    subtypes = [] if is_node or kind is None else kind.__subclasses__()[:MOST_ITEMS]

    def named(rna: Any) -> list[str]:
        items = _own(rna, "properties") if wanted else []
        return [_property(item) for item in items if wanted <= _words(f"{item.identifier} {item.name}")]

    # Light has no `energy`, but each kind of light does.
    chosen = named(entry.rna) or [
        f"{each.__name__}.{line}" for each in subtypes for line in named(each.bl_rna)
    ]
    found = {
        "name": entry.name,
        "label": entry.rna.name,
        "description": entry.rna.description,
        "properties": chosen or [_property(item) for item in _own(entry.rna, "properties")],
        "functions": [] if chosen or is_node else [_function(each) for each in _own(entry.rna, "functions")],
        "subtypes": [each.__name__ for each in subtypes],
        **(_sockets(entry.rna.identifier) if is_node else {}),
    }
    return {key: value for key, value in found.items() if value}


def _rank(entry: Entry, query: str, words: set[str]) -> float:
    """Above 0 for an entry whose name, with its properties' names, has most of the words."""
    if re.search(rf"(?<!\w){re.escape(entry.name.split('.', 2)[2])}(?!\w)", query):
        return EXACT + len(words & _words(entry.name))
    title = _words(f"{entry.name} {entry.rna.name}")
    rest = words - title
    if rest:
        rest -= _words(" ".join(item.identifier for item in _own(entry.rna, "properties")))
    if 2 * len(rest) >= len(words):
        return 0
    rarely_meant = entry.name.startswith(("bpy.ops.", "bpy.types.Compositor", "bpy.types.TextureNode"))
    preference = 0.3 * entry.name.startswith("bpy.types.Shader") - 0.5 * rarely_meant
    return 2 + len(words & title) - len(rest) + len(words & title) / max(1, len(title)) + preference


def look_up(query: str) -> Message:
    words = _words(query)
    entries = list(_entries())
    ranks = [(_rank(entry, query, words), entry) for entry in entries]
    ranked = sorted((each for each in ranks if each[0] > 0), key=lambda each: -each[0])
    is_exact = bool(ranked) and ranked[0][0] >= EXACT
    name = query.removeprefix("bpy.types.")
    # A type's name that is nearly right must not be answered with another type, as if it existed.
    if not ranked or (not is_exact and re.fullmatch(r"([A-Z][a-z]+){2,}\w*", name)):
        names = [entry.name for entry in entries]
        return {
            "blender": bpy.app.version_string,
            "entries": [],
            "note": rename_hint(query)
            or "This Blender has nothing of that name. Try a related one, or other words.",
            "related": difflib.get_close_matches(f"bpy.types.{name}", names, 5),
        }
    best = [
        entry for rank, entry in ranked[:MOST_ENTRIES] if rank >= (EXACT if is_exact else ranked[0][0] - 1)
    ]
    return {
        "blender": bpy.app.version_string,
        "entries": [_describe(entry, words - _words(f"{entry.name} {entry.rna.name}")) for entry in best],
        "related": [entry.name for _, entry in ranked[len(best) : MOST_NAMES]],
    }

"""The scene reader: any of Blender's structs as a map from path to value.

Explaining an edit, saving a participant's work, checking a task and restoring settings each compare two maps.
"""

import functools
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import bpy

from . import checksums
from .ignored import CONDITIONS, READ_ONLY, is_ignored, lineage

# By Python path, such as `.location` or `.nodes["Mix"].inputs["Fac"].default_value`. A value is None, a
# number, a string, a flat tuple of numbers, or `Words`.
Values = dict[str, Any]
# The name of a collection in `bpy.data`, and a name in it.
Key = tuple[str, str]
Identify = Callable[[Any], tuple[str, ...]]

# The link into a socket counts as one of its properties.
LINK = "link"
# Lists that may hold millions of members. Each is one value, a checksum.
BULK = ("data", "points", "bezier_points", "keyframe_points", "sampled_points", "strokes")
# Only their members are read. Membership and order either do not matter, or are read elsewhere.
UNORDERED = ("nodes", "inputs", "outputs", "material_slots", "uv_layers")


@dataclass(frozen=True)
class Words:
    """A reference, a list or a large value. It is shown as `text`, and compared by `key`."""

    text: str = field(compare=False)
    key: tuple[str, ...]


def subscript(name: str) -> str:
    return f"[{json.dumps(name, ensure_ascii=False)}]"


def digest(text: str, what: Any) -> Words:
    return Words(text, (checksums.of_bytes(repr(what).encode()),))


@functools.cache
def data_collections() -> dict[str, str]:
    """The name of each collection in `bpy.data`, by the type that it holds."""
    lists = (each for each in bpy.data.bl_rna.properties if each.type == "COLLECTION")
    return {each.fixed_type.identifier: each.identifier for each in lists if each.identifier != "all_ids"}


def key_of(struct: Any) -> tuple[str, ...]:
    """A `Key` for a data-block. Anything else is known by its name alone."""
    kinds = data_collections()
    return (
        *[kinds[base] for base in lineage(type(struct)) if base in kinds][:1],
        getattr(struct, "name", ""),
    )


def value_of(value: Any, identify: Identify = key_of) -> Any:
    if value is None or isinstance(value, (bool, int, float, str)):
        # NaN would never equal itself.
        return value if value == value else None
    if isinstance(value, bpy.types.bpy_struct):
        return Words(getattr(value, "name", ""), identify(value))
    if hasattr(value, "tolist"):
        return value_of(value.tolist(), identify)
    if isinstance(value, set):
        return Words(", ".join(sorted(map(str, value))) or "none", tuple(sorted(map(str, value))))
    if hasattr(value, "to_dict"):
        return digest(f"{len(value)} values", value.to_dict())
    if isinstance(value, bytes) or not hasattr(value, "__len__"):
        return str(value)
    members = [value_of(member, identify) for member in value]
    flat = [part for member in members for part in (member if isinstance(member, tuple) else [member])]
    if flat and all(isinstance(part, (int, float)) for part in flat):
        return tuple(flat)
    words = [part if isinstance(part, Words) else Words(str(part), (str(part),)) for part in flat]
    return Words(
        ", ".join(part.text for part in words) or "none", tuple(k for part in words for k in part.key)
    )


@dataclass
class Reading:
    values: Values = field(default_factory=dict)
    # Each struct that was read, by its path.
    structs: dict[str, Any] = field(default_factory=dict)
    # The data-blocks that it refers to.
    uses: list[Any] = field(default_factory=list)


class Reader:
    """Reads the scene as it is now. Make a new one after a change."""

    def __init__(
        self, identify: Identify = key_of, is_apart: Callable[[Any], bool] = lambda _: False
    ) -> None:
        """`is_apart` picks the nodes, modifiers and the like that the caller reads by themselves."""
        self._identify = identify
        self._is_apart = is_apart
        self._links: dict[Any, dict[Any, list[Any]]] = {}
        self._reading = Reading()
        self._seen: set[Any] = set()

    def read(self, struct: Any) -> Reading:
        """The struct and all that it owns. Another data-block is a reference, and is not entered."""
        self._reading, self._seen = Reading(), set()
        self._read(struct, "")
        return self._reading

    def read_with_uses(self, blocks: Iterable[Any], skip: Callable[[Any], bool]) -> dict[Any, Reading]:
        """These data-blocks and all that they refer to, directly or not."""
        found: dict[Any, Reading] = {}
        waiting = list(blocks)
        while waiting:
            if (block := waiting.pop()) not in found and not skip(block):
                found[block] = self.read(block)
                waiting += found[block].uses
        return found

    def _read(self, owner: Any, path: str) -> None:
        self._seen.add(owner)
        self._reading.structs[path] = owner
        values, plan = self._reading.values, _plan(owner.__class__)
        for name, at in _scalar_paths(owner.__class__, path):
            value = getattr(owner, name)
            values[at] = value if value == value else None
        for name, form, applies in plan.others:
            if applies and not applies(owner):
                continue
            value, at = getattr(owner, name), f"{path}.{name}"
            if form == "vector" and (total := sum(numbers := value[:])) == total:
                values[at] = numbers
            elif form == "list":
                self._read_list(value, at, name)
            elif form != "owned" or _is_shared(value):
                self._refer(value, at)
            elif value is not None and value not in self._seen and not self._is_apart(value):
                self._read(value, at)
        for read_more in plan.extras:
            read_more(self, owner, path)

    def _refer(self, value: Any, path: str) -> None:
        self._reading.values[path] = value_of(value, self._identify)
        if isinstance(value, bpy.types.ID):
            self._reading.uses.append(value)

    def _read_list(self, items: Any, path: str, name: str) -> None:
        values = self._reading.values
        if name in BULK and not (len(items) and isinstance(items[0], bpy.types.CurveMapPoint)):
            values[path] = Words(f"{len(items)} points", (checksums.of_list(items),))
            return
        members = [item for item in items if name != "attributes" or not item.name.startswith(".")]
        names = [getattr(member, "name", "") for member in members]
        if name not in UNORDERED:
            # Members with no name, such as the stops of a ramp, are only counted.
            is_counted = members and not any(names)
            count = Words(f"{len(members)} items", (str(len(members)),))
            values[path] = count if is_counted else value_of(members, self._identify)
        if name in ("inputs", "outputs"):
            # Sockets may share a name, and Blender finds only one of them by it.
            names = [
                own if getattr(each, "enabled", True) else ""
                for own, each in zip(names, members, strict=True)
            ]
        for index, (own, member) in enumerate(zip(names, members, strict=True)):
            if isinstance(member, bpy.types.ID):
                self._reading.uses.append(member)
            elif member is not None and member not in self._seen and not self._is_apart(member):
                is_named = own and (name == "nodes" or (names.count(own) == 1 and items.get(own) == member))
                self._read(member, path + (subscript(own) if is_named else f"[{index}]"))

    def _read_custom_properties(self, owner: Any, path: str) -> None:
        # A node tree's are notes, and later Blenders give a modifier's inputs real properties.
        if isinstance(owner, bpy.types.NodeTree) or "properties" in owner.bl_rna.properties:
            return
        for name, value in owner.items():
            if name not in owner.bl_rna.properties:
                self._refer(value, path + subscript(name))

    def _read_link(self, socket: Any, path: str) -> None:
        if socket.is_output:
            return
        # `socket.links` would search the whole tree each time.
        if (tree := socket.id_data) not in self._links:
            self._links[tree] = {}
            for link in tree.links:
                if not link.is_muted:
                    self._links[tree].setdefault(link.to_socket, []).append(link)
        links = self._links[tree].get(socket, [])
        text = ", ".join(f"{link.from_node.name}: {link.from_socket.name}" for link in links)
        key = [
            part for link in links for part in (*self._identify(link.from_node), link.from_socket.identifier)
        ]
        self._reading.values[f"{path}.{LINK}"] = Words(text, tuple(key)) if links else None

    def _read_geometry(self, mesh: Any, path: str) -> None:
        checksum = checksums.of_mesh(mesh, mesh in self._weighted_meshes)
        self._reading.values[f"{path}.geometry"] = Words(f"{len(mesh.vertices)} vertices", (checksum,))

    @functools.cached_property
    def _weighted_meshes(self) -> set[Any]:
        return {item.data for item in bpy.data.objects if item.vertex_groups}

    def _read_pixels(self, image: Any, path: str) -> None:
        painted = (
            Words("painted", (checksums.of_pixels(image),)) if image.is_dirty else Words("as loaded", ())
        )
        self._reading.values[f"{path}.pixels"] = painted

    def _read_packed_file(self, file: Any, path: str) -> None:
        self._reading.values[path] = Words(f"{file.size} bytes", (checksums.of_bytes(file.data),))

    def _read_text(self, text: Any, path: str) -> None:
        self._reading.values[f"{path}.lines"] = digest(f"{len(text.lines)} lines", text.as_string())

    def _read_hair(self, system: Any, path: str) -> None:
        if system.is_edited:
            keys = [key.co_local[:] for hair in system.particles for key in hair.hair_keys]
            self._reading.values[f"{path}.particles"] = digest("combed hair", keys)


# By type: further values that its properties do not show.
EXTRAS = {
    # A shader, a driver or a node group may read these.
    **dict.fromkeys(("ID", "PoseBone", "NodesModifier"), Reader._read_custom_properties),
    "NodeSocket": Reader._read_link,
    "Mesh": Reader._read_geometry,
    "Image": Reader._read_pixels,
    "PackedFile": Reader._read_packed_file,
    "Text": Reader._read_text,
    "ParticleSystem": Reader._read_hair,
}


class Property(NamedTuple):
    name: str
    # "scalar", "vector", "list", "owned" for a struct that is part of its owner, or "other".
    form: str
    # Whether it counts, for this owner. None if it always does.
    applies: Callable[[Any], bool] | None


@functools.cache
def properties_of(kind: Any) -> list[Property]:
    """Those of a class of `bpy.types` that may bear on a render, in Blender's order."""
    bases = lineage(kind)
    conditions = {name: test for base in bases for name, test in CONDITIONS.get(base, {}).items()}
    read_only = [name for base in bases for name in READ_ONLY.get(base, ())]
    found = []
    for setting in kind.bl_rna.properties:
        name, form = setting.identifier, _form_of(setting)
        is_derived = setting.is_readonly and form not in ("owned", "list") and name not in read_only
        if not is_derived and not is_ignored(kind, name):
            found.append(Property(name, form, conditions.get(name)))
    return found


class _Plan(NamedTuple):
    """How to read one type. Most properties are plain numbers, which take a quicker way."""

    scalars: list[str]
    others: list[Property]
    extras: list[Callable[[Reader, Any, str], None]]


@functools.cache
def _plan(kind: Any) -> _Plan:
    plan = _Plan([], [], [EXTRAS[base] for base in lineage(kind) if base in EXTRAS])
    for each in properties_of(kind):
        if each.form == "scalar" and not each.applies:
            plan.scalars.append(each.name)
        else:
            plan.others.append(each)
    return plan


def _form_of(setting: Any) -> str:
    if setting.type == "COLLECTION":
        return "list"
    if setting.type == "POINTER":
        return "owned" if setting.is_readonly else "other"
    if getattr(setting, "is_array", False):
        return "vector" if setting.array_length and not setting.array_dimensions[1] else "other"
    is_bytes = setting.type == "STRING" and setting.subtype == "BYTE_STRING"
    return "other" if setting.is_enum_flag or is_bytes else "scalar"


@functools.lru_cache(4096)
def _scalar_paths(kind: Any, path: str) -> list[tuple[str, str]]:
    return [(name, f"{path}.{name}") for name in _plan(kind).scalars]


def _is_shared(value: Any) -> bool:
    """False for a material's node tree and a mesh's shape keys, which are read as part of their owner."""
    return isinstance(value, bpy.types.ID) and not (
        value.is_embedded_data or isinstance(value, bpy.types.Key)
    )


def differences(before: Values, after: Values) -> list[str]:
    """The paths that have another value, or that only one of the two has."""
    missing = object()
    return [path for path in {**before, **after} if before.get(path, missing) != after.get(path, missing)]


def rendered_objects(layer: Any) -> set[Any]:
    """Those of a layer collection and its children that are switched on."""
    if layer.exclude or layer.collection.hide_render:
        return set()
    return set(layer.collection.objects).union(*map(rendered_objects, layer.children))

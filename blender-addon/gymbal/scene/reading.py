"""Reads all that decides how a scene looks, so that two moments of it can be compared."""

import re
import zlib
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy

# The name of a collection in `bpy.data`, and a name in it.
Key = tuple[str, str]

# Selection, the editors' own state, and what follows from other properties.
IGNORED = re.compile(
    r"rna_type|original|preview|tag|users|dimensions|hide|hide_select|all_objects|internal_links"
    r"|background_images|asset_data|use_fake_user|use_extra_user|matrix_(world|local|basis)"
    r"|(select|active_(?!render)|is_active$|show_(?!render|only_shape_key)|bl_|paint_|texture_paint).*"
    r"|active|.*library.*"
)
NODE_LAYOUT = ("location", "location_absolute", "width", "height", "width_hidden", "parent")
MESH_ARRAYS = {
    "vertices": ("co",),
    "edges": ("vertices", "use_edge_sharp"),
    "loops": ("vertex_index",),
    "polygons": ("loop_total", "material_index", "use_smooth"),
}
MESH_PROPERTIES = ("materials", "shape_keys", "use_auto_smooth", "auto_smooth_angle")
IMAGE_PROPERTIES = ("filepath", "source", "alpha_mode", "colorspace_settings")
ARRAY_TYPES = {"FLOAT": numpy.float32, "INT": numpy.int32, "BOOLEAN": numpy.bool_}


@dataclass
class Block:
    # By Python path from the data-block, such as `.location`.
    values: dict[str, Any] = field(default_factory=dict)
    uses: set[Key] = field(default_factory=set)


@dataclass
class Reading:
    """The scene's objects and world, and every data-block that they use."""

    objects: set[str]
    world: str | None
    blocks: dict[Key, Block]


def read_scene(scene: Any) -> Reading:
    kinds = {
        item.fixed_type.identifier: item.identifier
        for item in bpy.data.bl_rna.properties
        if item.type == "COLLECTION"
    }
    for item in scene.objects:
        if item.mode == "EDIT":
            item.update_from_editmode()
    blocks: dict[Key, Block] = {}
    waiting = [*scene.objects, *filter(None, [scene.world])]
    while waiting:
        data = waiting.pop()
        key = _key_of(data, kinds)
        if key not in blocks and data.library is None and key[0] not in ("scenes", "texts"):
            reader = _Reader(kinds)
            reader.read(data, "")
            blocks[key] = Block(reader.values, {_key_of(used, kinds) for used in reader.used})
            waiting += reader.used
    # Collections are not carried over, so one that is switched off counts as hiding its objects.
    rendered = rendered_objects(scene.view_layers[0].layer_collection)
    for item in scene.objects:
        if item.library is None:
            blocks["objects", item.name].values[".hide_render"] = item.hide_render or item not in rendered
    return Reading({item.name for item in scene.objects}, scene.world and scene.world.name, blocks)


def rendered_objects(layer: Any) -> set[Any]:
    if layer.exclude or layer.collection.hide_render:
        return set()
    return set(layer.collection.objects).union(*map(rendered_objects, layer.children))


def _key_of(data: Any, kinds: dict[str, str]) -> Key:
    kind = data.bl_rna
    while kind.identifier not in kinds:
        kind = kind.base
    return kinds[kind.identifier], data.name


class _Reader:
    def __init__(self, kinds: dict[str, str]) -> None:
        self.values: dict[str, Any] = {}
        self.used: list[Any] = []
        self._kinds = kinds
        self._seen: set[Any] = set()

    def read(self, owner: Any, path: str) -> None:
        self._seen.add(owner)
        for name, kind, is_fixed in properties_of(owner):
            value, at = getattr(owner, name), f"{path}.{name}"
            if kind == "POINTER":
                self._follow(value, at, is_owned=is_fixed)
            elif kind == "COLLECTION":
                self._read_all(value, at)
            else:
                self.values[at] = plain(value)
        if isinstance(owner, bpy.types.Mesh):
            self.values[".geometry"] = mesh_checksums(owner)
        elif isinstance(owner, bpy.types.Image):
            self.values[".packed_file"] = owner.packed_file and owner.packed_file.size
        elif isinstance(owner, bpy.types.NodesModifier):
            for name, value in owner.items():
                self._follow(value, f"{path}[{name!r}]", is_owned=False)

    def _read_all(self, items: Any, path: str) -> None:
        if path.endswith(".links"):
            ends = [(link.from_socket, link.to_socket, link.is_muted) for link in items]
            self.values[path] = sorted((a.path_from_id(), b.path_from_id(), muted) for a, b, muted in ends)
        elif path.endswith((".data", ".points")) and ".key_blocks[" in path:
            self.values[path] = checksum(items, "co")
        else:
            names = [getattr(item, "name", "") for item in items]
            for index, (name, item) in enumerate(zip(names, items, strict=True)):
                # Sockets may share a name, and the order of modifiers matters.
                by_name = path.endswith((".nodes", ".key_blocks")) or (
                    path.endswith((".inputs", ".outputs")) and names.count(name) == 1 and items.get(name)
                )
                self._follow(item, f"{path}[{name if by_name else index!r}]", is_owned=True)

    def _follow(self, value: Any, path: str, is_owned: bool) -> None:
        if not isinstance(value, bpy.types.bpy_struct):
            self.values[path] = plain(value)
        elif isinstance(value, bpy.types.ID) and not (
            value.is_embedded_data or isinstance(value, bpy.types.Key)
        ):
            self.values[path] = _key_of(value, self._kinds)
            self.used.append(value)
        elif not is_owned:
            self.values[path] = getattr(value, "name", "")
        elif value not in self._seen:
            self.read(value, path)


_properties_by_type: dict[str, list[tuple[str, str, bool]]] = {}


def properties_of(owner: Any) -> list[tuple[str, str, bool]]:
    """Name, type and whether it is read-only."""
    type_name = owner.bl_rna.identifier
    if type_name not in _properties_by_type:
        only = {"Mesh": MESH_PROPERTIES, "Image": IMAGE_PROPERTIES}.get(type_name)
        layout = NODE_LAYOUT if isinstance(owner, bpy.types.Node) else ()
        _properties_by_type[type_name] = [
            (item.identifier, item.type, item.is_readonly)
            for item in owner.bl_rna.properties
            if (item.identifier in only if only else not IGNORED.fullmatch(item.identifier))
            if item.identifier not in layout
            if not item.is_readonly or item.type in ("POINTER", "COLLECTION")
        ]
    return _properties_by_type[type_name]


def plain(value: Any) -> Any:
    if isinstance(value, set):
        return sorted(value)
    if isinstance(value, (str, bytes)) or not hasattr(value, "__len__"):
        # NaN would never equal itself.
        return value if value == value else None
    return tuple(map(plain, value))


def checksum(items: Any, name: str) -> int:
    if len(items) == 0:
        return 0
    described = items[0].bl_rna.properties[name]
    array: Any = numpy.empty(len(items) * max(1, described.array_length), ARRAY_TYPES[described.type])
    items.foreach_get(name, array)
    return zlib.crc32(array.tobytes())


def mesh_checksums(original: Any) -> dict[str, int]:
    # In edit mode, a mesh's own attributes read as empty.
    mesh = original.copy() if original.is_editmode else original
    sums = {
        f"{part}.{name}": checksum(getattr(mesh, part), name)
        for part, names in MESH_ARRAYS.items()
        for name in names
    }
    for layer in mesh.uv_layers:
        sums[f"uv {layer.name}"] = checksum(layer.data, "uv")
    for attribute in mesh.attributes:
        if not attribute.name.startswith(".") and attribute.data_type != "STRING" and len(attribute.data):
            name = next(name for name in ("value", "vector", "color") if hasattr(attribute.data[0], name))
            sums[attribute.name] = checksum(attribute.data, name)
    if mesh != original:
        bpy.data.meshes.remove(mesh)
    return sums

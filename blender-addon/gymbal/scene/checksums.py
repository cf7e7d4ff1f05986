"""Checksums of what is too large to read value by value: meshes, lists of points, and pixels."""

import hashlib
from collections.abc import Iterator
from typing import Any

import bpy
import numpy

from .ignored import is_ignored

ARRAY_TYPES = {"FLOAT": numpy.float32, "INT": numpy.int32, "BOOLEAN": numpy.bool_}
DOMAINS = {"POINT": "vertices", "EDGE": "edges", "FACE": "polygons", "CORNER": "loops"}
# What Blender 3 keeps outside a mesh's attributes.
OLD_FIELDS = {
    "POINT": ("co", "bevel_weight"),
    "EDGE": ("use_edge_sharp", "crease", "bevel_weight"),
    "FACE": ("use_smooth",),
}
# Odd, so that multiplying by it loses no bits.
MIXER = numpy.uint64(0x9E3779B97F4A7C15)


def of_bytes(*parts: Any) -> str:
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(part)
    return hashed.hexdigest()[:32]


def of_list(items: Any) -> str:
    """Of every number and choice that its members hold, such as the points of a curve."""
    columns = [
        _column(items, setting.identifier)
        if setting.type in ARRAY_TYPES
        else repr([getattr(item, setting.identifier) for item in items]).encode()
        for setting in _settings(items)
    ]
    return of_bytes(*columns)


def read_pixels(image: Any) -> Any:
    pixels = numpy.empty(len(image.pixels), numpy.float32)
    image.pixels.foreach_get(pixels)
    return pixels


def of_pixels(image: Any) -> str:
    return of_bytes(read_pixels(image))


def of_mesh(original: Any, has_weights: bool) -> str:
    """It ignores order, since Blender lists a new sphere's faces differently each time.

    So each value is tied to its place by the vertices around it, and the hashes are added up.
    """
    # In edit mode, a mesh's own attributes read as empty.
    mesh = original.copy() if original.is_editmode else original
    own = {domain: numpy.zeros(len(getattr(mesh, name)), numpy.uint64) for domain, name in DOMAINS.items()}
    for domain, name, values in _mesh_fields(mesh, has_weights):
        # Blender adds and drops attributes that hold only zeros.
        if values.any():
            columns = (values.astype(numpy.float32) + 0).view(numpy.uint32).T
            own[domain] += _mix(numpy.uint64(int(of_bytes(name.encode())[:16], 16)), *columns)
    points = own["POINT"]
    sums = [points]
    if len(mesh.edges):
        sums.append(_mix(own["EDGE"], points[_column(mesh.edges, "vertices")].sum(1)))
    if len(mesh.polygons):
        corners = points[_column(mesh.loops, "vertex_index")[:, 0]]
        starts = _column(mesh.polygons, "loop_start")[:, 0]
        sizes = numpy.diff(starts, append=len(corners))
        following = numpy.roll(corners, -1)
        following[starts + sizes - 1] = corners[starts]
        corners = _mix(own["CORNER"], corners, following)
        sums.append(_mix(own["FACE"], numpy.add.reduceat(corners, starts)))
    if mesh != original:
        bpy.data.meshes.remove(mesh)
    return of_bytes(*(part.sum() for part in sums))


def _mesh_fields(mesh: Any, has_weights: bool) -> Iterator[tuple[str, str, Any]]:
    """The domain and name of each, and its values with a row for each element."""
    lists = [(each.domain, each.name, each.data) for each in mesh.attributes if not each.name.startswith(".")]
    if bpy.app.version < (4, 0):
        lists += [("CORNER", layer.name, layer.data) for layer in mesh.uv_layers]
        for domain, names in OLD_FIELDS.items():
            if len(items := getattr(mesh, DOMAINS[domain])):
                yield from ((domain, name, _column(items, name)) for name in names)
    for domain, name, items in lists:
        # Only the first setting is read. Any other gives the same value in other units.
        if (settings := _settings(items)) and settings[0].type in ARRAY_TYPES:
            yield domain, name, _column(items, settings[0].identifier)
    if mesh.has_custom_normals and bpy.app.version < (4, 5):
        if bpy.app.version < (4, 1):
            mesh.calc_normals_split()
        yield "CORNER", "normals", _column(mesh.loops, "normal")
    if has_weights:
        weights = [hash(tuple((own.group, own.weight) for own in each.groups)) for each in mesh.vertices]
        yield "POINT", "weights", numpy.array(weights)[:, None] % 2**24


def _settings(items: Any) -> list[Any]:
    if len(items) == 0:
        return []
    first = items[0]
    return [
        setting
        for setting in first.bl_rna.properties
        if not (
            setting.is_readonly
            or setting.type == "POINTER"
            or is_ignored(first.__class__, setting.identifier)
        )
    ]


def _column(items: Any, name: str) -> Any:
    described = items[0].bl_rna.properties[name]
    values: Any = numpy.empty((len(items), max(1, described.array_length)), ARRAY_TYPES[described.type])
    items.foreach_get(name, values.ravel())
    return values


def _mix(mixed: Any, *columns: Any) -> Any:
    for column in columns:
        mixed = (mixed + column.astype(numpy.uint64, copy=False)) * MIXER
        mixed ^= mixed >> numpy.uint64(29)
    return mixed

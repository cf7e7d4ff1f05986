"""A fingerprint of a mesh. It ignores order: Blender lists a new sphere's faces differently each time."""

from typing import Any

import numpy

FIELDS = {"vertices": ("co",), "polygons": ("loop_total", "material_index", "use_smooth")}
TYPES = {"FLOAT": numpy.float32, "INT": numpy.int32, "BOOLEAN": numpy.bool_}
# Odd, so that multiplying by it loses no bits.
MIXER = numpy.uint64(0x9E3779B97F4A7C15)


def fingerprint(mesh: Any) -> list[int]:
    columns = [(getattr(mesh, part), name) for part, names in FIELDS.items() for name in names]
    columns += [(layer.data, "color") for layer in mesh.color_attributes]
    return [len(mesh.edges), *(_unordered_sum(items, name) for items, name in columns if len(items))]


def _unordered_sum(items: Any, name: str) -> int:
    described = items[0].bl_rna.properties[name]
    values: Any = numpy.empty(len(items) * max(1, described.array_length), TYPES[described.type])
    items.foreach_get(name, values)
    mixed = numpy.zeros(len(items), numpy.uint64)
    for column in values.astype(numpy.float32).view(numpy.uint32).reshape(len(items), -1).T:
        mixed = (mixed + column) * MIXER
        mixed ^= mixed >> numpy.uint64(29)
    return int(mixed.sum())

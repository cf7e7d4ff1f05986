"""Exports what Cycles would render, in the format that bridge/protocol/geometry.ts reads."""

import hashlib
import json
import struct
from collections.abc import Iterator
from typing import Any

import bpy
import numpy

from .colors import base_color
from .messages import Message


def export_geometry() -> bytes:
    """Changes the scene's viewport settings, so it comes last in a job."""
    rendered = set(_rendered_objects(bpy.context.view_layer.layer_collection))
    _show_as_rendered(rendered)
    data = bytearray()
    header: Message = {"meshes": [], "instances": [], "lights": [], "cameras": []}
    mesh_numbers: dict[int, int | None] = {}
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        item = instance.object
        owner = (instance.parent if instance.is_instance else item).original
        placed = {"name": owner.name, "matrix": [v for column in instance.matrix_world.col for v in column]}
        if item.type == "CAMERA":
            header["cameras"].append({**placed, "fov": item.data.angle})
        elif owner not in rendered or not instance.show_self:
            continue
        elif item.type == "LIGHT":
            header["lights"].append({**placed, **_describe_light(item.data)})
        # Curves, text and metaballs come by a second time, as meshes.
        elif item.type == "MESH":
            key = item.data.as_pointer()
            if key not in mesh_numbers:
                mesh_numbers[key] = _add_mesh(item, header["meshes"], data)
            if mesh_numbers[key] is not None:
                header["instances"].append({**placed, "root": _root(owner).name, "mesh": mesh_numbers[key]})
    # JSON has no NaN, which a broken transform can hold.
    finite = json.loads(json.dumps(header), parse_constant=lambda _: 0.0)
    encoded = json.dumps(finite, separators=(",", ":")).encode()
    encoded += b" " * (-len(encoded) % 4)
    return struct.pack("<I", len(encoded)) + encoded + bytes(data)


def _rendered_objects(layer: Any) -> Iterator[Any]:
    if layer.exclude or layer.collection.hide_render:
        return
    if layer.collection.hide_viewport:
        layer.collection.hide_viewport = False
    yield from [item for item in layer.collection.objects if not item.hide_render]
    for child in layer.children:
        yield from _rendered_objects(child)


def _show_as_rendered(objects: set[Any]) -> None:
    """Python can evaluate only the viewport's version of a scene."""
    for item in objects:
        if item.hide_viewport:
            item.hide_viewport = False
        for modifier in item.modifiers:
            if modifier.show_viewport != modifier.show_render:
                modifier.show_viewport = modifier.show_render
            if modifier.type in ("SUBSURF", "MULTIRES") and modifier.levels != modifier.render_levels:
                modifier.levels = modifier.render_levels


def _root(item: Any) -> Any:
    return _root(item.parent) if item.parent else item


def _describe_light(light: Any) -> Message:
    size = getattr(light, {"AREA": "size", "SPOT": "spot_size"}.get(light.type, "shadow_soft_size"))
    return {"type": light.type, "color": list(light.color), "energy": light.energy, "size": size}


def _column(items: Any, name: str, width: int, dtype: str) -> bytes:
    values = numpy.empty(len(items) * width, dtype)
    items.foreach_get(name, values)
    return numpy.nan_to_num(values).tobytes()


def _add_mesh(item: Any, meshes: list[Message], data: bytearray) -> int | None:
    mesh = item.data
    mesh.calc_loop_triangles()
    if not mesh.loop_triangles:
        return None
    colors = [base_color(slot.material) for slot in item.material_slots] or [base_color(None)]
    slots = numpy.frombuffer(_column(mesh.loop_triangles, "material_index", 1, "<i4"), "<i4")
    columns = {
        "positions": _column(mesh.vertices, "co", 3, "<f4"),
        "indices": _column(mesh.loop_triangles, "vertices", 3, "<i4"),
        "materials": slots.clip(0, len(colors) - 1).tobytes(),
    }
    shape = hashlib.sha256(columns["positions"] + columns["indices"]).hexdigest()[:32]
    entry: Message = {"hash": shape, "colors": colors}
    for name, values in columns.items():
        entry[name] = [len(data), len(values) // 4]
        data += values
    meshes.append(entry)
    return len(meshes) - 1

"""For `gymbal tasks check`: tells the lights and materials of two scenes apart, and hides one at a time."""

from typing import Any

import bpy

from ..scene import checksums
from ..scene.reading import Reader, value_of
from ..worker.messages import Message


def describe() -> Message:
    """Digests, by name, that differ between two scenes where the part does."""
    bpy.context.view_layer.update()
    reader = Reader()
    objects = [item for item in bpy.context.scene.objects if not item.hide_render]
    used = {
        slot.material.name
        for instance in bpy.context.evaluated_depsgraph_get().object_instances
        for slot in instance.object.material_slots
        if slot.material
    }
    return {
        "lights": {
            item.name: _digest(reader, item.data, value_of(item.matrix_world))
            for item in objects
            if item.type == "LIGHT"
        },
        "materials": {material.name: _digest(reader, material) for material in bpy.data.materials},
        "usedMaterials": sorted(used),
        "slots": {item.name: [slot.name for slot in item.material_slots] for item in objects},
    }


def steady_sampling() -> None:
    """Makes hiding a part leave the noise as it was wherever that part does not show."""
    cycles = bpy.context.scene.cycles
    cycles.use_adaptive_sampling = False
    if hasattr(cycles, "use_light_tree"):
        cycles.use_light_tree = False


def hide(kind: str, name: str) -> None:
    """Hides an object or material from the camera alone, so that its shadow stays; or turns a light down."""
    if kind == "object":
        root = bpy.data.objects[name]
        for item in (root, *root.children_recursive):
            item.visible_camera = False
    elif kind == "light":
        light = bpy.data.objects[name]
        light.data = light.data.copy()
        # Cycles would drop a light of no power, and sample all the others differently.
        light.data.energy *= 1e-6
    else:
        _see_through(bpy.data.materials[name])


def _see_through(material: Any) -> None:
    if material.node_tree is None:
        material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    for output in [node for node in nodes if node.type == "OUTPUT_MATERIAL"]:
        mix = nodes.new("ShaderNodeMixShader")
        links.new(nodes.new("ShaderNodeLightPath").outputs["Is Camera Ray"], mix.inputs[0])
        for link in output.inputs["Surface"].links:
            links.new(link.from_socket, mix.inputs[1])
        links.new(nodes.new("ShaderNodeBsdfTransparent").outputs[0], mix.inputs[2])
        links.new(mix.outputs[0], output.inputs["Surface"])
        for link in output.inputs["Volume"].links:
            links.remove(link)


def _digest(reader: Reader, block: Any, *more: Any) -> str:
    """Of a light or material, with its node groups and images."""
    readings = reader.read_with_uses([block], lambda used: isinstance(used, bpy.types.Object))
    rows = [
        repr((path, _rounded(value))) for each in readings.values() for path, value in each.values.items()
    ]
    return checksums.of_bytes(repr([sorted(rows), _rounded(more)]).encode())


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 5) + 0.0  # Adding zero turns -0.0 into 0.0.
    return tuple(map(_rounded, value)) if isinstance(value, tuple) else value

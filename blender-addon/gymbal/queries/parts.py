"""For `gymbal tasks check`: tells the lights and materials of two scenes apart, and hides one at a time."""

import hashlib
from typing import Any

import bpy

from ..worker.messages import Message

VALUE_TYPES = ("BOOLEAN", "INT", "FLOAT", "STRING", "ENUM")


def describe() -> Message:
    """Digests, by name, that differ between two scenes where the part does."""
    bpy.context.view_layer.update()
    objects = [item for item in bpy.context.scene.objects if not item.hide_render]
    used = {
        slot.material.name
        for instance in bpy.context.evaluated_depsgraph_get().object_instances
        for slot in instance.object.material_slots
        if slot.material
    }
    return {
        "lights": {
            item.name: _digest(_values(item.data), _graph(item.data.node_tree), _rounded(item.matrix_world))
            for item in objects
            if item.type == "LIGHT"
        },
        "materials": {
            material.name: _digest(_rounded(material.diffuse_color), _graph(material.node_tree))
            for material in bpy.data.materials
        },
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


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        return round(value, 5) + 0.0  # Adding zero turns -0.0 into 0.0.
    if isinstance(value, bpy.types.ID):
        return value.name
    if isinstance(value, set):
        return sorted(value)
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return value
    return [_rounded(item) for item in value]


def _values(owner: Any, base: Any = bpy.types.ID) -> list[Any]:
    """Its plain settings, less the bookkeeping that every `base` has."""
    return [
        _rounded(getattr(owner, setting.identifier))
        for setting in owner.bl_rna.properties
        if setting.type in VALUE_TYPES and setting.identifier not in base.bl_rna.properties
    ]


def _graph(tree: Any) -> list[Any]:
    if tree is None:
        return []
    nodes = [
        (
            node.name,
            node.mute,
            _values(node, bpy.types.Node),
            [_rounded(getattr(socket, "default_value", None)) for socket in (*node.inputs, *node.outputs)],
            [_values(stop) for stop in node.color_ramp.elements] if hasattr(node, "color_ramp") else None,
            _curves(node),
            _rounded(getattr(node, "image", None)),
            _graph(getattr(node, "node_tree", None)),
        )
        for node in tree.nodes
    ]
    links = [
        (link.from_node.name, link.from_socket.identifier, link.to_node.name, link.to_socket.identifier)
        for link in tree.links
    ]
    return [nodes, sorted(links)]


def _curves(node: Any) -> list[Any]:
    curves = getattr(getattr(node, "mapping", None), "curves", [])
    return [[_rounded(point.location) for point in curve.points] for curve in curves]

"""The scene's compositor as JSON, and back."""

import hashlib
import os
from typing import Any

import bpy

from .rna import Values, as_json, read_struct, write_struct


def active_tree() -> Any:
    scene = bpy.context.scene
    if not scene.render.use_compositing:
        return None
    if hasattr(scene, "compositing_node_group"):
        return scene.compositing_node_group
    return scene.node_tree if scene.use_nodes else None


def read_tree(tree: Any) -> list[Values]:
    return [_read_node(node) for node in sorted(tree.nodes, key=lambda node: node.name)]


def write_compositor(nodes: list[Values] | None) -> None:
    """None turns it off."""
    scene = bpy.context.scene
    scene.render.use_compositing = nodes is not None
    if nodes is None:
        return
    if not hasattr(scene, "compositing_node_group"):
        scene.use_nodes = True
    elif scene.compositing_node_group is None:
        scene.compositing_node_group = bpy.data.node_groups.new("Compositor", "CompositorNodeTree")
        scene.compositing_node_group.interface.new_socket(
            "Image", in_out="OUTPUT", socket_type="NodeSocketColor"
        )
    _write_tree(active_tree(), nodes)


def _read_node(node: Any) -> Values:
    pointers = (each.identifier for each in node.bl_rna.properties if each.type == "POINTER")
    blocks = {name: block for name in pointers if isinstance(block := getattr(node, name), bpy.types.ID)}
    return {
        "name": node.name,
        "type": node.bl_idname,
        "blocks": {name: _read_block(block) for name, block in blocks.items()},
        "values": read_struct(node),
        "sockets": [as_json(socket.default_value) for socket in _valued_sockets(node)],
        "links": [
            [index, link.from_node.name, list(link.from_node.outputs).index(link.from_socket)]
            for index, socket in enumerate(node.inputs)
            for link in socket.links
            if not link.is_muted
        ],
    }


def _valued_sockets(node: Any) -> list[Any]:
    return [socket for socket in (*node.inputs, *node.outputs) if hasattr(socket, "default_value")]


def _read_block(block: Any) -> Values:
    """Null for the name of the scene that is rendered, which a script may rename."""
    if isinstance(block, bpy.types.NodeTree):
        return {"collection": "node_groups", "name": block.name, "nodes": read_tree(block)}
    if isinstance(block, bpy.types.Image):
        packed = block.packed_file and hashlib.sha256(block.packed_file.data).hexdigest()
        source = [block.source, os.path.basename(block.filepath_raw), as_json(block.generated_color), packed]
        return {"collection": "images", "name": block.name, "source": source}
    kind = "texture" if isinstance(block, bpy.types.Texture) else block.bl_rna.identifier.lower()
    return {"collection": f"{kind}s", "name": None if block == bpy.context.scene else block.name}


def _write_tree(tree: Any, nodes: list[Values]) -> None:
    if read_tree(tree) == nodes:
        return
    tree.nodes.clear()
    for values in nodes:
        node = tree.nodes.new(values["type"])
        node.name = values["name"]
        for name, block in values["blocks"].items():
            setattr(node, name, _find_block(block))
        write_struct(node, values["values"])
        for socket, value in zip(_valued_sockets(node), values["sockets"], strict=False):
            socket.default_value = value
    for values in nodes:
        for index, source, output in values["links"]:
            tree.links.new(tree.nodes[source].outputs[output], tree.nodes[values["name"]].inputs[index])


def _find_block(values: Values) -> Any:
    if values["name"] is None:
        return bpy.context.scene
    block = getattr(bpy.data, values["collection"])[values["name"]]
    if "nodes" in values:
        _write_tree(block, values["nodes"])
    return block

"""Nodes that are added to make a new node act as its Blender 3 self."""

from typing import Any

import bpy

from ...scene.animation import curves_of

# Kept on the nodes themselves: a script may rename, copy or remove them at any time.
OLD_TYPE = "blender3_type"
SERIAL = "blender3_serial"


def old_type(node: Any) -> str:
    return node.get(OLD_TYPE, node.bl_idname)


def all_trees() -> list[Any]:
    owners = [*bpy.data.materials, *bpy.data.worlds, *bpy.data.lights]
    return [*(owner.node_tree for owner in owners if owner.node_tree), *bpy.data.node_groups]


def feed(socket: Any, source: Any) -> None:
    """Gives an input a link from an output, or a value."""
    if isinstance(source, bpy.types.NodeSocket):
        socket.id_data.links.new(source, socket)
        return
    for link in socket.links:
        socket.id_data.links.remove(link)
    socket.default_value = source


def move_animation(socket: Any, to: Any) -> None:
    """Its keyframes and drivers go where its value went."""
    animation = socket.id_data.animation_data
    for _, curve in curves_of(animation) if animation else ():
        if curve.data_path == socket.path_from_id("default_value"):
            curve.data_path = to.path_from_id("default_value")


def source_of(socket: Any) -> Any:
    """The output that feeds an input, or else its value."""
    if socket.is_linked:
        return socket.links[0].from_socket
    value = socket.default_value
    return value if isinstance(value, float) else tuple(value)


def math(tree: Any, operation: str, *operands: Any, clamp: bool = False) -> Any:
    """Returns the output of a new Math node."""
    node = tree.nodes.new("ShaderNodeMath")
    node.operation, node.use_clamp, node.hide = operation, clamp, True
    for socket, operand in zip(node.inputs, operands, strict=False):
        feed(socket, operand)
    return node.outputs[0]


def mix(tree: Any, factor: Any, first: Any, second: Any) -> Any:
    """Returns the output of a new node that mixes two colours."""
    node = tree.nodes.new("ShaderNodeMixRGB")
    node.hide = True
    for socket, operand in zip(node.inputs, (factor, first, second), strict=True):
        feed(socket, operand)
    return node.outputs[0]


def find_helper(owner: Any, role: str) -> Any:
    return owner.id_data.nodes.get(f"Blender 3 {role} {owner[SERIAL]}") if SERIAL in owner else None


def keep_helper(owner: Any, role: str, output: Any) -> Any:
    """Makes the node of `output` findable from its owner, and returns that node."""
    if SERIAL not in owner:
        tree = owner.id_data
        owner[SERIAL] = tree[SERIAL] = tree.get(SERIAL, 0) + 1
    output.node.name = f"Blender 3 {role} {owner[SERIAL]}"
    return output.node


def stand_in(owner: Any, role: str, value: Any) -> Any:
    """An input that the owner no longer has, on a node that passes it on unchanged."""
    helper = find_helper(owner, role)
    if helper is None:
        tree = owner.id_data
        is_number = isinstance(value, float)
        helper = keep_helper(
            owner, role, math(tree, "ADD", 0.0, value) if is_number else mix(tree, 0.0, value, value)
        )
    return helper.inputs[1]

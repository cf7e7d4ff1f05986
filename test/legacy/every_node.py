"""Lists all that Blender 3 knows of its nodes, and tries the list on another Blender."""

from collections.abc import Iterator
from typing import Any

import bpy

# In 3.5 these gained a socket before others. Translation follows 3.6, so 3.4's numbers do not hold.
MOVED_IN_3_5 = ("GeometryNodeTrimCurve", "GeometryNodeStoreNamedAttribute")
# The viewer shows nothing in a render, and 5.0 has no successor to Point Density.
LEFT_OUT = ("GeometryNodeViewer", "ShaderNodeTexPointDensity", "ShaderNodeGroup", "GeometryNodeGroup")
# Blender 3 lists every attribute type for these, though no node takes them all.
TYPE_LISTS = ("data_type", "input_type", "domain")
COLOURS_ONLY = ("BRIGHTER", "DARKER")


def _trees() -> list[Any]:
    material = bpy.data.materials.new("Every node")
    material.use_nodes = True
    return [material.node_tree, bpy.data.node_groups.new("Every node", "GeometryNodeTree")]


def _default(socket: Any) -> Any:
    value = getattr(socket, "default_value", None)
    return round(value, 4) if isinstance(value, float) and socket.enabled else None


def describe() -> list[dict[str, Any]]:
    trees, found = _trees(), []
    common = {item.identifier for item in bpy.types.Node.bl_rna.properties}
    for kind in dir(bpy.types):
        if not kind.startswith(("ShaderNode", "GeometryNode", "FunctionNode")) or kind in LEFT_OUT:
            continue
        place = int(not kind.startswith("ShaderNode"))
        try:
            node = trees[place].nodes.new(kind)
        except RuntimeError:
            continue
        menus = [item for item in node.bl_rna.properties if item.type == "ENUM" and not item.is_readonly]
        found.append(
            {
                "kind": kind,
                "place": place,
                "inputs": [[item.name, item.enabled, item.type, _default(item)] for item in node.inputs],
                "outputs": [[item.name, item.enabled, item.type, None] for item in node.outputs],
                "enums": {
                    item.identifier: [
                        getattr(node, item.identifier),
                        [one.identifier for one in item.enum_items],
                    ]
                    for item in menus
                    if item.identifier not in common and not item.is_enum_flag
                },
            }
        )
    return found


def faults(described: list[dict[str, Any]]) -> list[str]:
    trees, found = _trees(), []
    for entry in described:
        node = trees[entry["place"]].nodes.new(entry["kind"])
        found += [
            f"{entry['kind']}: {fault}"
            for fault in [*_socket_faults(node, entry), *_enum_faults(node, entry)]
        ]
    return found


def _socket_faults(node: Any, entry: dict[str, Any]) -> Iterator[str]:
    for side in ("inputs", "outputs"):
        sockets = getattr(node, side)
        names = [name for name, is_enabled, *_ in entry[side] if is_enabled]
        for index, (name, is_enabled, kind, default) in enumerate(entry[side]):
            if not is_enabled:
                continue
            if name not in sockets:
                yield f"no {side}[{name!r}]"
            elif names.count(name) == 1 and entry["kind"] not in MOVED_IN_3_5:
                socket = sockets[name]
                if sockets[index] != socket:
                    yield f"{side}[{index}] is not {name}"
                if socket.type.replace("ROTATION", "VECTOR") != kind and socket.node == node:
                    yield f"{name} is {socket.type}, not {kind}"
                if default is not None and socket.node == node and _default(socket) != default:
                    yield f"{name} begins at {_default(socket)}, not {default}"


def _enum_faults(node: Any, entry: dict[str, Any]) -> Iterator[str]:
    for name, (first, values) in entry["enums"].items():
        began = getattr(node, name, None)
        for value in [*([] if name in TYPE_LISTS else values), first]:
            try:
                setattr(node, name, value)
            except (AttributeError, TypeError):
                if value not in COLOURS_ONLY:
                    yield f"{name} = {value} is refused"
        if getattr(node, name, None) != began:
            yield f"{name} begins at {began}, not {first}"

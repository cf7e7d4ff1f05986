"""Making, setting and linking nodes as Blender 3.6 did."""

import contextlib
import functools
from typing import Any

import bpy

from . import musgrave, roughness
from .data import set_enum
from .helpers import OLD_TYPE, feed, old_type
from .names import CAPTURE, DEFAULTS, MENU_ITEMS, MENUS, MUSGRAVE, NODE_NAMES, NODE_TYPES
from .session import PASS, Session, View, script_is_asking
from .sockets import Sockets

CAPTURED_TYPES = {"FLOAT2": "FLOAT_VECTOR", "BYTE_COLOR": "FLOAT_COLOR", "INT8": "INT"}


def install(session: Session) -> None:
    views = {"nodes": Nodes, "links": Links}
    session.on_get(
        bpy.types.NodeTree, set(views), lambda tree, name: views[name](session, getattr(tree, name))
    )
    watched = {"inputs", "outputs", "data_type", *musgrave.PROPERTIES, *MENUS}
    session.on_get(bpy.types.Node, watched, functools.partial(_get, session))
    session.on_set(bpy.types.Node, functools.partial(_set, session))


class Nodes(View):
    def new(self, type: str) -> Any:
        with self._session.native():
            is_removed = type in NODE_TYPES and not hasattr(bpy.types, type)
            successor, properties = NODE_TYPES[type] if is_removed else (type, {})
            node = self._real.new(successor)
            if is_removed:
                self._session.note(type, successor)
                node[OLD_TYPE] = type
                _assign(node, properties)
            if is_removed and type == MUSGRAVE:
                musgrave.build(node)
            if hasattr(node, "capture_items"):
                self._session.note("Capture Attribute's Value", "a capture item")
                node.capture_items.new("FLOAT", "Attribute")
            if type == "GeometryNodeCurveToMesh" and "Scale" in node.inputs:
                self._session.note("Curve to Mesh's radius", "Scale")
                feed(node.inputs["Scale"], _radius_or_one(self._real))
            if bpy.app.version >= (4, 0) and script_is_asking():
                if not is_removed:
                    roughness.mark(node)
                node.name = NODE_NAMES.get(type, node.name)
                for name in _assign(node, DEFAULTS.get(type, {})):
                    self._session.note(f"{node.bl_label}'s default {name}", DEFAULTS[type][name])
            return node


class Links(View):
    def new(self, input: Any, output: Any, **options: Any) -> Any:
        """Rotations were vectors, and so took colours and numbers."""
        source, target = (input, output) if getattr(input, "is_output", True) else (output, input)
        types = {getattr(socket, "type", None) for socket in (source, target)}
        if "ROTATION" in types and types & {"RGBA", "VALUE", "INT", "BOOLEAN"}:
            self._session.note("a link to or from a rotation", "through a vector")
            with self._session.native():
                vector = source.id_data.nodes.new("ShaderNodeVectorMath")
                self._real.new(source, vector.inputs[0])
                return self._real.new(vector.outputs[0], target)
        return self._real.new(input, output, **options)


def _assign(node: Any, values: dict[str, Any]) -> list[str]:
    """Sets what this Blender has of `values`, and returns the names that held something else."""
    changed = []
    for name, value in values.items():
        socket = next((socket for socket in node.inputs if socket.name == name), None)
        owner, field = (node, name) if name.islower() else (socket, "default_value")
        before = getattr(owner, field, None)
        if before is not None:
            with contextlib.suppress(TypeError):
                setattr(owner, field, value)
            changed += [name] * (getattr(owner, field) != before)
    return changed


def _radius_or_one(nodes: Any) -> Any:
    radius, switch = nodes.new("GeometryNodeInputNamedAttribute"), nodes.new("GeometryNodeSwitch")
    radius.data_type = switch.input_type = "FLOAT"
    radius.inputs["Name"].default_value = "radius"
    sources = (radius.outputs["Exists"], 1.0, radius.outputs["Attribute"])
    for socket, source in zip(switch.inputs, sources, strict=True):
        feed(socket, source)
    return switch.outputs[0]


def _menu(node: Any, name: str) -> Any:
    if name not in MENUS or name in node.bl_rna.properties:
        return None
    return next((item for item in node.inputs if item.type == "MENU" and item.name == MENUS[name]), None)


def _get(session: Session, node: Any, name: str) -> Any:
    musgrave.adopt(node)
    if name in ("inputs", "outputs"):
        return Sockets(session, node, name)
    if name in node.bl_rna.properties:
        return PASS
    if name in musgrave.PROPERTIES and old_type(node) == MUSGRAVE:
        return getattr(node, musgrave.PROPERTIES[name])
    if name == "data_type" and node.bl_idname == CAPTURE:
        return node.capture_items[0].data_type
    if menu := _menu(node, name):
        item = menu.default_value
        return next((old for old, new in MENU_ITEMS.items() if new == item), item.upper().replace(" ", "_"))
    return PASS


def _set(session: Session, node: Any, name: str, value: Any) -> Any:
    if bpy.app.version < (4, 0):
        return PASS
    musgrave.adopt(node)
    if name in musgrave.PROPERTIES and node.get(OLD_TYPE) == MUSGRAVE:
        setattr(node, musgrave.PROPERTIES[name], value)
        musgrave.follow_type(node)
    elif name == "data_type" and hasattr(node, "capture_items"):
        node.capture_items[0].data_type = CAPTURED_TYPES.get(value, value)
    elif menu := _menu(node, name):
        session.note(f"{node.bl_label}'s {name}", f"the input {menu.name}")
        menu.default_value = MENU_ITEMS.get(value, value.replace("_", " ").title())
    elif name in ("subsurface_method", "falloff") and value == "RANDOM_WALK" and script_is_asking():
        session.note(value, "RANDOM_WALK_SKIN")
        setattr(node, name, "RANDOM_WALK_SKIN")
    else:
        if name == "distribution" and value == "SHARP":
            # This distribution ignored the roughness, so whatever the script sets must lead nowhere.
            feed(node.inputs["Roughness"], node.id_data.nodes.new("ShaderNodeValue").outputs[0])
            node.inputs["Roughness"].links[0].from_socket.default_value = 0.0
        return set_enum(session, node, name, value)
    return None

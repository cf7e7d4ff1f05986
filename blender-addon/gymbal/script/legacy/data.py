"""Properties of meshes, lights, scenes and the like that left after Blender 3.6."""

import functools
import math
from typing import Any

import bpy

from .names import ATTRIBUTES, ENUM_VALUES, IGNORED, PROPERTIES
from .session import PASS, Session

AUTO_SMOOTH = {"use_auto_smooth": False, "auto_smooth_angle": math.radians(30)}
WITH_RENAMED_VALUES = ("RenderSettings", "BooleanModifier", "ColorManagedInputColorspaceSettings")


def install(session: Session) -> None:
    restore = session.restore_property
    for type_name in WITH_RENAMED_VALUES:
        session.on_set(getattr(bpy.types, type_name), functools.partial(set_enum, session))
    for path, new in PROPERTIES.items():
        restore(path, new, *_alias(new))
    for type_name, names in IGNORED.items():
        for name in names.split():
            restore(f"{type_name}.{name}", "dropped", lambda _: 0, lambda *_: None)
    for path, attribute in ATTRIBUTES.items():
        restore(path, f"the attribute {attribute[0]}", *_attribute(*attribute))
    for name, default in AUTO_SMOOTH.items():
        restore(f"Mesh.{name}", "sharp edges", *_custom_property(f"blender3_{name}", default))
    for name in ("calc_normals", "calc_normals_split", "create_normals_split", "free_normals_split"):
        restore(f"Mesh.{name}", "not needed", lambda _: lambda: None)
    restore("Action.fcurves", "its channel bag's", lambda action: _channels(action).fcurves)
    restore("Action.groups", "its channel bag's", lambda action: _channels(action).groups)
    restore("Scene.node_tree", "compositing_node_group", _compositor)
    for path in ("Bone.use_inherit_scale", "EditBone.use_inherit_scale"):
        restore(path, "inherit_scale", lambda bone: bone.inherit_scale != "NONE", _inherit_scale)


def set_enum(session: Session, owner: Any, name: str, value: Any) -> Any:
    if not isinstance(value, str) or value not in ENUM_VALUES:
        return PASS
    try:
        setattr(owner, name, value)
    except TypeError:
        setattr(owner, name, ENUM_VALUES[value])
        session.note(value, ENUM_VALUES[value])
    return None


def apply_auto_smooth() -> None:
    """Waits for the script's end, since the angle and the faces may be set in any order."""
    for mesh in bpy.data.meshes:
        if mesh.get("blender3_use_auto_smooth"):
            smooth = [face.use_smooth for face in mesh.polygons]
            marked = [edge.use_edge_sharp for edge in mesh.edges]
            angle = mesh.get("blender3_auto_smooth_angle", AUTO_SMOOTH["auto_smooth_angle"])
            mesh.set_sharp_from_angle(angle=angle)
            mesh.polygons.foreach_set("use_smooth", smooth)
            sharp = [edge.use_edge_sharp or was for edge, was in zip(mesh.edges, marked, strict=True)]
            mesh.edges.foreach_set("use_edge_sharp", sharp)


def _alias(name: str) -> tuple[Any, Any]:
    return lambda owner: getattr(owner, name), lambda owner, value: setattr(owner, name, value)


def _custom_property(key: str, default: Any) -> tuple[Any, Any]:
    return lambda owner: owner.get(key, default), lambda owner, value: owner.__setitem__(key, value)


def _attribute(name: str, data_type: str, domain: str) -> tuple[Any, Any]:
    def get(element: Any) -> Any:
        layer = element.id_data.attributes.get(name)
        return layer.data[element.index].value if layer else 0

    def set_(element: Any, value: Any) -> None:
        index, attributes = element.index, element.id_data.attributes
        (attributes.get(name) or attributes.new(name, data_type, domain)).data[index].value = value

    return get, set_


def _channels(action: Any) -> Any:
    slot = action.slots[0] if action.slots else action.slots.new("OBJECT", "Legacy Slot")
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(slot, ensure=True)


def _compositor(scene: Any) -> Any:
    if scene.compositing_node_group is None:
        scene.compositing_node_group = bpy.data.node_groups.new("Compositing", "CompositorNodeTree")
    return scene.compositing_node_group


def _inherit_scale(bone: Any, inherits: bool) -> None:
    bone.inherit_scale = "FULL" if inherits else "NONE"

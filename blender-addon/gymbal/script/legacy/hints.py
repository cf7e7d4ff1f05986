"""Says so where an error comes from a name that differs between Blender versions."""

import re

import bpy

from . import names
from .interface import SUBTYPED
from .principled import CONVERSIONS

# Where only one node had the old name, so that the hint cannot be about another.
SOCKETS = {
    old: new[0]
    for old, new in names.SOCKETS.items()
    if old in names.INPUTS[names.PRINCIPLED] or old == "Sigma"
}
REPLACED = {
    **{name: f'"{new}"' for name, new in SOCKETS.items()},
    **{old: new for old, (new, _) in names.NODE_TYPES.items()},
    **{old.split(".")[1]: f"the attribute {new[0]}" for old, new in names.ATTRIBUTES.items()},
    **{old.split(".")[1]: new for old, new in names.PROPERTIES.items()},
    **{f"bpy.ops.{old}": f"bpy.ops.{new}" for old, new in names.OPERATORS.items()},
    "Subsurface Color": f'"Base Color" (it is {CONVERSIONS["Subsurface Color"]})',
    "Dimension": 'the Noise Texture\'s "Roughness", as Lacunarity ** -Dimension',
    "use_auto_smooth": "bpy.ops.object.shade_smooth_by_angle()",
    "auto_smooth_angle": "bpy.ops.object.shade_smooth_by_angle(angle=...)",
    "fcurves": "action.layers[0].strips[0].channelbags[0].fcurves",
}
EARLIER = {
    **{new: f'"{old}"' for old, new in SOCKETS.items() if old != "Sigma"},
    "ShaderNodeBsdfSheen": "ShaderNodeBsdfVelvet",
    "Subsurface Scale": '"Subsurface"',
    "interface": "inputs.new(type, name) and outputs.new(type, name)",
    "noise_type": "the node ShaderNodeTexMusgrave",
    "shade_smooth_by_angle": "mesh.use_auto_smooth",
    "shade_auto_smooth": "mesh.use_auto_smooth",
    "AgX": '"Filmic"',
}
ASKED_FOR = re.compile(
    r"""(?:key|enum|keyword|operator) "([^"]+)"|attribute ['"](\w+)['"]|[Nn]ode type (\w+) undefined"""
    r"""|module named '(\w+)'"""
)


def rename_hint(message: str) -> str | None:
    match = ASKED_FOR.search(message)
    if match is None:
        return None
    name = next(group for group in match.groups() if group)
    instead = _earlier_name(name, message) if bpy.app.version < (4, 0) else _later_name(name, message)
    blender = "Blender {}.{}".format(*bpy.app.version)
    if instead is not None:
        age = "a later" if bpy.app.version < (4, 0) else "another"
        return f'"{name}" is from {age} version of Blender. In {blender}, use {instead}.'
    removed = names.REMOVED.get(name.split(".")[-1])
    return removed if bpy.app.version >= (4, 0) else None


def _earlier_name(name: str, message: str) -> str | None:
    return EARLIER.get(name.split(".")[-1]) or _other_value(name, message)


def _later_name(name: str, message: str) -> str | None:
    if name in ("inputs", "outputs") and "NodeTree" in message:
        return f'interface.new_socket(name, in_out="{name[:-1].upper()}", socket_type=...)'
    if name == "node_tree" and "'Scene'" in message:
        return "scene.compositing_node_group"
    if name in names.MENUS and "GeometryNode" in message and bpy.app.version >= (5, 0):
        return f'inputs["{names.MENUS[name]}"].default_value'
    if SUBTYPED.match(name):
        return SUBTYPED.sub(r'"\1", and set the subtype on the socket', name)
    if any(name in ignored.split() and kind in message for kind, ignored in names.IGNORED.items()):
        return "nothing: it is gone, and Cycles never read it"
    return REPLACED.get(name) or _other_value(name, message)


def _other_value(name: str, message: str) -> str | None:
    """Blender's refusal of a value lists those that it takes."""
    pairs = [*names.ENUM_VALUES.items(), *((new, old) for old, new in names.ENUM_VALUES.items())]
    return next((f'"{other}"' for one, other in pairs if one == name and f"'{other}'" in message), None)

"""Inputs of the Principled BSDF whose meaning changed in Blender 4.0.

A script gets stand-ins for them. Once it has ended, they are converted as Blender converts old files.
"""

from typing import Any

from .helpers import SERIAL, all_trees, feed, find_helper, math, mix, move_animation, source_of, stand_in
from .names import PRINCIPLED

WHITE = (1.0, 1.0, 1.0, 1.0)
CONVERSIONS = {
    "Subsurface": "Subsurface Scale, at full Subsurface Weight",
    "Subsurface Color": "mixed into Base Color",
    "Clearcoat": "Coat Weight x 0.25",
    "Sheen": "Sheen Weight x 0.2",
    "Sheen Tint": "dropped",
    "Specular Tint": "a colour between white and Base Color",
}
GAINS = {"Clearcoat": ("Coat Weight", 0.25), "Sheen": ("Sheen Weight", 0.2)}


def old_input(node: Any, name: str) -> Any:
    """It begins with the value that the node had before Blender converted it."""
    inputs = node.inputs
    value: Any = 0.0
    if name in GAINS:
        value = inputs[GAINS[name][0]].default_value / GAINS[name][1]
    elif name == "Subsurface":
        value = inputs["Subsurface Weight"].default_value * inputs["Subsurface Scale"].default_value
    elif name == "Subsurface Color":
        value = _subsurface_color(node)
    return stand_in(node, name, value)


def darken_emission(node: Any) -> None:
    """Emission was black at strength 1, and is now white at strength 0. Scripts often set only one."""
    color, strength = node.inputs["Emission Color"], node.inputs["Emission Strength"]
    if source_of(color) == WHITE and source_of(strength) == 0:
        color.default_value, strength.default_value = (0.0, 0.0, 0.0, 1.0), 1.0


def convert_all() -> None:
    for tree in all_trees():
        if SERIAL in tree:
            for node in [node for node in tree.nodes if node.bl_idname == PRINCIPLED]:
                _convert(node)


def _subsurface_color(node: Any) -> Any:
    is_mixed_in = node.inputs["Subsurface Weight"].default_value > 0
    return tuple(node.inputs["Base Color"].default_value) if is_mixed_in else (0.8, 0.8, 0.8, 1.0)


def _convert(node: Any) -> None:
    tree, inputs = node.id_data, node.inputs
    helpers = {name: helper for name in CONVERSIONS if (helper := find_helper(node, name))}
    old = {name: source_of(helper.inputs[1]) for name, helper in helpers.items()}
    for helper in helpers.values():
        tree.nodes.remove(helper)

    for name, (new, gain) in GAINS.items():
        if name in old:
            is_fixed = isinstance(old[name], float)
            feed(inputs[new], old[name] * gain if is_fixed else math(tree, "MULTIPLY", old[name], gain))
    if "Subsurface" in old or "Subsurface Color" in old:
        is_on = inputs["Subsurface Weight"].default_value > 0
        amount = old.get("Subsurface", source_of(inputs["Subsurface Scale"]) if is_on else 0.0)
        if amount != 0:
            base = source_of(inputs["Base Color"])
            color = old.get("Subsurface Color", base if is_on else _subsurface_color(node))
            mixed = mix(tree, amount, base, color)
            feed(inputs["Base Color"], mixed)
            move_animation(inputs["Base Color"], mixed.node.inputs[1])
            feed(inputs["Subsurface Scale"], amount)
        feed(inputs["Subsurface Weight"], float(amount != 0))
    if old.get("Specular Tint", 0.0) != 0:
        tint = mix(tree, source_of(inputs["Metallic"]), source_of(inputs["Base Color"]), WHITE)
        feed(inputs["Specular Tint"], mix(tree, old["Specular Tint"], WHITE, tint))

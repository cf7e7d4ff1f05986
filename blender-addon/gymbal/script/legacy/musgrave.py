"""The Musgrave texture as a Noise texture, by the formulas with which Blender 4.1 converts old files.

They are built as nodes, so they hold whatever the script sets or links later.
"""

from math import log
from typing import Any

from .helpers import OLD_TYPE, feed, find_helper, keep_helper, math, stand_in
from .names import MUSGRAVE

PROPERTIES = {"musgrave_dimensions": "noise_dimensions", "musgrave_type": "noise_type"}
CONVERTED_INPUTS = ("Detail", "Dimension", "Lacunarity")


def build(noise: Any, detail: float = 2.0, dimension: float = 2.0, lacunarity: float = 2.0) -> None:
    tree = noise.id_data
    noise[OLD_TYPE] = MUSGRAVE
    noise.normalize = False
    octaves, power, gap = (
        stand_in(noise, name, value).node.outputs[0]
        for name, value in zip(CONVERTED_INPUTS, (detail, dimension, lacunarity), strict=True)
    )
    gap = math(tree, "MAXIMUM", gap, 1e-5)
    exponent = math(tree, "MULTIPLY", math(tree, "MAXIMUM", power, 1e-5), -1.0)
    feed(noise.inputs["Lacunarity"], gap)
    feed(noise.inputs["Roughness"], math(tree, "POWER", gap, exponent))

    # Musgrave counted its first octave, and most of its types faded that one in.
    first = math(tree, "MAXIMUM", math(tree, "GREATER_THAN", octaves, 1.0), 1.0)
    feed(noise.inputs["Detail"], math(tree, "MINIMUM", math(tree, "SUBTRACT", octaves, first), 14.0))
    weight = math(tree, "MAXIMUM", octaves, 0.0, clamp=True)
    rest = math(tree, "MULTIPLY", math(tree, "SUBTRACT", 1.0, weight), 0.0)
    targets = [link.to_socket for link in noise.outputs[0].links]
    height = math(tree, "MULTIPLY_ADD", noise.outputs[0], weight, rest)
    for target in targets:
        feed(target, height)
    for role, output in {"first": first, "weight": weight, "rest": rest, "Height": height}.items():
        keep_helper(noise, role, output)
    follow_type(noise)


def follow_type(noise: Any) -> None:
    fades = noise.noise_type not in ("RIDGED_MULTIFRACTAL", "HETERO_TERRAIN")
    for role, value in {
        "first": fades,
        "weight": not fades,
        "rest": noise.noise_type == "MULTIFRACTAL",
    }.items():
        find_helper(noise, role).inputs[1].default_value = float(value)


def adopt(node: Any) -> None:
    """Undoes the conversion of a Musgrave node that came with the scene, so that old values can be set."""
    if node.bl_idname != "ShaderNodeTexNoise" or OLD_TYPE in node or not node.name.startswith("Musgrave"):
        return
    sockets = [node.inputs[name] for name in ("Detail", "Roughness", "Lacunarity")]
    if getattr(node, "normalize", True) or any(socket.is_linked for socket in sockets):
        return
    detail, roughness, lacunarity = (socket.default_value for socket in sockets)
    is_invertible = roughness > 0 and lacunarity > 0 and lacunarity != 1
    build(node, detail + 1, -log(roughness) / log(lacunarity) if is_invertible else 2.0, lacunarity)


def find_socket(noise: Any, name: str, is_output: bool) -> Any:
    if is_output:
        return find_helper(noise, "Height").outputs[0] if name in ("Fac", "Height") else None
    return find_helper(noise, name).inputs[1] if name in CONVERTED_INPUTS else None

"""Plain materials, with colours written as on the web."""

import bpy


def linear(color: str) -> tuple[float, float, float]:
    """Turns `#rrggbb` into the linear values that Blender stores."""
    red, green, blue = (int(color[start : start + 2], 16) / 255 for start in (1, 3, 5))
    return _to_linear(red), _to_linear(green), _to_linear(blue)


def _to_linear(channel: float) -> float:
    return channel / 12.92 if channel <= 0.04045 else ((channel + 0.055) / 1.055) ** 2.4


def paint(color: str, roughness: float = 0.6, metallic: float = 0.0, glow: float = 0.0) -> bpy.types.Material:
    """A Principled material. Equal arguments give the same material."""
    name = f"Paint {color} {roughness:g} {metallic:g} {glow:g}"
    if name in bpy.data.materials:
        return bpy.data.materials[name]
    material = bpy.data.materials.new(name)
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    material.diffuse_color = (*linear(color), 1)
    inputs = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED").inputs
    inputs["Base Color"].default_value = material.diffuse_color
    inputs["Roughness"].default_value = roughness
    inputs["Metallic"].default_value = metallic
    if glow:
        inputs[
            "Emission Color" if bpy.app.version >= (4, 0) else "Emission"
        ].default_value = material.diffuse_color
        inputs["Emission Strength"].default_value = glow
        # Sampling each glowing triangle as a lamp would add noise and light almost nothing.
        if hasattr(material.cycles, "emission_sampling"):
            material.cycles.emission_sampling = "NONE"
        else:
            material.cycles.sample_as_light = False
    return material

"""What a base scene sets aside for a node script to fill in."""

import bpy
from kit.materials import paint
from kit.mesh import Point, link


def named(name: str, material: bpy.types.Material | None = None) -> bpy.types.Material:
    """A copy of the material, or a grey one, that scripts find by name. It is saved even while unused."""
    copy = (material or paint("#b0b0b0")).copy()
    copy.name = name
    copy.use_fake_user = True
    return copy


def add_host(
    name: str, materials: dict[str, bpy.types.Material], location: Point = (0, 0, 0)
) -> bpy.types.Object:
    """An empty mesh to carry a Geometry Nodes modifier, and the materials that its nodes may set."""
    for material_name, material in materials.items():
        named(material_name, material)
    return link(name, bpy.data.meshes.new(name), location)

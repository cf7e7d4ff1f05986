"""Geometry as plain values, to move and combine before it becomes an object.

leg = cylinder(0.03, 0.7, oak)
add_object("Table", box((1, 1, 0.05), oak).at(0, 0, 0.7), leg.at(0.4, 0.4, 0).mirrored("xy"))
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import radians
from typing import NamedTuple

import bpy
from mathutils import Euler, Vector

Point = Sequence[float]


class Face(NamedTuple):
    corners: tuple[int, ...]
    material: bpy.types.Material
    smooth: bool


@dataclass(frozen=True)
class Shape:
    """Every method returns a new shape. Lengths are in metres and angles in degrees."""

    points: list[Vector]
    faces: list[Face]

    def warped(self, move: Callable[[Vector], Point]) -> Shape:
        return Shape([Vector(move(point)) for point in self.points], self.faces)

    def at(self, x: float, y: float, z: float) -> Shape:
        offset = Vector((x, y, z))
        return Shape([point + offset for point in self.points], self.faces)

    def turned(self, x: float = 0, y: float = 0, z: float = 0, about: Point = (0, 0, 0)) -> Shape:
        matrix, pivot = Euler((radians(x), radians(y), radians(z))).to_matrix(), Vector(about)
        return Shape([matrix @ (point - pivot) + pivot for point in self.points], self.faces)

    def scaled(self, x: float, y: float, z: float) -> Shape:
        factors = Vector((x, y, z))
        inside_out = x * y * z < 0
        faces = (
            [face._replace(corners=face.corners[::-1]) for face in self.faces] if inside_out else self.faces
        )
        return Shape([point * factors for point in self.points], faces)

    def mirrored(self, axes: str = "x") -> Shape:
        """This shape together with its reflection along each of the axes."""
        shape = self
        for axis in axes:
            shape = join(shape, shape.scaled(*(-1 if name == axis else 1 for name in "xyz")))
        return shape

    def around(self, count: int) -> Shape:
        """Copies spread evenly about the Z axis."""
        return join(*(self.turned(z=360 * index / count) for index in range(count)))

    def painted(self, material: bpy.types.Material, where: Callable[[Vector], bool]) -> Shape:
        """Gives another material to the faces whose centre passes the test."""

        def centre(face: Face) -> Vector:
            return sum((self.points[corner] for corner in face.corners), Vector()) / len(face.corners)

        faces = [face._replace(material=material) if where(centre(face)) else face for face in self.faces]
        return Shape(self.points, faces)


def join(*shapes: Shape) -> Shape:
    points: list[Vector] = []
    faces: list[Face] = []
    for shape in shapes:
        shift = len(points)
        points += shape.points
        faces += [
            Face(tuple([corner + shift for corner in corners]), material, smooth)
            for corners, material, smooth in shape.faces
        ]
    return Shape(points, faces)


def add_object(name: str, *shapes: Shape, location: Point = (0, 0, 0)) -> bpy.types.Object:
    """Adds the shapes to the scene as one mesh object."""
    shape = join(*shapes)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(shape.points, [], [face.corners for face in shape.faces])
    slots = {material: slot for slot, material in enumerate(dict.fromkeys(f.material for f in shape.faces))}
    for material in slots:
        mesh.materials.append(material)
    mesh.polygons.foreach_set("material_index", [slots[face.material] for face in shape.faces])
    mesh.polygons.foreach_set("use_smooth", [face.smooth for face in shape.faces])
    mesh.update()
    return link(name, mesh, location)


def link(name: str, data: bpy.types.ID, location: Point) -> bpy.types.Object:
    """Adds an object that holds a mesh, camera or light to the scene."""
    added = bpy.data.objects.new(name, data)
    added.location = location
    bpy.context.scene.collection.objects.link(added)
    return added

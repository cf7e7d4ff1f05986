"""The solids that scenes are modelled from. Point counts never depend on sizes, so shapes can morph."""

from collections.abc import Sequence
from itertools import pairwise, product
from math import copysign, cos, pi, sin, tau

import bpy
from kit.mesh import Face, Point, Shape, join
from mathutils import Vector


def loft(rows: Sequence[Sequence[Point]], material: bpy.types.Material, closed: bool = True) -> Shape:
    """A smooth skin over rows of equally many points. `closed` joins each row into a ring."""
    width = len(rows[0])
    edges = [(column, (column + 1) % width) for column in range(width if closed else width - 1)]
    faces = [
        Face((row + left, row + right, row + width + right, row + width + left), material, True)
        for row in range(0, (len(rows) - 1) * width, width)
        for left, right in edges
    ]
    return Shape([Vector(point) for row in rows for point in row], faces)


def polygon(points: Sequence[Point], material: bpy.types.Material) -> Shape:
    return Shape([Vector(point) for point in points], [Face(tuple(range(len(points))), material, False)])


def spline(points: Sequence[Point], steps: int = 4) -> list[Vector]:
    """A Catmull-Rom curve through points of two to four coordinates, with `steps` pieces between each two."""
    knots = [Vector(point) for point in points]
    knots = [2 * knots[0] - knots[1], *knots, 2 * knots[-1] - knots[-2]]
    curve = [
        b + (t * (c - a) + t**2 * (2 * a - 5 * b + 4 * c - d) + t**3 * (3 * (b - c) + d - a)) / 2
        for a, b, c, d in zip(knots, knots[1:], knots[2:], knots[3:], strict=False)
        for t in (step / steps for step in range(steps))
    ]
    return [*curve, knots[-2]]


def box(size: Point, material: bpy.types.Material, bevel: float = 0.0) -> Shape:
    """A box that stands on the origin, its edges rounded to the radius `bevel`."""
    x, y, height = size[0] / 2, size[1] / 2, size[2]
    if not bevel:
        return prism([(x, y), (-x, y), (-x, -y), (x, -y)], height, material)
    radius = min(bevel, x, y, height / 2)
    quarter = [step * pi / 6 for step in range(4)]
    corners = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
    levels = [(radius * sin(angle), radius * (1 - cos(angle))) for angle in quarter]
    levels += [(reach, height - z) for reach, z in reversed(levels)]
    rows = [
        [
            (
                side_x * (x - radius) + reach * cos(angle + turn * pi / 2),
                side_y * (y - radius) + reach * sin(angle + turn * pi / 2),
                z,
            )
            for (turn, (side_x, side_y)), angle in product(enumerate(corners), quarter)
        ]
        for reach, z in levels
    ]
    skin = loft(rows, material)
    # Row 3 is the straight part of the wall, and every fourth face in it is a whole side.
    faces = [face._replace(smooth=index not in (51, 55, 59, 63)) for index, face in enumerate(skin.faces)]
    caps = polygon(rows[0][::-4], material), polygon(rows[-1][::4], material)
    return join(Shape(skin.points, faces), *caps)


def prism(outline: Sequence[Point], height: float, material: bpy.types.Material) -> Shape:
    """An anticlockwise (x, y) outline, raised from the ground."""
    bottom, top = ([(point[0], point[1], z) for point in outline] for z in (0, height))
    walls = loft([bottom, top], material)
    count = len(outline)
    caps = [tuple(reversed(range(count))), tuple(range(count, 2 * count))]
    faces = [*(face.corners for face in walls.faces), *caps]
    return Shape(walls.points, [Face(corners, material, False) for corners in faces])


def lathe(profile: Sequence[Point], material: bpy.types.Material, sides: int = 20) -> Shape:
    """Spins (radius, z) points about Z, listed from the bottom up. A point given twice is a crease."""
    runs = [[profile[0]]]
    for before, point in pairwise(profile):
        if point == before:
            runs.append([])
        runs[-1].append(point)
    circle = [(cos(tau * side / sides), sin(tau * side / sides)) for side in range(sides)]
    return join(*(loft([[(r * x, r * y, z) for x, y in circle] for r, z in run], material) for run in runs))


def cylinder(
    radius: float, height: float, material: bpy.types.Material, top: float | None = None, sides: int = 16
) -> Shape:
    """Stands on the origin, and tapers to the radius `top` where that is given."""
    wall = lathe([(radius, 0), (radius if top is None else top, height)], material, sides)
    return join(wall, polygon(wall.points[:sides][::-1], material), polygon(wall.points[sides:], material))


def ball(radii: float | Point, material: bpy.types.Material, sides: int = 16, boxy: float = 0.0) -> Shape:
    """An ellipsoid about the origin. `boxy`, from 0 to nearly 1, swells it to a cushion, then a box."""
    rings = max(4, sides * 5 // 8)
    arc = [(sin(pi * ring / rings), -cos(pi * ring / rings)) for ring in range(rings + 1)]
    sphere = lathe(arc, material, sides)
    if boxy:
        sphere = sphere.warped(lambda point: [copysign(abs(axis) ** (1 - boxy), axis) for axis in point])
    return sphere.scaled(*((radii,) * 3 if isinstance(radii, int | float) else radii))


def torus(radius: float, thickness: float, material: bpy.types.Material, sides: int = 20) -> Shape:
    """A ring about the Z axis; `thickness` is the radius of its cross-section."""
    section = [
        (radius + thickness * cos(tau * step / 8), thickness * sin(tau * step / 8)) for step in range(9)
    ]
    return lathe(section, material, sides)


def tube(
    path: Sequence[Point],
    radius: float | Sequence[float],
    material: bpy.types.Material,
    sides: int = 8,
    steps: int = 4,
) -> Shape:
    """A round-ended hose that curves through the points, with one radius or one for each point."""
    radii = [radius] * len(path) if isinstance(radius, int | float) else radius
    curve = spline([(*point, r) for point, r in zip(path, radii, strict=True)], steps if len(path) > 2 else 1)
    last = len(curve) - 1
    ahead = [(curve[min(i + 1, last)].xyz - curve[max(i - 1, 0)].xyz).normalized() for i in range(last + 1)]
    sections = [(point.xyz, point.w, forward) for point, forward in zip(curve, ahead, strict=True)]
    dome = [(0.6, 0.8), (0.9, 0.44), (1.0, 0.0)]
    nose, tail = (
        [(centre + forward * r * out * sign, r * width, forward) for out, width in dome]
        for (centre, r, forward), sign in ((sections[0], -1), (sections[-1], 1))
    )
    # A skew start, so that no likely path runs along it and small changes to a path never twist the tube.
    across = Vector((0.23, 0.91, 0.35))
    rows = []
    for centre, r, forward in [*reversed(nose), *sections, *tail]:
        across = (across - across.project(forward)).normalized()
        up = forward.cross(across)
        rows.append(
            [centre + r * (across * cos(tau * s / sides) + up * sin(tau * s / sides)) for s in range(sides)]
        )
    return loft(rows, material)

"""A marble bust of a bearded philosopher, on a column between two paintings."""

from math import cos, radians, sin

import bpy
from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.props import floorboards, picture
from kit.solids import ball, box, cylinder, lathe, spline, torus, tube
from kit.stage import add_cameras
from lighting.rig import set_up_rig

MARBLE = "#eee9df"


def head() -> Shape:
    """Centred on the eyes, and 1 from there to the crown."""
    marble = paint(MARBLE, 0.45)

    def curl(turn: float, rise: float, radii: tuple[float, float, float], size: float) -> Shape:
        x, y, z = (
            sin(radians(turn)) * cos(radians(rise)),
            -cos(radians(turn)) * cos(radians(rise)),
            sin(radians(rise)),
        )
        return ball(size, marble, 8).at(x * radii[0], y * radii[1], z * radii[2])

    rows = ((-22, 115, 3), (-2, 105, 4), (20, 65, 6), (41, 11, 8), (60, 18, 5), (80, 45, 2))
    hair = [
        curl(first + (180 - first) * (i + 0.3) / count, rise, (0.7, 0.82, 0.86), 0.17).at(0, 0.06, 0.1)
        for rise, first, count in rows
        for i in range(count)
    ]
    whiskers = ((5, 52, 3), (-22, 25, 4), (-42, 0, 4), (-66, 0, 3))
    beard = [
        curl(first + (100 - first) * (i + 0.4) / count, rise, (0.53, 0.62, 0.6), 0.15).at(0, -0.15, -0.56)
        for rise, first, count in whiskers
        for i in range(count)
    ]
    side = join(
        tube([(0.08, -0.73, 0.15), (0.3, -0.69, 0.22), (0.52, -0.5, 0.15)], (0.09, 0.085, 0.06), marble),
        ball((0.14, 0.1, 0.075), marble, 12).at(0.28, -0.63, 0),
        ball((0.2, 0.2, 0.17), marble, 12).at(0.35, -0.5, -0.27),
        ball(0.085, marble, 10).at(0.1, -0.8, -0.33),
        tube([(0.04, -0.8, -0.48), (0.2, -0.76, -0.53), (0.3, -0.68, -0.68)], (0.065, 0.075, 0.05), marble),
        ball((0.07, 0.13, 0.2), marble, 10).at(0.69, 0, -0.1),
        *hair,
        *beard,
    )
    return join(
        ball((0.68, 0.8, 0.85), marble, 24).at(0, 0.06, 0.15),
        ball((0.56, 0.6, 0.72), marble, 20).at(0, -0.13, -0.42),
        tube([(0, -0.72, 0.1), (0, -0.91, -0.28)], (0.07, 0.095), marble),
        ball((0.15, 0.09, 0.05), marble, 10).at(0, -0.75, -0.67),
        side.mirrored(),
    )


def bust() -> Shape:
    marble = paint(MARBLE, 0.45)
    toga = [
        tube(
            [
                (0.7 + 0.2 * i, 0.2, 1.42 - 0.1 * i),
                (0.55 + 0.19 * i, -0.4, 1.1 - 0.14 * i),
                (-0.1, -0.56, 0.8 - 0.19 * i),
                (-1.2 + 0.17 * i, -0.2, 0.85 - 0.2 * i),
            ],
            0.11,
            marble,
        )
        for i in range(4)
    ]
    return join(
        head().turned(z=-16).at(0, -0.05, 2.65),
        tube([(0, 0.15, 1.2), (0, 0.08, 2.1)], 0.42, marble, sides=14),
        tube([(-1.1, 0.1, 0.98), (0, 0.12, 1.12), (1.1, 0.1, 0.98)], (0.4, 0.48, 0.4), marble, sides=14),
        ball((1.15, 0.66, 0.8), marble, 20).at(0, 0.05, 0.68),
        *toga,
    ).scaled(0.2, 0.2, 0.2)


def carve(block: bpy.types.Object) -> None:
    """Melts overlapping parts into one surface, and stores the result so that no render repeats the work."""
    remesh = block.modifiers.new("Remesh", "REMESH")
    remesh.voxel_size = 0.006
    remesh.use_smooth_shade = True
    block.modifiers.new("Smooth", "SMOOTH").iterations = 3
    block.modifiers.new("Decimate", "DECIMATE").ratio = 0.2
    block.data = bpy.data.meshes.new_from_object(block.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    block.modifiers.clear()


def column() -> Shape:
    stone = paint("#b9b2a6")
    socle = spline([(0.14, 1.0), (0.12, 1.03), (0.07, 1.06), (0.1, 1.13)], 3)
    return join(
        box((0.52, 0.52, 0.1), stone, 0.01),
        cylinder(0.18, 0.85, stone).at(0, 0, 0.1),
        cylinder(0.03, 0.82, stone, sides=8).at(0.17, 0, 0.1).around(18),
        torus(0.2, 0.03, stone).at(0, 0, 0.915),
        box((0.48, 0.48, 0.06), stone, 0.01).at(0, 0, 0.94),
        lathe(socle, paint(MARBLE, 0.45)),
    )


def build() -> None:
    set_up_rig({"Key": 38, "Side": 36, "Wall": 50})
    panel = paint("#e6dfd0")
    add_object(
        "Gallery",
        floorboards(10, 8, ("#8d6a4c", "#846145"), 36).at(0, -3, 0),
        box((10, 0.1, 5), paint("#8fa3a8", 1)).at(0, 1.05, 0),
        box((10, 0.04, 0.75), panel).at(0, 0.98, 0),
        box((10, 0.08, 0.05), panel, 0.015).at(0, 0.97, 0.75),
        picture(0.5, 0.62, "#f7eedb", ("#2c5f73", "#d2603a")).at(-0.85, 1, 1.55),
        picture(0.5, 0.62, "#f3c9a0", ("#7a4a7e", "#3f7d5a")).at(0.85, 1, 1.55),
        column(),
    )
    carve(add_object("Bust", bust(), location=(0, 0, 1.1)))
    add_cameras((0, 0, 1.38), (2.5, 0, 3), (1.9, -19, 7), (2.3, 56, 10), lens=56)

"""Four marble chess pieces at the corner of a board."""

import bpy
from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import named
from kit.solids import ball, box, cylinder, lathe, spline, torus
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render


def pedestal(radius: float, height: float, stone: bpy.types.Material) -> Shape:
    """The turned foot and stem that every piece has, up to its collar."""
    foot = [(0.95, 0), (1, 0.06), (0.98, 0.14), (0.8, 0.22), (0.82, 0.28), (0.6, 0.36)]
    stem = [(0.44, 0.3 + height * 0.3), (0.38, height * 0.9), (0.45, height)]
    return join(
        lathe(spline([(r * radius, z) for r, z in [*foot, *stem]], 3), stone, 28),
        torus(radius * 0.52, 0.05, stone, 24).at(0, 0, height),
    )


def king(stone: bpy.types.Material) -> Shape:
    crown = spline([(0.2, 1.4), (0.22, 1.56), (0.34, 1.84), (0.27, 1.92), (0, 1.98)], 3)
    cross = join(box((0.12, 0.1, 0.4), stone, 0.02), box((0.34, 0.098, 0.12), stone, 0.02).at(0, 0, 0.17))
    return join(pedestal(0.49, 1.4, stone), lathe(crown, stone, 28), cross.at(0, 0, 1.95))


def rook(stone: bpy.types.Material) -> Shape:
    merlon = box((0.1, 0.19, 0.16), stone, 0.02).at(0.26, 0, 1.24)
    tower = cylinder(0.26, 0.3, stone, top=0.33, sides=24).at(0, 0, 0.96)
    return join(pedestal(0.47, 0.95, stone), tower, merlon.around(6))


def bishop(stone: bpy.types.Material) -> Shape:
    mitre = spline([(0.14, 1.1), (0.25, 1.3), (0.21, 1.5), (0.04, 1.72)])
    return join(pedestal(0.44, 1.1, stone), lathe(mitre, stone, 24), ball(0.075, stone).at(0, 0, 1.76))


def pawn(stone: bpy.types.Material) -> Shape:
    return join(pedestal(0.4, 0.72, stone), ball(0.24, stone, 24).at(0, 0, 0.95))


def build() -> None:
    set_up_render()
    add_daylight()
    add_backdrop("#4d5560", 14).location.z = -0.25
    light, dark = named("Light marble"), named("Dark marble")
    add_object("Board", box((8, 8, 0.1), named("Board")).at(1, 1, -0.1))
    add_object("Frame", box((8.7, 8.7, 0.24), paint("#4a2c1a", 0.4), 0.05).at(1, 1, -0.25))
    add_object("King", king(light), location=(0.5, -0.5, 0))
    add_object("Pawn", pawn(light), location=(-0.5, -1.5, 0))
    add_object("Rook", rook(dark), location=(1.5, -0.5, 0))
    add_object("Bishop", bishop(dark), location=(-0.5, 0.5, 0))
    add_cameras((0.4, -0.6, 0.92), (6.3, 8, 20), (6.2, -16, 42), lens=68)

"""The corner of a hall, in which the script raises a spiral staircase."""

from math import radians

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import add_host
from kit.solids import box
from kit.stage import add_cameras, add_daylight, set_up_render


def window() -> Shape:
    white = paint("#f6f3ec")
    return join(
        box((1.2, 0.04, 2), paint("#cfe6fa", glow=0.45)),
        *(box((0.06, 0.1, 2), white).at(x, 0, 0) for x in (-0.6, 0, 0.6)),
        *(box((1.3, 0.12, 0.06), white).at(0, 0, z) for z in (0, 0.66, 1.32, 1.98)),
    )


def build() -> None:
    set_up_render()
    add_daylight(20, 42)
    tiles = [paint("#ded8cc", 0.5), paint("#b9b2a6", 0.5)]
    floor = [box((1, 1, 0.1), tiles[(x + y) % 2]).at(x, y, -0.1) for x in range(-3, 9) for y in range(-8, 4)]
    add_object("Floor", *floor)
    wall = join(box((12, 0.1, 6), paint("#9dbfba", 0.9)), box((12, 0.16, 0.25), paint("#f6f3ec")))
    add_object("Walls", wall.at(3, 2.4, 0), wall.turned(z=90).at(-2.4, -3, 0))
    add_object("Window", window(), location=(0.9, 2.33, 1.1))
    materials = {
        "Oak": paint("#b9783c", 0.45),
        "Iron": paint("#2a2d33", 0.45),
        "Brass": paint("#e0b050", 0.35, 0.6),
        "Carpet": paint("#b02028", 1),
        "Globe": paint("#fff6e0", glow=0.5),
    }
    add_host("Staircase", materials).rotation_euler.z = radians(-110)
    add_cameras((0, 0, 1.7), (7.6, 35, 14), (7.6, 72, 36), (7.6, 2, 3), lens=58)

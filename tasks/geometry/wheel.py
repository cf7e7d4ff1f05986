"""A fairground, on which the script builds a Ferris wheel."""

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import add_host
from kit.solids import ball, cylinder, lathe
from kit.stage import add_cameras, add_daylight, set_up_render, set_world


def tent() -> Shape:
    profile = [(0.8, 0), (0.8, 0.7), (0.8, 0.7), (0.92, 0.68), (0.92, 0.68), (0.35, 1.1), (0, 1.6)]
    return lathe(profile, paint("#f8f4ea"), 16).painted(
        paint("#d8392e"), lambda centre: centre.x * centre.y * (centre.x**2 - centre.y**2) > 0
    )


def tree() -> Shape:
    return join(
        cylinder(0.1, 0.8, paint("#5a4030")), ball((0.7, 0.7, 0.85), paint("#3f7d3a", 0.9), 12).at(0, 0, 1.4)
    )


def build() -> None:
    set_up_render()
    add_daylight()
    set_world("#b4d8ff", 0.85)
    add_object("Lawn", cylinder(16, 0.1, paint("#7dab4e", 1), sides=48).at(0, 0, -0.12))
    add_object("Square", cylinder(3.1, 0.1, paint("#dcc59a", 1), sides=48).at(0, 0, -0.1))
    add_object("Tents", tent().at(-4.2, 1.8, 0), tent().at(3.6, 3.6, 0))
    add_object("Trees", tree().at(14.5, 0, 0).around(22))
    materials = {
        "White": paint("#fbf8f0"),
        "Red": paint("#d8392e", 0.4),
        "Yellow": paint("#ffc425", 0.4),
        "Teal": paint("#14908c", 0.4),
        "Navy": paint("#26386c", 0.4),
    }
    add_host("Wheel", materials)
    add_cameras((0, 0, 3.3), (12.5, 14, 5), (12.5, -55, 20), (12.5, 150, 10), lens=56)

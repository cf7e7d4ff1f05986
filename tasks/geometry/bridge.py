"""A garden stream, across which the script builds a footbridge."""

from math import cos, sin

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import add_host
from kit.solids import ball, box, cylinder, loft, tube
from kit.stage import add_cameras, add_daylight, set_up_render


def bank() -> Shape:
    section = [(1.05, -0.6), (1.35, -0.2), (1.6, -0.06), (2, -0.04), (30, -0.04)]
    rows = [[(x + 0.2 * (1 - cos(y * 0.45)), y / 2, z) for x, z in section] for y in range(-40, 41)]
    return loft(rows, paint("#79a84c", 1), closed=False)


def cherry_tree() -> Shape:
    blossom = paint("#f4b6c8", 0.9)
    return join(
        tube([(0, 0, -0.1), (0.08, 0, 0.6), (0, 0, 1.3)], [0.13, 0.09, 0.07], paint("#5a4030")),
        ball(0.45, blossom, 12).at(0.48, 0, 1.45).around(5),
        ball(0.55, blossom, 12).at(0, 0, 1.8),
    )


def build() -> None:
    set_up_render()
    add_daylight()
    add_object("Banks", bank().mirrored())
    add_object("Water", box((5, 40, 0.1), paint("#3f93b0", 0.15)).at(0, 0, -0.5))
    rock = ball((0.26, 0.2, 0.17), paint("#9a9c9a", 0.9), 8, 0.2)
    shore = [(1.35, -1.5), (1.5, -1.9), (-1.4, -1.6), (-1.55, -2.7), (1.4, 1.7), (-1.5, 2.1)]
    add_object("Rocks", *(rock.turned(z=y * 70).at(x, y, -0.27) for x, y in shore))
    pad = cylinder(0.17, 0.01, paint("#4f9440"))
    add_object("Lily pads", *(pad.at(0.7 * sin(n * 2.4), -1.3 - 0.27 * n, -0.4) for n in range(7)))
    add_object("Trees", cherry_tree().at(-2.7, 2.6, 0), cherry_tree().turned(z=30).at(2.5, 3.2, 0))
    materials = {
        "Plank": paint("#b98a56"),
        "Lacquer": paint("#cf3524", 0.35),
        "Gilt": paint("#f0c050", 0.35, 0.5),
        "Stone": paint("#c4c0b6", 0.9),
        "Paper": paint("#fff0c8", glow=0.4),
    }
    add_host("Bridge", materials)
    add_cameras((0, 0, 0.55), (8, 24, 27), (7.4, -58, 38), (8, 180, 18), lens=56)

"""Cosmetics on podiums before an arch, with the shadow of a palm frond."""

from math import cos, pi, sin

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.props import leaf
from kit.solids import ball, box, cylinder, lathe, prism, spline, tube
from kit.stage import add_cameras
from lighting.rig import add_shadow_caster, set_up_rig

GOLD, IVORY = "#e6b85c", "#f7f1e6"


def pump_bottle() -> Shape:
    gold = paint(GOLD, 0.3, 0.8)
    shoulder = spline([(0.13, 0.42), (0.11, 0.49), (0.045, 0.52)], 3)
    return join(
        lathe([(0, 0), (0.115, 0), (0.13, 0.015), (0.13, 0.04), *shoulder], paint("#12695c", 0.18), 32),
        lathe([(0.132, 0.1), (0.132, 0.34)], paint(IVORY), 32),
        lathe([(0.133, 0.125), (0.133, 0.135)], gold, 32),
        leaf(0.13, 0.06, 0, paint("#12695c"), 0).turned(x=90, y=-65).at(-0.025, -0.134, 0.18),
        cylinder(0.05, 0.07, gold).at(0, 0, 0.51),
        cylinder(0.016, 0.07, gold).at(0, 0, 0.57),
        tube([(0.02, 0, 0.65), (-0.06, 0, 0.655), (-0.12, 0, 0.635)], (0.028, 0.02, 0.012), gold),
    )


def perfume() -> Shape:
    gold = paint(GOLD, 0.3, 0.8)
    return join(
        box((0.25, 0.12, 0.28), paint("#c2365a", 0.15), 0.03),
        box((0.14, 0.124, 0.1), paint(IVORY)).at(0, 0, 0.08),
        cylinder(0.03, 0.04, gold).at(0, 0, 0.275),
        ball(0.055, gold).at(0, 0, 0.36),
    )


def cream_jar() -> Shape:
    tub = lathe([(0, 0), (0.1, 0), (0.12, 0.02), (0.12, 0.11)], paint(IVORY, 0.25), 28)
    return join(tub, cylinder(0.124, 0.05, paint(GOLD, 0.3, 0.8), sides=28).at(0, 0, 0.11))


def frond() -> Shape:
    green = paint("#2f7d3f")
    blades = [
        leaf(0.42 - 0.025 * step, 0.055, 0, green, 10).turned(z=62 - 5 * step).at(0.085 * step, 0, 0)
        for step in range(10)
    ]
    return join(tube([(-0.4, 0, 0), (0.85, 0, 0)], 0.008, green), join(*blades).mirrored("y"))


def build() -> None:
    set_up_rig({"Key": 40, "Palm": 36, "Halo": 90})
    plaster, stone = paint("#e2c2b0", 0.9), paint("#f0e6da", 0.6)
    arch = [
        (0.55, 0),
        *((0.55 * cos(pi * i / 20), 0.8 + 0.55 * sin(pi * i / 20)) for i in range(21)),
        (-0.55, 0),
    ]
    add_object(
        "Set",
        box((12, 8, 0.1), plaster).at(0, -3, -0.1),
        box((12, 0.1, 4), plaster).at(0, 1.05, 0),
        prism(arch, 0.06, paint("#c9805e", 0.9)).turned(x=90).at(0, 0.45, 0),
        cylinder(0.3, 0.36, stone, sides=40).at(0, 0.05, 0),
        cylinder(0.24, 0.2, stone, sides=40).at(0.46, -0.18, 0),
        cylinder(0.25, 0.1, stone, sides=40).at(-0.4, -0.28, 0),
        ball(0.07, paint(GOLD, 0.3, 0.8)).at(0.08, -0.48, 0.07),
        ball(0.04, stone).at(0.22, -0.56, 0.04),
    )
    add_object(
        "Cosmetics",
        pump_bottle().at(0, 0.05, 0.36),
        perfume().turned(z=-15).at(0.46, -0.18, 0.2),
        cream_jar().at(-0.4, -0.28, 0.1),
    )
    add_shadow_caster("Frond", frond().turned(x=65, y=15, z=-42).at(-1.65, -0.6, 1.85))
    add_cameras((0, 0, 0.6), (3.3, 0, 9), (3.2, 34, 20), (3.1, -32, 14), lens=62)

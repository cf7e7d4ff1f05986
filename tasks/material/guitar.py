"""An acoustic guitar that hangs aslant on a boarded wall."""

from math import radians

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import named
from kit.solids import ball, box, cylinder, loft, polygon, prism, spline, tube
from kit.stage import add_camera, add_cameras, add_daylight, set_up_render

# The right half of the body, from the tail to the neck, about the centre of the sound hole.
HALF_OUTLINE = [
    (0.26, -0.8),
    (0.47, -0.63),
    (0.5, -0.38),
    (0.36, -0.12),
    (0.33, 0.02),
    (0.37, 0.2),
    (0.27, 0.38),
]


def body() -> Shape:
    ring = [(0, -0.84), *HALF_OUTLINE, (0, 0.42), *((-x, y) for x, y in reversed(HALF_OUTLINE))]
    outline = spline([ring[-1], *ring, *ring[:2]])[4:-5]
    back, edge, front = ([(x, y, z) for x, y in outline] for z in (-0.24, -0.025, 0))
    sides = named("Sides")
    head = prism(
        [(-0.055, 1.15), (0.055, 1.15), (0.09, 1.22), (0.1, 1.48), (-0.1, 1.48), (-0.09, 1.22)], 0.04, sides
    )
    return join(
        loft([back, edge], sides),
        loft([edge, front], paint("#f3ead2", 0.3)),
        polygon(front, named("Soundboard")),
        box((0.11, 0.8, 0.08), sides, 0.03).at(0, 0.78, -0.075),
        head.at(0, 0, -0.025),
    )


def fittings() -> Shape:
    ebony, steel, bone = paint("#2b1d17", 0.5), paint("#e2ddd0", 0.35, 0.5), paint("#f3ead2", 0.3)
    frets = [box((0.12, 0.008, 0.03), steel).at(0, 1.15 - 1.6 * (1 - 2 ** (-n / 12)), 0) for n in range(16)]
    strings = [
        tube([(x * 0.024, -0.45, 0.04), (x * 0.019, 1.2, 0.035)], 0.002, steel, 4) for x in (0.5, 1.5, 2.5)
    ]
    pegs = [ball((0.035, 0.022, 0.015), bone, 8).at(0.125, y, 0) for y in (1.26, 1.34, 1.42)]
    return join(
        cylinder(0.125, 0.003, paint("#120a06", 1), sides=32),
        prism([(-0.072, 0.13), (0.072, 0.13), (0.058, 1.15), (-0.058, 1.15)], 0.025, ebony),
        box((0.36, 0.085, 0.03), ebony, 0.012).at(0, -0.45, 0),
        box((0.16, 0.014, 0.042), bone).at(0, -0.44, 0),
        *frets,
        join(*strings, *pegs).mirrored(),
    )


def build() -> None:
    set_up_render()
    add_daylight(-25, 35)
    add_object("Wall", box((14, 0.1, 12), named("Panelling")).at(0, 0.33, -6))
    add_object("Guitar", join(body(), fittings()).turned(x=90)).rotation_euler.y = radians(40)
    add_cameras((0.18, 0, 0.24), (3.7, 12, 5), lens=62)
    add_camera("Camera2", (1.1, -1.9, 0.25), (-0.1, 0.05, -0.15), lens=58)

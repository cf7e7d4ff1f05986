"""A fenced playground. The scripts arrange its equipment; `scenes.ts` has the sizes and surfaces."""

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.solids import ball, box, cylinder, loft, prism, spline, torus, tube
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render

RED, YELLOW, BLUE, WHITE, WOOD, DARK = "#e03a32", "#fbc21e", "#2673d0", "#fbf7ee", "#a86a38", "#2a2d34"


def slide() -> Shape:
    blue, yellow = paint(BLUE, 0.4), paint(YELLOW, 0.4)
    run = spline([(-0.55, 1.2), (-0.2, 1.05), (0.6, 0.3), (1.3, 0.1)])
    chute = loft([[(x, 0.27, z), (x, -0.27, z)] for x, z in run], paint(RED, 0.3), closed=False)
    side = join(
        tube([(x, 0.29, z + 0.04) for x, z in run], 0.05, paint(RED, 0.3), steps=1),
        *(cylinder(0.045, 1.7, blue, sides=8).at(x, 0.3, 0) for x in (-1.25, -0.6)),
        tube([(-1.25, 0.3, 1.68), (-0.6, 0.3, 1.68)], 0.05, yellow),
        cylinder(0.04, 0.14, blue, sides=8).at(1.1, 0.29, 0),
    )
    rungs = [tube([(-1.25, -0.3, z), (-1.25, 0.3, z)], 0.035, yellow) for z in (0.3, 0.6, 0.9)]
    return join(chute, side.mirrored("y"), *rungs, box((0.74, 0.62, 0.07), yellow).at(-0.92, 0, 1.13))


def roundabout() -> Shape:
    rail = tube(
        [(0, 0, 0.75), (0.5, 0, 0.72), (0.65, 0, 0.5), (0.66, 0, 0.22)], 0.03, paint(WHITE, 0.4), steps=3
    )
    return join(
        cylinder(0.3, 0.1, paint(DARK)),
        cylinder(0.8, 0.1, paint("#8a4fc0"), sides=28).at(0, 0, 0.1),
        cylinder(0.45, 0.11, paint(YELLOW), sides=28).at(0, 0, 0.1),
        cylinder(0.05, 0.6, paint(WHITE, 0.4), sides=8).at(0, 0, 0.2),
        ball(0.1, paint(RED, 0.3), 10).at(0, 0, 0.8),
        rail.around(6),
    )


def seesaw() -> Shape:
    end = join(
        box((0.36, 0.36, 0.06), paint(RED, 0.3), 0.03).at(0.95, 0, 0.06),
        tube(
            [(0.65, -0.12, 0.06), (0.65, -0.12, 0.28), (0.65, 0.12, 0.28), (0.65, 0.12, 0.06)],
            0.025,
            paint(WHITE),
            steps=2,
        ),
    )
    plank = join(box((2.2, 0.26, 0.07), paint("#f5821f", 0.4), 0.02), end.mirrored())
    stand = prism([(-0.28, 0), (0.28, 0), (0.06, 0.45), (-0.06, 0.45)], 0.42, paint(BLUE, 0.4))
    return join(stand.turned(x=90).at(0, 0.21, 0), plank.turned(y=13).at(0, 0, 0.42))


def bench() -> Shape:
    wood, iron = paint(WOOD), paint(DARK)
    frame = join(
        box((0.06, 0.06, 0.42), iron).at(0, -0.2, 0),
        box((0.06, 0.06, 0.88), iron).at(0, 0.25, 0),
        box((0.06, 0.5, 0.05), iron).at(0, 0.02, 0.37),
    )
    return join(
        frame.at(0.6, 0, 0).mirrored(),
        *(box((1.5, 0.14, 0.04), wood).at(0, y, 0.42) for y in (-0.2, -0.04, 0.12)),
        *(box((1.5, 0.04, 0.14), wood).at(0, 0.2, z) for z in (0.56, 0.74)),
    )


def duck() -> Shape:
    """A spring rider."""
    yellow = paint(YELLOW, 0.3)
    side = join(
        ball((0.2, 0.05, 0.11), paint("#f59f1a"), 10).at(-0.04, 0.21, 0.56),
        ball(0.03, paint(DARK), 8).at(0.3, 0.125, 0.92),
    )
    return join(
        cylinder(0.24, 0.05, paint(BLUE, 0.4)),
        *(torus(0.1, 0.03, paint(RED, 0.3), 12).at(0, 0, z) for z in (0.09, 0.17, 0.25, 0.33)),
        ball((0.35, 0.23, 0.2), yellow).at(0, 0, 0.53),
        tube([(-0.22, 0, 0.56), (-0.42, 0, 0.74)], (0.13, 0.03), yellow),
        ball(0.17, yellow).at(0.22, 0, 0.85),
        ball((0.12, 0.09, 0.04), paint("#f2622e"), 10).at(0.38, 0, 0.82),
        side.mirrored("y"),
    )


def beach_ball() -> Shape:
    """Banded, so that it looks alike from every side."""
    banded = ball(0.3, paint(RED, 0.3), 20).painted(paint(WHITE, 0.3), lambda point: abs(point.z) < 0.21)
    return banded.painted(paint(BLUE, 0.3), lambda point: abs(point.z) < 0.08).at(0, 0, 0.3)


def truck() -> Shape:
    wheel = join(cylinder(0.12, 0.09, paint(DARK)), cylinder(0.06, 0.1, paint(WHITE), sides=10))
    return join(
        wheel.turned(x=90).at(0.26, -0.17, 0.12).mirrored("xy"),
        box((0.84, 0.34, 0.1), paint(DARK)).at(0, 0, 0.12),
        box((0.3, 0.42, 0.36), paint(RED, 0.3), 0.05).at(0.29, 0, 0.22),
        box((0.24, 0.43, 0.13), paint("#b5dcf5", 0.2), 0.03).at(0.325, 0, 0.39),
        box((0.54, 0.46, 0.26), paint(BLUE, 0.4), 0.03).at(-0.16, 0, 0.25),
        ball((0.22, 0.18, 0.1), paint("#efd79a", 1), 10).at(-0.16, 0, 0.51),
    )


def park() -> Shape:
    white, teal = paint(WHITE), paint("#14a3a0", 0.4)
    picket = prism([(-0.08, 0), (0.08, 0), (0.08, 0.7), (0, 0.82), (-0.08, 0.7)], 0.03, white).turned(x=90)
    fence = join(
        *(picket.at(0.3 * i, 0, 0) for i in range(-11, 12)), box((6.8, 0.03, 0.08), white).at(0, 0.015, 0.45)
    )
    trestle = tube([(1.0, 0.6, 0), (1.0, 0, 2.0)], 0.055, teal).mirrored("xy")
    swing = join(
        cylinder(0.014, 1.5, white, sides=4).at(0.2, 0, 0.5).mirrored(),
        box((0.5, 0.2, 0.05), paint(RED, 0.3)).at(0, 0, 0.47),
    )
    swings = join(trestle, tube([(-1.05, 0, 2), (1.05, 0, 2)], 0.06, teal), swing.at(0.45, 0, 0).mirrored())
    crown = ((0, 0, 2.5, 0.8), (0.5, -0.2, 2.05, 0.55), (-0.45, -0.25, 2.1, 0.55), (0, 0.4, 2.05, 0.6))
    tree = join(
        cylinder(0.18, 2, paint("#7a4a2a"), top=0.11, sides=10),
        *(ball(r, paint("#3d8f45", 1), 14).at(x, y, z) for x, y, z, r in crown),
    )
    border = join(
        box((2.2, 0.12, 0.16), paint(WOOD)).at(0, 0.74, 0).mirrored("y"),
        box((0.12, 1.36, 0.16), paint(WOOD)).at(1.04, 0, 0).mirrored(),
    )
    return join(
        box((7.3, 7.0, 0.12), paint("#86c25c", 1), 0.05).at(0, 0, -0.12),
        box((7.2, 6.9, 0.25), paint("#8a5f3c", 1)).at(0, 0, -0.35),
        fence.at(0, 3.35, 0),
        fence.scaled(0.97, 1, 1).turned(z=90).at(-3.52, 0, 0),
        swings.at(-0.6, 2.35, 0),
        tree.at(-2.7, 2.55, 0),
        join(border, box((2.0, 1.4, 0.1), paint("#efd79a", 1))).at(2.05, 2.35, 0),
    )


def build() -> None:
    set_up_render()
    add_daylight(azimuth=55, elevation=50)
    add_backdrop("#b7dcf0", radius=24).location.z = -0.35
    add_object("Park", park())
    add_object("Slide", slide())
    add_object("Roundabout", roundabout())
    add_object("Seesaw", seesaw())
    add_object("Bench", bench())
    add_object("Duck", duck())
    add_object("Ball", beach_ball())
    add_object("Truck", truck())
    add_cameras((0, 0, 0.35), (16.6, 20, 34), (16, -6, 60), (16.4, 68, 28), lens=66)

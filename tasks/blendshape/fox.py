"""A fox cub that sits in a clearing."""

from blendshape.morph import Pose, add_morphing_object
from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.solids import ball, cylinder, lathe, spline, tube
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render
from mathutils import Vector

KEYS = (
    "Ear Size",
    "Ears Drooping",
    "Eyes Closed",
    "Snout Length",
    "Cheek Fluff",
    "Head Tilt",
    "Belly Size",
    "Paw Raised",
    "Tail Raised",
    "Tail Fluff",
)
FUR, BIB, SOCKS = "#e8701e", "#fff4e4", "#3b2620"


def ear(size: float, droop: float) -> Shape:
    outline = spline([(0.1, -0.06), (0.135, 0.06), (0.09, 0.2), (0, 0.33)], 3)
    outer = lathe(outline, paint(FUR, 0.9), 12).painted(paint(SOCKS, 0.9), lambda point: point.z > 0.22)
    inner = lathe(outline, paint(BIB, 0.9), 12).scaled(0.6, 0.3, 0.68).at(0, -0.04, 0.01)
    return (
        join(outer.scaled(1, 0.45, 1), inner)
        .scaled(1 + 0.35 * size, 1, 1 + 0.6 * size)
        .turned(y=20 + 48 * droop)
    )


def head(pose: Pose) -> Shape:
    fur, bib, dark = paint(FUR, 0.9), paint(BIB, 0.9), paint("#1c1412", 0.25)
    tip, fluff = -0.4 - 0.24 * pose["Snout Length"], pose["Cheek Fluff"]
    eye = join(
        ball((0.055, 0.035, 0.07), dark, 14),
        ball(0.017, paint("#ffffff", glow=0.6), 8).at(-0.012, -0.028, 0.028),
    )
    tufts = [
        tube(
            [(0.2, -0.08, -0.1), (0.39 + reach * fluff, -0.06, z + drop * fluff)],
            (0.11, 0.012),
            bib,
            sides=10,
        )
        for reach, z, drop in ((0.2, -0.07, 0.04), (0.15, -0.17, -0.07))
    ]
    side = join(
        ear(pose["Ear Size"], pose["Ears Drooping"]).at(0.19, 0.02, 0.19),
        eye.scaled(1 + 0.2 * pose["Eyes Closed"], 1, 1 - 0.85 * pose["Eyes Closed"])
        .turned(z=24)
        .at(0.15, -0.265, 0.05),
        ball((0.2, 0.18, 0.14), bib).at(0.13, -0.11, -0.11),
        *tufts,
    )
    return join(
        ball((0.36, 0.3, 0.29), fur, 24),
        side.mirrored(),
        tube([(0, -0.18, -0.03), (0, tip, -0.07)], (0.13, 0.045), fur, sides=12),
        tube([(0, -0.18, -0.11), (0, tip + 0.02, -0.1)], (0.13, 0.048), bib, sides=12),
        ball((0.05, 0.04, 0.038), dark, 12).at(0, tip - 0.035, -0.055),
    ).turned(y=-18 * pose["Head Tilt"], about=(0, 0, -0.25))


def foreleg(raised: float) -> Shape:
    knee = Vector((0.13, -0.22, 0.26)).lerp(Vector((0.24, -0.33, 0.38)), raised)
    paw = Vector((0.13, -0.25, 0.06)).lerp(Vector((0.34, -0.48, 0.4)), raised)
    socks = paint(SOCKS, 0.9)
    return join(
        tube([(0.14, -0.12, 0.52), knee], (0.085, 0.066), paint(FUR, 0.9), sides=10),
        tube([knee, paw], 0.06, socks, sides=10),
        ball((0.075, 0.095, 0.06), socks, 12).at(*paw).at(0, -0.025, 0),
    )


def tail(raised: float, fluff: float) -> Shape:
    low = [(0.1, 0.2, 0.14), (0.42, 0.26, 0.2), (0.68, 0.16, 0.23), (0.86, 0.04, 0.27), (1.0, -0.06, 0.36)]
    high = [(0.1, 0.2, 0.14), (0.42, 0.28, 0.3), (0.64, 0.28, 0.55), (0.72, 0.24, 0.8), (0.76, 0.2, 1.02)]
    path = [Vector(a).lerp(Vector(b), raised) for a, b in zip(low, high, strict=True)]
    radii = [0.06, 0.11 + 0.07 * fluff, 0.14 + 0.1 * fluff, 0.1 + 0.08 * fluff, 0.012]
    brush = tube(path, radii, paint(FUR, 0.9), sides=14)
    return brush.painted(paint(BIB, 0.9), lambda point: (point - path[3]).dot(path[4] - path[2]) > -0.02)


def model(pose: Pose) -> Shape:
    fur, belly = paint(FUR, 0.9), pose["Belly Size"]
    trunk = spline(
        [
            (0, 0),
            (0.24 + 0.1 * belly, 0.07),
            (0.28 + 0.15 * belly, 0.28),
            (0.21 + 0.06 * belly, 0.56),
            (0.1, 0.8),
        ]
    )
    haunch = join(
        ball((0.14, 0.2, 0.18), fur).at(0.22, 0.02, 0.18),
        ball((0.075, 0.14, 0.055), paint(SOCKS, 0.9), 12).at(0.28, -0.14, 0.055),
    )
    return join(
        lathe(trunk, fur).scaled(1, 0.85, 1),
        ball((0.15 + 0.06 * belly, 0.12, 0.27), paint(BIB, 0.9))
        .turned(x=-12)
        .at(0, -0.125 - 0.1 * belly, 0.44),
        haunch.at(0.13 * belly, 0, 0).mirrored(),
        foreleg(0).at(0.04 * belly, -0.08 * belly, 0),
        foreleg(pose["Paw Raised"]).at(0.04 * belly, -0.08 * belly, 0).scaled(-1, 1, 1),
        tail(pose["Tail Raised"], pose["Tail Fluff"]),
        head(pose).at(0, -0.06, 0.94),
    )


def toadstool() -> Shape:
    cap = lathe([(0, 0.1), (0.11, 0.1), (0.1, 0.14), (0.06, 0.18), (0, 0.195)], paint("#d8302c", 0.4), 14)
    spots = ball(0.017, paint(BIB, 0.9), 6).at(0.075, 0, 0.158).around(5)
    return join(cylinder(0.04, 0.11, paint(BIB, 0.9), top=0.03, sides=10), cap, spots)


def build() -> None:
    set_up_render()
    add_daylight(azimuth=-25, elevation=38)
    add_backdrop("#8fbf86")
    add_morphing_object("Fox", model, KEYS)
    grass = tube(
        [(0, 0, 0), (0.02, 0, 0.08), (0.06, 0, 0.15)], (0.014, 0.011, 0.003), paint("#4c8f45"), 4, 2
    ).around(5)
    add_object(
        "Clearing",
        toadstool().at(-0.62, -0.1, 0),
        toadstool().scaled(0.6, 0.6, 0.6).at(-0.55, -0.3, 0),
        *(grass.at(x, y, 0) for x, y in ((0.6, -0.45), (-0.75, 0.4), (1.1, 0.7), (-0.3, 0.9), (0.85, -0.3))),
    )
    add_cameras((0.13, 0, 0.78), (3.9, 6, 9), (3.9, -44, 12), (3.9, 52, 20), lens=72)

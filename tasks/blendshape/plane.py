"""A propeller plane above the clouds, flying towards -Y."""

from math import cos, sin, tau

import bpy
from blendshape.morph import Pose, add_morphing_object
from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.solids import ball, lathe, loft, spline, torus, tube
from kit.stage import add_cameras, add_daylight, set_up_render, set_world

KEYS = (
    "Wingspan",
    "Wing Sweep",
    "Wing Tips Up",
    "Nose Length",
    "Fuselage Width",
    "Canopy Height",
    "Fin Height",
    "Tailplane Span",
    "Propeller Size",
    "Gear Length",
)
YELLOW, RED, CREAM, DARK = "#f7b81e", "#d8352c", "#fbf3e0", "#2a2d34"
# Along a wing: how far out, and the share of the root's chord that is left there.
RIBS = ((0, 1), (0.3, 0.98), (0.55, 0.92), (0.66, 0.88), (0.78, 0.82), (0.9, 0.68), (0.97, 0.45), (1, 0.05))


def wing(span: float, chord: float, material: bpy.types.Material, sweep: float = 0, lift: float = 0) -> Shape:
    """Reaches along +X, with a stripe and a red tip."""
    section = [(cos(tau * step / 12) / 2, sin(tau * step / 12) * 0.08) for step in range(12)]
    rows = [
        [(span * out, sweep * out + y * chord * share, lift * out**2 + z * chord * share) for y, z in section]
        for out, share in RIBS
    ]
    striped = loft(rows, material).painted(paint(CREAM, 0.35), lambda point: point.x > span * 0.66)
    return striped.painted(paint(RED, 0.35), lambda point: point.x > span * 0.78)


def propeller(size: float) -> Shape:
    """Spins about Z."""
    blade = (
        ball((0.24 * size, 0.05 + 0.025 * size, 0.02), paint("#6b3f22", 0.4), 12)
        .turned(x=20)
        .at(0.26 * size, 0, 0)
    )
    return join(blade.around(3).turned(z=20), ball((0.12, 0.12, 0.19), paint(CREAM, 0.35)))


def model(pose: Pose) -> Shape:
    yellow, red, dark = paint(YELLOW, 0.35), paint(RED, 0.35), paint(DARK)
    nose, girth = 0.95 + 0.5 * pose["Nose Length"], 0.34 + 0.15 * pose["Fuselage Width"]
    profile = spline(
        [(0, -1.5), (0.11, -1.38), (girth * 0.75, -0.6), (girth, 0.1), (girth * 0.95, nose - 0.3)]
    )
    cowl = [
        (girth * 0.95, nose - 0.3),
        (girth, nose - 0.26),
        (girth * 0.95, nose - 0.08),
        (0.24, nose),
        (0, nose),
    ]
    fuselage = join(
        lathe(profile, yellow),
        lathe(cowl, red),
        torus(0.19, 0.035, dark).at(0, 0, nose),
        propeller(1 + 0.7 * pose["Propeller Size"]).at(0, 0, nose + 0.09),
    )
    axle = (0.5, -0.42, -0.58 - 0.36 * pose["Gear Length"])
    wheel = join(torus(0.11, 0.06, dark, 16), ball((0.09, 0.09, 0.06), paint(CREAM, 0.35), 10))
    side = join(
        wing(
            1.35 + 0.6 * pose["Wingspan"],
            0.78,
            yellow,
            0.65 * pose["Wing Sweep"],
            0.55 * pose["Wing Tips Up"],
        ).at(0, -0.15, -0.12),
        wing(0.5 + 0.45 * pose["Tailplane Span"], 0.42, yellow, 0.1).at(0, 1.2, 0.03),
        tube([(0.2, -0.3, -0.15), axle], 0.035, red),
        wheel.turned(y=90).at(*axle),
    )
    canopy = ball((0.22, 0.44, 0.2 + 0.24 * pose["Canopy Height"]), paint("#2f6f9a", 0.12), 20)
    return join(
        fuselage.turned(x=90),
        side.mirrored(),
        wing(0.55 + 0.5 * pose["Fin Height"], 0.55, yellow, 0.2).turned(y=-90).at(0, 1.15, 0),
        canopy.at(0, -0.02, girth - 0.07),
    ).at(0, 0, 4)


def build() -> None:
    set_up_render()
    add_daylight(azimuth=-20, elevation=40)
    set_world("#b4d8fb", 0.95)
    add_morphing_object("Plane", model, KEYS)
    puffs = ((0, 0, 0.6), (0.7, -0.1, 0.45), (-0.65, -0.1, 0.42), (1.15, -0.15, 0.28))
    cloud = join(
        *(ball((r, r, r * 0.8), paint("#ffffff", 1, glow=0.15), 14).at(x, 0, z) for x, z, r in puffs)
    )
    add_object(
        "Clouds", *(cloud.at(*place) for place in ((1.6, 5, -0.4), (8, 5, 2.4), (-4, 2, -2.4), (-6, -3, 0.5)))
    )
    add_cameras((0, -0.05, 4), (7.0, -34, 20), (7.4, 22, 42), (7.0, 140, 26), lens=66)

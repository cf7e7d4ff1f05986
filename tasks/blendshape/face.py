"""A red-haired cartoon boy in a hoodie. Left and right are his own."""

from math import cos, exp, pi, sin, sqrt, tau

from blendshape.morph import Pose, add_morphing_object
from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.solids import ball, loft, torus, tube
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render
from mathutils import Vector

KEYS = (
    "Smile",
    "Mouth Open",
    "Brows Angry",
    "Brows Raised",
    "Left Eye Closed",
    "Right Eye Closed",
    "Look Sideways",
    "Cheeks Puffed",
    "Nose Size",
    "Ear Size",
    "Quiff Height",
)
SKIN, BLUSH, HAIR = "#fbc29c", "#f7a68a", "#b4471c"
WIDTH, DEPTH, HEIGHT = 0.5, 0.44, 0.54
EYE_LEVEL = 1.25


def on_skin(x: float, z: float, lift: float = 0) -> Vector:
    return Vector((x, -DEPTH * sqrt(1 - (x / WIDTH) ** 2 - (z / HEIGHT) ** 2) - lift, z))


def mouth(smile: float, gape: float) -> Shape:
    def line(depth: float, lift: float, reach: float = 1) -> list[Vector]:
        """Across the mouth, at a depth from 0 (upper lip) to 1 (lower lip)."""
        points = []
        for u in (-reach * cos(pi * step / 12) for step in range(13)):
            bow = sqrt(max(0, 1 - u * u))
            upper = -0.235 + 0.11 * smile * u * u + 0.035 * gape * bow
            gap = (0.004 + 0.045 * smile + 0.12 * gape) * bow
            points.append(on_skin(u * (0.125 + 0.11 * smile), upper - gap * depth, lift))
        return points

    return join(
        loft([line(depth, 0.012) for depth in (1, 0.66, 0.33, 0)], paint("#4a1018", 1), closed=False),
        loft([line(0.3, 0.019, 0.85), line(0, 0.019, 0.85)], paint("#ffffff"), closed=False),
        loft([line(1, 0.019, 0.7), line(0.68, 0.021, 0.5)], paint("#e8606c"), closed=False),
        *(tube(line(depth, 0.012), 0.015, paint("#c9625a"), sides=6, steps=1) for depth in (0, 1)),
    )


def eye(side: int, closed: float, look: float) -> Shape:
    iris = join(
        ball((0.062, 0.02, 0.068), paint("#2a8a6a", 0.3)),
        ball((0.036, 0.014, 0.04), paint("#101418", 0.2), 12).at(0, -0.012, 0),
        ball(0.013, paint("#ffffff", glow=0.6), 8).at(-0.022, -0.02, 0.026),
    )
    gaze = iris.at(0, -0.042, 0).turned(z=9 * look).at(0.042 * look - 0.008 * side, 0.002, -0.005)
    arch = [(0.108 * cos(a), -0.018 - 0.012 * sin(a), 0.12 * sin(a)) for a in (pi * i / 6 for i in range(7))]
    squash = 1 - 0.93 * closed
    lash = tube([(x, y - 0.025 * closed, z * squash) for x, y, z in arch], 0.012, paint("#3a1c12"), 6, 2)
    opened = join(ball((0.108, 0.052, 0.122), paint("#ffffff", 0.3)), gaze)
    return (
        join(opened.scaled(1, 1, squash), lash).turned(z=20 * side).at(*on_skin(0.185 * side, 0.05, -0.004))
    )


def brow(raised: float, angry: float) -> Shape:
    path = [(0.08, 0.245 - 0.09 * angry), (0.185, 0.25 - 0.02 * angry), (0.29, 0.2 + 0.05 * angry)]
    points = [on_skin(x, z + 0.085 * raised, 0.012) for x, z in path]
    return tube(points, (0.027, 0.029, 0.016), paint("#7d2c10"))


def hair(quiff: float) -> Shape:
    def scalp(turn: float, down: float) -> tuple[float, float, float]:
        hairline = 1.5 - 0.78 * cos(turn) + 0.1 * cos(2 * turn) * (cos(turn) < 0)
        angle, swell = hairline * min(down, 1), 1.08 if down < 1 else 0.98
        ring = swell * sin(angle)
        return WIDTH * ring * sin(turn), -DEPTH * ring * cos(turn), HEIGHT * swell * cos(angle)

    rows = [[scalp(tau * s / 28, down) for s in range(28)] for down in (1, 0.96, 0.8, 0.6, 0.4, 0.2, 0)]
    locks = []
    for x in (-0.27, -0.14, 0, 0.14, 0.26):
        y, z, rise = -0.22 + 0.6 * x * x, 0.48 - 1.2 * x * x, quiff * (0.27 - 1.2 * x * x)
        path = [
            (x, y, z),
            (x + 0.04, y - 0.01, z + 0.07 + rise / 2),
            (x * 1.1 + 0.15, y + 0.1, z + 0.11 + rise),
        ]
        locks.append(tube(path, (0.075, 0.1, 0.015), paint(HAIR), sides=10))
    return join(loft(rows, paint(HAIR)), *locks)


def model(pose: Pose) -> Shape:
    def flesh(point: Vector) -> Vector:
        cheek = exp(-(((point.z + 0.22) / 0.22) ** 2)) * pose["Cheeks Puffed"]
        jaw = min(1, max(0, (-point.z - 0.2) / 0.25)) * pose["Mouth Open"]
        return point + Vector((cheek * point.x * abs(point.x) * 0.55, -cheek * point.x**2 * 0.3, -0.08 * jaw))

    nose, ears = 1 + 0.85 * pose["Nose Size"], 1 + 0.8 * pose["Ear Size"]
    ear = join(
        ball((0.085, 0.04, 0.11), paint(SKIN)), ball((0.05, 0.02, 0.07), paint(BLUSH), 12).at(0.01, -0.028, 0)
    )
    freckles = [
        ball((0.01, 0.005, 0.01), paint("#b86a44"), 6).turned(z=35).at(*on_skin(x, z))
        for x, z in ((0.25, -0.11), (0.3, -0.09), (0.3, -0.14), (0.34, -0.11))
    ]
    skin = join(
        ball((WIDTH, DEPTH, HEIGHT), paint(SKIN), 40),
        join(*freckles).mirrored(),
        mouth(pose["Smile"], pose["Mouth Open"]),
    )
    return join(
        skin.warped(flesh),
        ball((0.065 * nose, 0.07 * nose**1.4, 0.052 * nose), paint(BLUSH, 0.45)).at(
            *on_skin(0, -0.075, 0.01)
        ),
        ear.at(0.05, 0, 0).scaled(ears, 1, ears).turned(z=12).at(0.48, -0.02, 0.02).mirrored(),
        eye(1, pose["Left Eye Closed"], pose["Look Sideways"]),
        eye(-1, pose["Right Eye Closed"], pose["Look Sideways"]),
        brow(pose["Brows Raised"], pose["Brows Angry"]).mirrored(),
        hair(pose["Quiff Height"]),
    ).at(0, 0, EYE_LEVEL)


def build() -> None:
    set_up_render()
    add_daylight(azimuth=-22, elevation=26)
    add_backdrop("#7cc4cc", radius=16)
    add_morphing_object("Face", model, KEYS)
    hoodie = paint("#f2b632", 0.9)
    add_object(
        "Hoodie",
        tube([(0, 0.05, 0.5), (0, 0.05, 0.85)], 0.16, paint(SKIN), sides=14),
        ball((0.56, 0.3, 0.42), hoodie, 24, boxy=0.25).at(0, 0.06, 0.2),
        torus(0.24, 0.09, hoodie).turned(x=16).at(0, 0.07, 0.63),
        tube(
            [(0.09, -0.2, 0.55), (0.1, -0.26, 0.42), (0.1, -0.27, 0.25)], 0.014, paint("#ffffff")
        ).mirrored(),
    )
    add_cameras((0, 0, EYE_LEVEL + 0.08), (3.9, 0, 4), (3.9, 38, 8), (3.9, -42, 14), lens=80)

"""A tin toy robot. Left and right are its own."""

from blendshape.morph import Pose, add_morphing_object
from kit.materials import paint
from kit.mesh import Shape, join
from kit.solids import ball, box, cylinder, spline, torus, tube
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render
from mathutils import Vector

KEYS = (
    "Left Arm Raised",
    "Right Arm Raised",
    "Claw Size",
    "Leg Length",
    "Foot Size",
    "Chest Width",
    "Neck Length",
    "Head Width",
    "Eye Size",
    "Mouth Open",
    "Antenna Length",
)
TIN, TRIM, STEEL, DARK = "#2f9fb5", "#f2622e", "#c9d1d8", "#1f2933"


def head(pose: Pose) -> Shape:
    tin, trim, steel = paint(TIN, 0.35), paint(TRIM, 0.4), paint(STEEL, 0.35, 0.5)
    half, eye = 0.3 + 0.16 * pose["Head Width"], 0.06 + 0.055 * pose["Eye Size"]
    gape, antenna = 0.025 + 0.1 * pose["Mouth Open"], 0.56 + 0.24 * pose["Antenna Length"]
    lens = join(
        torus(eye, 0.018, steel, 16),
        ball((eye, eye, 0.03), paint("#ffe066", glow=0.5)),
        ball((eye * 0.45, eye * 0.45, 0.02), paint(DARK), 10).at(0, 0, 0.022),
    )
    side = join(
        lens.turned(x=90).at(0.135 + 0.06 * pose["Head Width"], -0.245, 0.315),
        cylinder(0.1, 0.08, trim, top=0.06).turned(y=90).at(half, 0, 0.25),
    )
    return join(
        box((2 * half, 0.48, 0.5), tin, 0.08),
        side.mirrored(),
        box((0.32, 0.03, gape), paint(DARK), 0.01).at(0, -0.24, 0.17 - gape),
        *(
            box((0.05, 0.03, 0.022), paint("#ffffff")).at(x, -0.245, 0.147)
            for x in (-0.1, -0.033, 0.033, 0.1)
        ),
        cylinder(0.08, 0.04, steel, top=0.04).at(0, 0, 0.5),
        cylinder(0.016, antenna - 0.5, steel, sides=8).at(0, 0, 0.5),
        ball(0.06, trim, 12).at(0, 0, antenna + 0.03),
    )


def arm(raised: float, claw: float) -> Shape:
    """Starts at the shoulder. Its beads only slide, so it keeps its thickness half-way up."""
    elbow = Vector((0.2, 0, -0.17)).lerp(Vector((0.3, -0.04, 0.06)), raised)
    wrist = Vector((0.3, -0.1, -0.4)).lerp(Vector((0.42, -0.12, 0.36)), raised)
    trim = paint(TRIM, 0.4)
    finger = tube([(0, 0, 0), (0.07, 0, 0.075), (0.16, 0, 0.04)], (0.04, 0.034, 0.02), trim, steps=3)
    hand = join(ball(0.06, trim, 12), finger.mirrored("z")).scaled(*(1 + 0.8 * claw,) * 3)
    beads = [
        ball(0.06, paint(STEEL, 0.35, 0.5), 10).at(*p) for p in spline([(0, 0, 0), elbow, wrist], 4)[:-1]
    ]
    return join(ball(0.11, trim), *beads, hand.turned(y=35 - 80 * raised).at(*wrist))


def chest(half: float) -> Shape:
    dial = join(
        cylinder(0.085, 0.02, paint("#ffffff")),
        torus(0.085, 0.014, paint(DARK), 16).at(0, 0, 0.02),
        tube([(0, 0, 0.025), (0.04, 0.045, 0.025)], 0.009, paint(TRIM, 0.4), sides=6),
    )
    colors = ("#e5383b", "#ffc233", "#52b95c")
    return join(
        box((2 * half, 0.52, 0.66), paint(TIN, 0.35), 0.1),
        box((0.42, 0.04, 0.38), paint("#f6ecd6"), 0.02).at(0, -0.26, 0.16),
        dial.turned(x=90).at(0, -0.28, 0.41),
        *(ball(0.038, paint(c, 0.3), 10).at(0.12 * (i - 1), -0.28, 0.24) for i, c in enumerate(colors)),
        box((0.4, 0.16, 0.42), paint(TRIM, 0.4), 0.05).at(0, 0.31, 0.14),
    )


def model(pose: Pose) -> Shape:
    steel = paint(STEEL, 0.35, 0.5)
    hip, half = 0.36 + 0.28 * pose["Leg Length"], 0.33 + 0.16 * pose["Chest Width"]
    neck, foot = 0.05 + 0.2 * pose["Neck Length"], pose["Foot Size"]
    leg = join(
        box((0.24 + 0.14 * foot, 0.36 + 0.26 * foot, 0.14 + 0.07 * foot), paint(TRIM, 0.4), 0.06).at(
            0.05 * foot, -0.05 - 0.1 * foot, 0
        ),
        cylinder(0.065, hip, paint(DARK)).at(0, 0, 0.05),
        *(torus(0.07, 0.028, steel, 14).at(0, 0, 0.17 + (hip - 0.17) * step / 4) for step in range(4)),
    )
    torso = join(
        chest(half),
        arm(pose["Left Arm Raised"], pose["Claw Size"]).at(half + 0.02, 0, 0.5),
        arm(pose["Right Arm Raised"], pose["Claw Size"]).at(half + 0.02, 0, 0.5).scaled(-1, 1, 1),
        cylinder(0.085, neck + 0.04, steel).at(0, 0, 0.64),
        head(pose).at(0, 0, 0.66 + neck),
    )
    return join(leg.at(0.17, 0, 0).mirrored(), torso.at(0, 0, hip))


def build() -> None:
    set_up_render()
    add_daylight(azimuth=-30, elevation=38)
    add_backdrop("#f3d9a0")
    add_morphing_object("Robot", model, KEYS)
    add_cameras((0, 0, 1.19), (5.0, -10, 9), (5.0, 40, 14), (5.0, -55, 22), lens=70)

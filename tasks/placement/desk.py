"""A study desk under a shelf. The scripts arrange what is on them; `scenes.ts` has the sizes and surfaces."""

from math import cos, radians, sin

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.props import book_row, book_stack, floorboards, flowerpot, legs, mug, picture
from kit.solids import ball, box, cylinder, lathe, torus, tube
from kit.stage import add_cameras, add_daylight, set_up_render
from mathutils import Vector

DARK, BRASS = "#23272f", "#d6a648"


def laptop() -> Shape:
    shell = paint("#c3c9d1", 0.35)
    keys = [
        box((0.024, 0.02, 0.002), paint(DARK)).at(0.029 * (column - 4.5), 0.025 * row - 0.005, 0.014)
        for column in range(10)
        for row in range(4)
    ]
    lines = [
        box((length, 0.002, 0.011), paint(color, glow=0.7)).at(length / 2 - 0.13, -0.007, 0.18 - 0.028 * row)
        for row, (length, color) in enumerate(
            zip(
                (0.12, 0.2, 0.15, 0.23, 0.09),
                ("#ff7b9c", "#7fdbff", "#ffd866", "#a9dc76", "#7fdbff"),
                strict=True,
            )
        )
    ]
    lid = join(
        box((0.34, 0.01, 0.225), shell, 0.005),
        box((0.315, 0.002, 0.195), paint("#1b2a4a")).at(0, -0.005, 0.018),
        *lines,
    )
    trackpad = box((0.1, 0.06, 0.001), paint("#a5acb6")).at(0, -0.07, 0.014)
    return join(box((0.34, 0.23, 0.014), shell, 0.006), *keys, trackpad, lid.turned(x=-14).at(0, 0.11, 0.01))


def desk_lamp() -> Shape:
    enamel = paint("#e2432f", 0.3)
    elbow, wrist = (-0.1, 0, 0.2), (0.06, 0, 0.34)
    shade = join(
        lathe([(0.07, -0.1), (0.058, -0.05), (0.03, -0.02), (0.026, 0.02), (0, 0.03)], enamel, 16),
        ball(0.03, paint("#fff2c0", glow=1), 10).at(0, 0, -0.08),
    )
    return join(
        cylinder(0.08, 0.022, enamel, top=0.07, sides=20),
        tube([(0, 0, 0.02), elbow], 0.009, enamel),
        tube([elbow, wrist], 0.009, enamel),
        ball(0.018, paint(BRASS, 0.3, 0.7), 10).at(*elbow),
        shade.turned(y=-28).at(*wrist),
    )


def globe() -> Shape:
    def is_land(point: Vector) -> bool:
        x, y, z = point * 40
        return sin(x + 1) * cos(z * 0.9) + sin(y * 1.2 + z * 0.6) * 0.8 > 0.4

    brass = paint(BRASS, 0.3, 0.7)
    earth = ball(0.095, paint("#2b7fd0", 0.35), 40).painted(paint("#7cc25a"), is_land)
    meridian = tube(
        [(0.106 * cos(radians(a)), 0, 0.106 * sin(radians(a))) for a in range(-90, 91, 30)], 0.006, brass
    )
    stand = lathe(
        [(0, 0), (0.065, 0), (0.065, 0), (0.06, 0.012), (0.014, 0.025), (0.01, 0.06)], paint("#5b3520")
    )
    return join(stand, join(earth, meridian).turned(y=20).at(0, 0, 0.16))


def cactus() -> Shape:
    green = paint("#3f9a55")
    return join(
        flowerpot(0.058, 0.08, "#d9703f"),
        tube([(0, 0, 0.07), (0, 0, 0.2)], 0.027, green, sides=10),
        tube([(0, 0, 0.12), (0.05, 0, 0.13), (0.058, 0, 0.18)], 0.016, green),
        tube([(0, 0, 0.1), (-0.05, 0, 0.11), (-0.058, 0, 0.15)], 0.016, green),
        ball(0.015, paint("#f06595"), 8).at(0, 0, 0.232),
    )


def clock() -> Shape:
    case, dark = paint("#f2b01e", 0.3), paint(DARK)
    dial = join(
        cylinder(0.058, 0.05, case, sides=20).at(0, 0, -0.025),
        torus(0.056, 0.007, case).at(0, 0, 0.025),
        cylinder(0.052, 0.027, paint("#ffffff"), sides=20),
        *(
            tube([(0, 0, 0.029), (x, y, 0.029)], 0.003, dark, sides=4)
            for x, y in ((0.033, 0.022), (-0.02, 0.016))
        ),
    )
    side = join(
        ball((0.028, 0.028, 0.018), case, 10).turned(y=32).at(0.04, 0, 0.138),
        cylinder(0.008, 0.03, dark, sides=6).at(0.035, 0, 0),
    )
    return join(dial.turned(x=90).at(0, 0, 0.072), side.mirrored())


def study() -> Shape:
    oak, white = paint("#d9ae78", 0.5), paint("#f6f1e7")
    drawer = join(
        box((0.6, 0.02, 0.09), paint("#3d6f7a"), 0.008), ball(0.014, paint(BRASS), 8).at(0, -0.02, 0.045)
    )
    return join(
        floorboards(8, 8, ("#8d6a4c", "#846145"), 40).at(0, -3.5, 0),
        box((8, 0.1, 3), paint("#7fa9a3", 1)).at(0, 0.47, 0),
        box((1.44, 0.84, 0.04), oak, 0.012).at(0, 0, 0.71),
        box((1.34, 0.76, 0.12), white).at(0, 0, 0.59),
        drawer.at(0.32, -0.385, 0.605).mirrored(),
        legs(0.62, 0.33, 0.6, oak, 0.035),
        box((1.3, 0.2, 0.025), white, 0.005).at(0, 0.32, 1.105),
        box((0.02, 0.14, 0.05), white).at(0.5, 0.35, 1.056).mirrored(),
        book_row(6, 0.22).at(-0.62, 0.33, 1.13),
        picture(0.36, 0.26, "#f7eedb", ("#d2603a", "#2c5f73")).at(0.15, 0.42, 1.55),
    )


def build() -> None:
    set_up_render()
    add_daylight(azimuth=-25, elevation=42)
    add_object("Study", study())
    add_object("Laptop", laptop())
    add_object("Desk Lamp", desk_lamp())
    add_object("Book Stack", book_stack(0.24))
    add_object("Globe", globe())
    add_object("Mug", mug("#7a4ab8").scaled(1.15, 1.15, 1.15))
    add_object("Cactus", cactus())
    add_object("Clock", clock())
    add_cameras((0, 0, 0.98), (2.85, 14, 24), (2.85, -14, 52), (2.7, -48, 20), lens=60)

"""A tiled kitchen counter with a hob. The scripts arrange it; `scenes.ts` has the sizes and surfaces."""

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.props import floorboards, fruit_bowl, mug, potted_plant
from kit.solids import ball, box, cylinder, lathe, spline, torus, tube
from kit.stage import add_cameras, add_daylight, set_up_render

DARK, STEEL, WOOD = "#24262b", "#cfd4da", "#b9814a"


def toaster() -> Shape:
    toast = join(
        box((0.13, 0.016, 0.08), paint("#b8742c"), 0.008), box((0.11, 0.018, 0.07), paint("#f0cf8c"))
    )
    return join(
        box((0.25, 0.15, 0.02), paint(DARK), 0.008),
        box((0.27, 0.17, 0.16), paint("#d9342e", 0.25), 0.045).at(0, 0, 0.012),
        box((0.18, 0.09, 0.004), paint(STEEL, 0.3, 0.6)).at(0, 0, 0.171),
        toast.at(0, 0.023, 0.15).mirrored("y"),
        box((0.03, 0.04, 0.014), paint(DARK), 0.005).at(0.14, 0, 0.11),
        ball((0.02, 0.008, 0.02), paint(STEEL, 0.3, 0.6), 10).at(0, -0.083, 0.07),
    )


def kettle() -> Shape:
    enamel, dark = paint("#f5b81c", 0.25), paint(DARK)
    belly = spline([(0.095, 0), (0.102, 0.04), (0.08, 0.12), (0.04, 0.15), (0, 0.157)], 3)
    return join(
        lathe([(0, 0), (0.095, 0), *belly], enamel),
        ball(0.016, dark, 8).at(0, 0, 0.168),
        tube([(0.08, 0, 0.06), (0.12, 0, 0.095), (0.14, 0, 0.14)], (0.026, 0.017, 0.011), enamel),
        tube(
            [(-0.07, 0, 0.12), (-0.065, 0, 0.21), (0, 0, 0.245), (0.06, 0, 0.21), (0.06, 0, 0.13)],
            0.009,
            dark,
        ),
    )


def bread_board() -> Shape:
    cuts = [
        ball((0.011, 0.042, 0.012), paint("#f6dfae"), 8).turned(z=-25).at(x, 0, 0.096 - 2.6 * x * x)
        for x in (-0.06, 0, 0.06)
    ]
    return join(
        box((0.36, 0.2, 0.018), paint("#6f4325"), 0.009),
        ball((0.14, 0.065, 0.047), paint("#d08a38", 0.8), 20, boxy=0.15).at(0, 0, 0.058),
        *cuts,
    )


def casserole() -> Shape:
    enamel = paint("#e8622a", 0.25)
    wall = [(0, 0), (0.09, 0), (0.09, 0), (0.105, 0.02), (0.108, 0.105), (0.114, 0.11)]
    lid = [(0.114, 0.11), (0.108, 0.12), (0.06, 0.142), (0, 0.148)]
    return join(
        lathe([*wall, *lid], enamel, 24),
        cylinder(0.012, 0.025, paint(DARK), top=0.022, sides=10).at(0, 0, 0.145),
        torus(0.03, 0.008, enamel, 12).at(0.105, 0, 0.09).mirrored(),
    )


def fittings() -> Shape:
    steel, wood, unit = paint(STEEL, 0.3, 0.6), paint(WOOD), paint("#35587a")
    tiles = [
        box((0.192, 0.01, 0.092), paint(("#a8d2c4", "#b5dacd", "#9fcbbd")[(column + row * row) % 3], 0.3)).at(
            0.2 * column + 0.1 * (row % 2), 0.418, 0.904 + 0.1 * row
        )
        for column in range(-13, 10)
        for row in range(12)
    ]
    door = join(
        box((0.52, 0.02, 0.7), unit, 0.008), tube([(-0.08, -0.03, 0.62), (0.08, -0.03, 0.62)], 0.009, steel)
    )
    # The burners are as good as flush, so that a pan stands anywhere on the hob.
    burner = join(
        cylinder(0.1, 0.0005, paint("#6a6f78"), sides=24), cylinder(0.088, 0.001, paint(DARK, 0.4), sides=24)
    )
    spoon = join(
        tube([(0, 0, 0), (0, 0, -0.16)], 0.006, wood), ball((0.028, 0.008, 0.04), wood, 10).at(0, 0, -0.19)
    )
    jar = join(cylinder(0.045, 0.13, paint("#f6efe0", 0.3)), cylinder(0.047, 0.025, wood).at(0, 0, 0.13))
    return join(
        floorboards(8, 8, ("#c9bba5", "#c0b19a"), 24).at(0, -3.5, 0),
        box((8, 0.1, 3), paint("#f5efe2", 1)).at(0, 0.47, 0),
        *tiles,
        box((1.74, 0.86, 0.04), paint("#f2ece0", 0.4), 0.01).at(0, -0.015, 0.86),
        box((1.68, 0.8, 0.86), unit),
        *(door.at(x, -0.405, 0.13) for x in (-0.55, 0, 0.55)),
        box((0.46, 0.68, 0.01), paint("#3a3d44", 0.4)).at(-0.59, -0.03, 0.9),
        *(burner.at(-0.59, y, 0.91) for y in (-0.18, 0.13)),
        box((1.14, 0.21, 0.03), wood, 0.006).at(0.25, 0.31, 1.29),
        jar.at(-0.25, 0.32, 1.32),
        jar.scaled(0.9, 0.9, 0.7).at(-0.14, 0.32, 1.32),
        tube([(-0.8, 0.39, 1.48), (-0.42, 0.39, 1.48)], 0.007, steel),
        *(spoon.at(x, 0.385, 1.48) for x in (-0.72, -0.61, -0.5)),
    )


def build() -> None:
    set_up_render()
    add_daylight(azimuth=28, elevation=42)
    add_object("Kitchen", fittings())
    add_object("Toaster", toaster())
    add_object("Fruit Bowl", fruit_bowl("#2a56a8"))
    add_object("Kettle", kettle())
    add_object("Bread Board", bread_board())
    add_object("Casserole", casserole())
    add_object("Mug", mug("#1f8f8a").scaled(1.15, 1.15, 1.15))
    add_object("Basil", potted_plant(0.26, "#c8603a"))
    add_cameras((0, 0, 1.1), (3.25, -12, 24), (3.25, 12, 52), (3.1, 46, 20), lens=60)

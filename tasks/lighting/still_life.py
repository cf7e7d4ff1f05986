"""Fruit, tulips, a bottle and a candle on a table, with the shadow of a window."""

from math import sin

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.props import apple, book_stack, fruit_bowl, tulips
from kit.solids import ball, box, cylinder, lathe, loft, spline, tube
from kit.stage import add_cameras
from lighting.rig import add_shadow_caster, set_up_rig


def wine_bottle() -> Shape:
    neck = spline([(0.045, 0.21), (0.036, 0.25), (0.017, 0.29), (0.015, 0.36)], 3)
    return join(
        lathe([(0, 0), (0.045, 0), (0.045, 0), *neck], paint("#17391f", 0.12)),
        lathe([(0.046, 0.06), (0.046, 0.16)], paint("#efe3c4")),
        cylinder(0.017, 0.05, paint("#8e1b24", 0.3)).at(0, 0, 0.325),
    )


def pear() -> Shape:
    profile = spline([(0, 0), (0.034, 0.012), (0.041, 0.045), (0.022, 0.085), (0.014, 0.11), (0, 0.117)], 3)
    stalk = tube([(0, 0, 0.11), (0.008, 0, 0.14)], 0.002, paint("#4a2e18"), sides=4)
    return join(lathe(profile, paint("#c9bd3c", 0.4), 14), stalk)


def grapes() -> Shape:
    grape = ball(0.015, paint("#57255f", 0.25), 10)
    rings = [
        grape.at(0.027 - 0.005 * row, 0, 0).around(6 - row).turned(z=30 * row).at(0, 0, 0.024 * row)
        for row in range(5)
    ]
    return join(*rings).turned(y=100).at(0, 0, 0.04)


def candlestick() -> Shape:
    turned = spline(
        [(0.055, 0), (0.045, 0.012), (0.012, 0.03), (0.02, 0.07), (0.009, 0.11), (0.028, 0.15)], 3
    )
    return join(
        lathe([*turned, (0, 0.15)], paint("#d6a648", 0.3, 0.8), 16),
        cylinder(0.014, 0.19, paint("#f7eed8")).at(0, 0, 0.15),
    )


def cloth() -> Shape:
    """Lies on the table and hangs in folds over its front edge."""
    drape = [
        (0.25, 0.002, 0),
        (-0.29, 0.002, 0),
        (-0.305, 0, 0),
        (-0.315, -0.03, 0.2),
        (-0.33, -0.15, 0.7),
        (-0.335, -0.3, 1),
    ]
    across = [0.015 * step - 0.33 for step in range(32)]
    rows = [[(x + 0.2 * y, y + fold * 0.018 * sin(50 * x), z) for x in across] for y, z, fold in drape]
    return loft(rows, paint("#efe9dc", 0.9), closed=False)


def build() -> None:
    set_up_rig({"Window": 30, "Fill": 36, "Candle": 90})
    wood = paint("#7d5030", 0.45)
    add_object(
        "Table",
        box((8, 0.1, 4), paint("#7e8f86", 1)).at(0, 0.45, -0.8),
        box((8, 6, 0.1), paint("#5a4636", 1)).at(0, -2.5, -0.85),
        box((1.5, 0.7, 0.04), wood, 0.008).at(0, 0.05, -0.04),
        box((1.4, 0.62, 0.12), wood).at(0, 0.05, -0.16),
        box((0.07, 0.07, 0.6), wood).at(0.65, -0.22, -0.75).mirrored(),
        cloth(),
    )
    add_object(
        "Arrangement",
        tulips("#2a56a8", ("#e5383b", "#ffc233", "#f7f1e6") * 2).at(-0.24, 0.14, 0),
        wine_bottle().at(0.13, 0.2, 0),
        fruit_bowl("#f1e7d2").at(0, -0.05, 0),
        pear().at(-0.27, -0.12, 0),
        apple("#c9252b").at(-0.18, -0.21, 0),
        grapes().turned(z=-25).at(0.14, -0.2, 0),
        book_stack(0.17, 2).turned(z=20).at(0.35, -0.08, 0),
        candlestick().at(0.36, 0.12, 0),
    )
    flame = add_object(
        "Flame", ball((0.008, 0.008, 0.022), paint("#ffc878", glow=8), 8).at(0.36, 0.12, 0.362)
    )
    flame.visible_shadow = False
    bar = box((0.025, 0.02, 1.6), wood).at(0, 0, -0.8)
    bars = join(*(bar.at(0.26 * step, 0, 0) for step in range(-3, 4)))
    add_shadow_caster("Window Frame", join(bars, bars.turned(y=90)).turned(z=-48).at(-1, -0.8, 0.8))
    add_cameras((0.02, 0, 0.2), (1.65, 0, 12), (1.65, 36, 28), (1.6, -30, 18), lens=58)

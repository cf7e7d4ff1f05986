"""A bedroom with a bedside lamp, and blinds through which the sun falls."""

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.props import book_stack, floorboards, legs, picture, potted_plant, tulips
from kit.solids import ball, box, cylinder, lathe, spline
from kit.stage import add_cameras
from lighting.rig import set_up_rig

OAK, LINEN = "#a9754a", "#f5f1e8"


def bed() -> Shape:
    oak, linen = paint(OAK), paint(LINEN, 1)
    pillow = ball((0.33, 0.21, 0.09), linen, 20, boxy=0.45).turned(x=32).at(0.38, 0.74, 0.66)
    return join(
        legs(0.75, 0.92, 0.16, oak, 0.05),
        box((1.7, 2.05, 0.14), oak, 0.03).at(0, 0, 0.15),
        box((1.76, 0.08, 1.0), oak, 0.035).at(0, 1.0, 0.15),
        box((1.58, 1.95, 0.24), linen, 0.08).at(0, 0, 0.28),
        box((1.68, 1.4, 0.28), paint("#4f7fa8", 1), 0.09).at(0, -0.31, 0.29),
        box((1.7, 0.26, 0.29), linen, 0.09).at(0, 0.3, 0.3),
        box((1.72, 0.42, 0.33), paint("#e3a93a", 1), 0.09).at(0, -0.62, 0.255),
        pillow.mirrored(),
        ball((0.2, 0.15, 0.07), paint("#c8553d", 1), 16, boxy=0.45).turned(x=50).at(0, 0.52, 0.7),
    )


def nightstand() -> Shape:
    return join(
        legs(0.19, 0.15, 0.2, paint(OAK)),
        box((0.5, 0.42, 0.35), paint(OAK), 0.015).at(0, 0, 0.2),
        box((0.42, 0.02, 0.24), paint(LINEN)).at(0, -0.21, 0.255),
        ball(0.02, paint("#d6a648", 0.3, 0.8), 8).at(0, -0.23, 0.38),
    )


def window_wall() -> Shape:
    """Along Y at x = -2, and large enough that the sun gets in by the window alone."""
    plaster, white = paint("#ded5c8", 1), paint(LINEN)
    return join(
        box((0.1, 16, 0.9), plaster).at(0, 0, 0),
        box((0.1, 16, 5), plaster).at(0, 0, 2.2),
        box((0.1, 7.2, 1.3), plaster).at(0, 4.4, 0.9).mirrored("y"),
        *(box((0.14, 0.06, 1.3), white).at(0, y, 0.9) for y in (-0.8, 0, 0.8)),
        box((0.24, 1.76, 0.05), white).at(0, 0, 0.87),
        *(box((0.015, 1.6, 0.07), white).at(0, 0, 1.06 + 0.18 * slat) for slat in range(7)),
    ).at(-2.05, 0.3, 0)


def build() -> None:
    set_up_rig({"Ceiling": 60, "Sun": 90, "Bedside": 90})
    add_object(
        "Room",
        floorboards(8, 8, ("#b98d62", "#b0845a", "#c09469"), 36).at(1.9, -2, 0),
        box((8, 0.1, 5), paint("#c5cfc4", 1)).at(2, 2.05, 0),
        box((8, 0.03, 0.1), paint(LINEN)).at(2, 1.985, 0),
        window_wall(),
        box((2.8, 1.9, 0.01), paint("#e9dfcd", 1)).at(0.1, 0.1, 0),
        picture(1.1, 0.65, "#f7eedb", ("#2c5f73", "#d2603a")).at(0.1, 2, 1.72),
    )
    sky = add_object("Sky", box((0.02, 4, 3), paint("#b5d5f5", glow=1.2)).at(-2.4, 0.6, 0))
    sky.visible_shadow = sky.visible_diffuse = False
    lamp_base = lathe(
        spline([(0.06, 0), (0.1, 0.1), (0.04, 0.24), (0.012, 0.36)], 3), paint("#c8553d", 0.3), 16
    )
    shade = lathe([(0.2, 0.33), (0.14, 0.6)], paint("#fbeccb", glow=0.5))
    add_object(
        "Furniture",
        bed().at(0.1, 0.93, 0),
        nightstand().at(1.4, 1.7, 0),
        join(lamp_base, shade).at(1.4, 1.65, 0.55),
        nightstand().at(-1.15, 1.7, 0),
        tulips(LINEN, ("#e5383b", "#ffc233") * 2).at(-1.2, 1.72, 0.55),
        potted_plant(1.1, "#c8603a").at(-1.55, -0.5, 0),
        cylinder(0.26, 0.34, paint("#c8553d", 1), sides=24).at(1.5, 0.2, 0),
        book_stack(0.28).at(1.5, 0.2, 0.34),
    )
    add_cameras((-0.05, 0.9, 0.95), (4.9, 24, 14), (4.4, -6, 28), (4.7, 52, 18), lens=44)

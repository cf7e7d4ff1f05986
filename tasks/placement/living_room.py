"""A corner of a living room. The scripts arrange the furniture; `scenes.ts` has its sizes and surfaces."""

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.props import book_row, book_stack, floorboards, legs, picture, potted_plant, shaded_lamp, tulips
from kit.solids import ball, box, cylinder, lathe, spline, torus, tube
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render

WALNUT = "#7a4a2a"


def seat(width: float, color: str) -> Shape:
    """A sofa or an armchair, 0.82 deep, whose cushion is 0.45 high."""
    cloth = paint(color, 0.9)
    return join(
        legs(width / 2 - 0.1, 0.3, 0.16, paint(WALNUT), 0.035),
        box((width - 0.04, 0.78, 0.17), cloth, 0.04).at(0, 0, 0.15),
        box((width - 0.28, 0.68, 0.14), cloth, 0.05).at(0, -0.07, 0.31),
        box((width - 0.06, 0.18, 0.66), cloth, 0.08).at(0, 0.32, 0.25),
        box((0.15, 0.8, 0.44), cloth, 0.07).at(width / 2 - 0.075, 0, 0.2).mirrored(),
    )


def cat() -> Shape:
    fur, white = paint("#33343c", 0.9), paint("#ffffff", 0.9)
    side = join(
        cylinder(0.05, 0.1, fur, top=0.004, sides=8).turned(y=18).at(0.06, -0.04, 0.49),
        ball(0.021, paint("#c8e04a", glow=0.4), 8).at(0.045, -0.125, 0.45),
        ball((0.04, 0.05, 0.03), white, 8).at(0.05, -0.12, 0.03),
    )
    return join(
        lathe(spline([(0, 0), (0.12, 0.03), (0.135, 0.14), (0.07, 0.38)], 3), fur, 14),
        ball((0.12, 0.1, 0.1), fur, 14).at(0, -0.04, 0.43),
        ball((0.06, 0.04, 0.1), white, 10).at(0, -0.08, 0.25),
        side.mirrored(),
        tube([(0.08, 0.05, 0.04), (0.2, 0.04, 0.09), (0.19, 0.04, 0.24), (0.22, 0.04, 0.34)], 0.025, fur),
    )


def room() -> Shape:
    walnut, white = paint(WALNUT), paint("#faf6ee")
    doors = [box((0.02, 0.5, 0.4), paint("#e9d9b8")).at(-1.62, y, 0.25) for y in (-0.93, -0.4, 0.13)]
    shelves = [
        join(box((0.9, 0.24, 0.04), walnut), book_row(9 - 2 * row, 0.3, row * 2).at(-0.4, 0, 0.04))
        .turned(z=90)
        .at(-1.98, 1.2, 0.9 + 0.5 * row)
        for row in range(3)
    ]
    window = join(
        box((0.05, 1.3, 0.9), white),
        box((0.06, 0.56, 0.76), paint("#b5dcf5", glow=0.35)).at(0, 0.31, 0.07).mirrored("y"),
    )
    return join(
        floorboards(4.2, 4.0, ("#d2a574", "#c99a68", "#d8ae80")),
        box((4.32, 0.12, 2.52), paint("#e9b9a0", 1)).at(-0.06, 2.06, -0.12),
        box((0.12, 4.0, 2.52), paint("#f3e6d2", 1)).at(-2.16, 0, -0.12),
        box((4.2, 0.03, 0.1), white).at(0, 1.985, 0),
        box((0.03, 3.96, 0.1), white).at(-2.085, -0.02, 0),
        # The rug is thin enough that things stand on it and on the floor at one height.
        cylinder(1.25, 0.0005, paint("#9db8b0", 1), sides=40).at(0.25, -0.3, 0),
        cylinder(1.1, 0.001, paint("#f4ecdc", 1), sides=40).at(0.25, -0.3, 0),
        seat(2.1, "#2c7a86").at(0.1, 1.44, 0),
        box((0.46, 1.64, 0.5), walnut, 0.015).at(-1.85, -0.4, 0.2),
        legs(0.16, 0.7, 0.21, walnut).at(-1.85, -0.4, 0),
        *doors,
        *shelves,
        window.at(-2.09, -0.4, 1.35),
        picture(1.1, 0.75, "#f7eedb", ("#2c5f73", "#d2603a")).at(-0.2, 2, 1.6),
        picture(0.5, 0.62, "#cfe5e0", ("#d2603a", "#3f7d5a")).at(0.8, 2, 1.55),
    )


def build() -> None:
    set_up_render()
    add_daylight(azimuth=40, elevation=48)
    add_backdrop("#b9cbd6", radius=14).location.z = -0.12
    add_object("Room", room())
    add_object("Armchair", seat(0.86, "#eba91f"))
    add_object(
        "Coffee Table",
        legs(0.44, 0.2, 0.37, paint(WALNUT), 0.035),
        box((1.1, 0.6, 0.06), paint(WALNUT, 0.4), 0.03).at(0, 0, 0.36),
        book_stack(0.3, 2).at(-0.22, 0, 0.42),
        ball((0.09, 0.09, 0.05), paint("#faf6ee", 0.3), 12).at(0.28, 0, 0.465),
    )
    add_object("Plant", potted_plant(1.15, "#c8603a"))
    add_object("Floor Lamp", shaded_lamp(1.55, 0.24, "#2a2d34", paint("#ffe2a0", glow=0.35)))
    pouf = paint("#c8403c", 0.9)
    add_object(
        "Pouf",
        ball((0.28, 0.28, 0.19), pouf, 20, boxy=0.2).at(0, 0, 0.19),
        torus(0.04, 0.015, pouf, 8).at(0, 0, 0.38),
    )
    add_object("Cat", cat())
    add_object("Vase", tulips("#2a56a8", ("#e5383b", "#ffc233", "#f06595") * 2).scaled(1.3, 1.3, 1.3))
    add_cameras((0, 0, 0.62), (10.4, 27, 31), (9.8, 4, 56), (10, 66, 26), lens=66)

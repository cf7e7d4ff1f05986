"""An upholstered armchair on a round rug, beside a standard lamp."""

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import named
from kit.solids import ball, box, cylinder
from kit.stage import add_cameras, add_daylight, set_up_render


def armchair() -> Shape:
    cloth, walnut = named("Upholstery"), paint("#5a3620", 0.4)
    arm = join(
        box((0.15, 0.74, 0.4), cloth, 0.05).at(0.39, 0, 0.17),
        box((0.21, 0.78, 0.19), cloth, 0.09).at(0.41, -0.01, 0.48),
        box((0.11, 0.3, 0.52), cloth, 0.054).turned(x=-8, z=12).at(0.38, 0.2, 0.58),
        *(cylinder(0.022, 0.18, walnut, top=0.04).at(0.37, y, 0) for y in (-0.3, 0.3)),
    )
    return join(
        box((0.72, 0.72, 0.17), cloth, 0.04).at(0, 0, 0.17),
        box((0.63, 0.68, 0.15), cloth, 0.065).at(0, -0.06, 0.33),
        box((0.76, 0.2, 0.9), cloth, 0.095).turned(x=-9).at(0, 0.25, 0.3),
        arm.mirrored(),
        ball((0.19, 0.07, 0.17), paint("#f2ead8", 0.9), 20, 0.45).turned(x=-22, y=8).at(0.06, 0.08, 0.63),
    )


def lamp() -> Shape:
    brass = paint("#c9a04e", 0.35, 0.8)
    return join(
        cylinder(0.14, 0.03, brass),
        cylinder(0.013, 1.15, brass),
        cylinder(0.2, 0.26, paint("#ffe9c0", glow=0.35), top=0.12, sides=24).at(0, 0, 1.1),
    )


def build() -> None:
    set_up_render()
    add_daylight(-30, 38)
    add_object("Floor", box((12, 12, 0.1), paint("#a87c52", 0.5)).at(0, 0, -0.1))
    add_object("Wall", box((12, 0.1, 3), named("Wallpaper")).at(0, 0.95, 0))
    add_object("Skirting", box((12, 0.04, 0.1), paint("#f2efe8")).at(0, 0.89, 0))
    add_object("Rug", cylinder(0.95, 0.012, named("Rug"), sides=48), location=(0, -0.12, 0))
    add_object("Armchair", armchair(), location=(0, 0, 0.012))
    add_object("Lamp", lamp(), location=(-0.75, 0.55, 0))
    add_cameras((-0.08, 0, 0.6), (2.75, 20, 16), (2.5, -32, 28), lens=55)

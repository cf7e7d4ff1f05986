"""A panelled ballroom, in which the script hangs a chandelier."""

from kit.materials import paint
from kit.mesh import add_object, join
from kit.nodes import add_host
from kit.solids import box, lathe, spline
from kit.stage import add_cameras, add_light, set_up_render, set_world


def build() -> None:
    set_up_render()
    set_world("#fff0dc", 0.7)
    add_light("Window", "SUN", (-2, -6, 0), (0, 0, 0), 2.2, "#fff2e0", size=35)
    blue, moulding = paint("#33547a", 0.9), paint("#5577a0", 0.7)
    panel = join(
        box((0.06, 0.06, 3), moulding).at(0.55, 0, -2.2).mirrored(),
        *(box((1.16, 0.07, 0.06), moulding).at(0, 0, z) for z in (-2.2, 0.8)),
    )
    wall = join(
        box((9.3, 0.1, 7), blue).at(0, 0.06, -5.6),
        box((9, 0.3, 0.2), paint("#e8dfcc")).at(0, 0, 1.2),
        *(panel.at(1.5 * n, 0, 0) for n in range(-2, 3)),
    )
    add_object("Walls", wall.at(1.5, 3, 0), wall.turned(z=90).at(-3, -1.5, 0))
    add_object("Ceiling", box((9, 9, 0.1), paint("#d8dde6", 0.9, glow=0.12)).at(1.5, -1.5, 1.4))
    rose = spline([(0, 1.24), (0.1, 1.27), (0.14, 1.34), (0.34, 1.36), (0.4, 1.4)], 3)
    add_object("Ceiling rose", lathe(rose, paint("#f6f0e2"), 28))
    materials = {
        "Brass": paint("#f0bc58", 0.35, 0.6),
        "Wax": paint("#fbf3dc", glow=0.15),
        "Flame": paint("#ffb347", glow=2),
        "Crystal": paint("#d8ecff", 0.15, glow=0.2),
    }
    add_host("Chandelier", materials)
    add_cameras((0, 0, 0.4), (4, 25, 12), (4, 55, -20), (4, 85, 0), lens=58)

"""A brick garden wall with an arched door, a lantern and two clipped trees."""

from math import cos, pi, sin

from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import named
from kit.solids import ball, box, cylinder, prism, torus, tube
from kit.stage import add_camera, add_cameras, add_daylight, set_up_render, set_world


def doorway() -> Shape:
    stone, iron = paint("#cfc7b6", 0.9), paint("#26262a", 0.5)
    arch = [(0.52 * cos(pi * step / 12), 1.5 + 0.52 * sin(pi * step / 12)) for step in range(13)]
    block = box((0.19, 0.16, 0.2), stone, 0.015).at(0, -0.04, 2)
    jamb = [
        box((0.28 if n % 2 else 0.2, 0.16, 0.28), stone, 0.015).at(0.62, -0.04, n * 0.285) for n in range(5)
    ]
    return join(
        prism([(-0.52, 0), (0.52, 0), *arch], 0.04, named("Door")).turned(x=90),
        *(block.turned(y=angle, about=(0, 0, 1.5)) for angle in range(-90, 91, 18)),
        join(*jamb).mirrored(),
        box((1.5, 0.6, 0.1), stone, 0.02).at(0, -0.25, 0),
        *(box((0.55, 0.02, 0.055), iron).at(-0.24, -0.05, z) for z in (0.45, 1.4)),
        torus(0.06, 0.014, iron).turned(x=90).at(0.34, -0.06, 0.95),
    )


def lantern() -> Shape:
    iron = paint("#26262a", 0.5)
    return join(
        tube([(0, 0, 0.3), (0, -0.1, 0.46), (0, -0.22, 0.34)], 0.014, iron),
        cylinder(0.15, 0.12, iron, top=0.02, sides=6).at(0, -0.22, 0.22),
        cylinder(0.07, 0.22, paint("#ffdc96", glow=0.8), top=0.11, sides=6).at(0, -0.22, 0),
        cylinder(0.04, 0.04, iron, top=0.085, sides=6).at(0, -0.22, -0.04),
    )


def clipped_tree() -> Shape:
    clay = paint("#b8673f", 0.9)
    return join(
        cylinder(0.14, 0.3, clay, top=0.2),
        torus(0.2, 0.03, clay).at(0, 0, 0.3),
        cylinder(0.022, 0.7, paint("#5a4028")),
        ball(0.17, paint("#477a33", 0.9), 10).at(0.1, 0, 0.76).around(6),
        ball(0.19, paint("#528a3a", 0.9), 10).at(0, 0, 0.88),
    )


def build() -> None:
    set_up_render()
    add_daylight(-35, 38)
    set_world("#cfe4ff", 0.75)
    add_object("Wall", box((12, 0.4, 2.6), named("Brickwork")).at(0, 0.2, 0))
    coping = box((0.59, 0.56, 0.12), paint("#cfc7b6", 0.9), 0.02)
    add_object("Coping", *(coping.at(0.6 * n, 0.2, 2.6) for n in range(-10, 11)))
    add_object("Doorway", doorway())
    add_object("Lantern", lantern(), location=(1.08, 0, 1.65))
    add_object("Trees", clipped_tree().at(1.15, -0.4, 0).mirrored())
    slab = box((0.72, 0.72, 0.03), paint("#a9a59b", 0.9))
    path = [slab.at(0.75 * x, -0.38 - 0.75 * y, 0) for x in range(-4, 5) for y in range(3)]
    add_object("Ground", box((30, 30, 0.1), paint("#5c7a3c", 1)).at(0, 0, -0.1), *path)
    add_cameras((0, 0, 1.32), (4.7, 8, 4))
    add_camera("Camera2", (-2.3, -2.5, 1.4), (-0.55, 0, 1.05))

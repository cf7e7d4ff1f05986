"""A teapot and two cups on a tablecloth."""

import bpy
from kit.materials import paint
from kit.mesh import Shape, add_object, join
from kit.nodes import named
from kit.solids import box, cylinder, lathe, spline, tube
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render


def teapot(glaze: bpy.types.Material) -> Shape:
    body = spline(
        [(0.34, 0), (0.37, 0.06), (0.56, 0.22), (0.62, 0.45), (0.54, 0.7), (0.36, 0.84), (0.33, 0.88)]
    )
    lid = spline(
        [(0.36, 0.87), (0.3, 0.93), (0.09, 1), (0.05, 1.04), (0.09, 1.11), (0.06, 1.16), (0, 1.17)], 3
    )
    spout = [(-0.5, 0, 0.32), (-0.76, 0, 0.42), (-0.86, 0, 0.68), (-1.02, 0, 0.86)]
    handle = [(0.5, 0, 0.7), (0.78, 0, 0.8), (0.98, 0, 0.62), (0.86, 0, 0.35), (0.54, 0, 0.25)]
    return join(
        lathe(body, glaze, 40),
        lathe(lid, glaze, 32),
        tube(spout, [0.17, 0.125, 0.08, 0.055], glaze, 14),
        tube(handle, 0.055, glaze, 12),
    )


def cup(glaze: bpy.types.Material) -> Shape:
    outside = spline([(0.34, 0), (0.38, 0.08), (0.6, 0.32), (0.7, 0.68), (0.72, 0.95)])
    lining = spline([(0.72, 0.95), (0.68, 0.97), (0.65, 0.9), (0.63, 0.72)], 2)
    handle = [(0.68, 0, 0.78), (1, 0, 0.78), (1, 0, 0.46), (0.6, 0, 0.3)]
    return join(
        lathe(outside, glaze, 28),
        lathe(lining, paint("#f4eee0", 0.2), 28),
        cylinder(0.64, 0.02, paint("#8a4414", 0.1), sides=28).at(0, 0, 0.76),
        tube(handle, 0.07, glaze),
    )


def build() -> None:
    set_up_render()
    add_daylight()
    add_backdrop("#cdbfae").location.z = -1
    glaze = named("Glaze")
    add_object("Table", box((7, 5, 0.3), named("Tablecloth")).at(0, -0.8, -0.3))
    add_object("Teapot", teapot(glaze), location=(0, 0.15, 0))
    for name, location, turn in (("Left cup", (-0.6, -0.62, 0), 200), ("Right cup", (0.5, -0.75, 0), -20)):
        # Scaled as an object, so that the glaze's pattern shrinks with it.
        add_object(name, cup(glaze).turned(z=turn), location=location).scale = (0.38, 0.38, 0.38)
    add_cameras((0, -0.1, 0.42), (4.1, 0, 19), (3.9, -38, 33), lens=65)

"""Things that furnish more than one scene. Each stands on the origin and faces -Y."""

from collections.abc import Sequence
from math import cos, pi, radians, sin

import bpy
from kit.materials import paint
from kit.mesh import Shape, join
from kit.solids import ball, box, cylinder, lathe, loft, prism, spline, tube

BOOK_COLORS = ("#c8453a", "#2f6f8f", "#e9b440", "#f3ead8", "#3f7d5a", "#7a4a7e", "#e07f3c")


def leaf(length: float, width: float, rise: float, material: bpy.types.Material, droop: float = 60) -> Shape:
    """Leaves the origin along +X at `rise` degrees above level, and bends down by `droop` degrees."""
    rows, x, z = [], 0.0, 0.0
    for step in range(8):
        half, angle = width / 2 * max(0.06, sin(pi * (step / 7) ** 1.3)), radians(rise - droop * step / 7)
        fold_x, fold_z = -sin(angle) * half * 0.35, cos(angle) * half * 0.35
        rows.append([(x + fold_x, half, z + fold_z), (x, 0, z), (x + fold_x, -half, z + fold_z)])
        x, z = x + cos(angle) * length / 7, z + sin(angle) * length / 7
    return loft(rows, material, closed=False)


def flowerpot(radius: float, height: float, color: str) -> Shape:
    rim = [(radius, height), (radius, height), (radius * 0.85, height), (radius * 0.85, height * 0.9)]
    pot = lathe(
        [(0, 0), (radius * 0.7, 0), (radius * 0.7, 0), (radius * 0.95, height * 0.6), *rim], paint(color), 16
    )
    return join(pot, cylinder(radius * 0.86, height * 0.02, paint("#3d2a1e", 1)).at(0, 0, height * 0.88))


def potted_plant(height: float, pot_color: str) -> Shape:
    """Its leaves stay within 0.36 of its height from the stem."""
    leaves = join(
        leaf(0.46, 0.16, 72, paint("#2f7d3f", 0.45), 75).around(6),
        leaf(0.62, 0.17, 86, paint("#3f9848", 0.45), 62).around(5).turned(z=25),
        leaf(0.74, 0.14, 92, paint("#5aad4e", 0.45), 32).around(3).turned(z=50),
    )
    return join(flowerpot(0.17, 0.3, pot_color), leaves.at(0, 0, 0.27)).scaled(height, height, height)


def book_row(count: int, height: float, first_color: int = 0) -> Shape:
    """Upright books along +X, each about a fifth of `height` thick."""
    books, x = [], 0.0
    for index in range(first_color, first_color + count):
        thickness, tall = height * (0.15 + 0.04 * (index % 3)), height * (1 - 0.08 * (index * 3 % 4))
        cover = paint(BOOK_COLORS[index % len(BOOK_COLORS)])
        books.append(box((thickness * 0.94, height * 0.7, tall), cover).at(x + thickness / 2, 0, 0))
        x += thickness
    return join(*books)


def book_stack(width: float, count: int = 3) -> Shape:
    def book(index: int) -> Shape:
        cover = paint(BOOK_COLORS[index % len(BOOK_COLORS)])
        boards = [box((1, 0.72, 0.02), cover).at(0, 0, z) for z in (0, 0.14)]
        spine, pages = box((0.98, 0.02, 0.12), cover), box((0.95, 0.68, 0.12), paint("#faf4e4"))
        size = 1 - 0.08 * index
        whole = join(*boards, spine.at(0, 0.35, 0.02), pages.at(0, 0, 0.02)).scaled(size, size, 1)
        return whole.turned(z=(0, 7, -9)[index % 3]).at(0, 0, 0.16 * index)

    return join(*map(book, range(count))).scaled(width, width, width)


def mug(color: str) -> Shape:
    """0.11 tall, with its handle towards +X."""
    glaze = paint(color, 0.25)
    wall = [(0, 0), (0.04, 0), (0.048, 0.01), (0.05, 0.108), (0.047, 0.11), (0.044, 0.108), (0.043, 0.08)]
    handle = tube(
        [(0.05, 0, 0.088), (0.078, 0, 0.082), (0.078, 0, 0.042), (0.05, 0, 0.028)], 0.007, glaze, 6, 3
    )
    return join(lathe(wall, glaze, 16), handle, cylinder(0.044, 0.005, paint("#3b2012", 0.2)).at(0, 0, 0.085))


def apple(color: str, radius: float = 0.04) -> Shape:
    profile = spline([(0, 0.1), (0.45, 0.02), (0.92, 0.65), (0.97, 1.3), (0.55, 1.8), (0, 1.62)], 2)
    stalk = tube([(0, 0, 1.6), (0.15, 0, 2.1)], 0.05, paint("#4a2e18"), sides=4)
    return join(lathe(profile, paint(color, 0.3), 14), stalk).scaled(radius, radius, radius)


def fruit_bowl(color: str) -> Shape:
    """0.15 in radius."""
    outside = spline([(0.06, 0.012), (0.115, 0.035), (0.15, 0.085)], 3)
    profile = [(0, 0), (0.06, 0), (0.06, 0), *outside, (0.143, 0.085), (0.1, 0.04), (0, 0.03)]
    return join(
        lathe(profile, paint(color, 0.25), 24),
        apple("#c9252b").at(-0.07, -0.04, 0.05),
        apple("#93bd35").at(0.075, 0.03, 0.05),
        ball(0.043, paint("#f58a12", 0.5), 14).at(0.02, -0.07, 0.092),
        ball(0.043, paint("#f58a12", 0.5), 14).at(-0.03, 0.06, 0.092),
        apple("#d8402a").at(0, 0, 0.105),
    )


def tulips(vase_color: str, petal_colors: Sequence[str]) -> Shape:
    """A vase of them, 0.5 tall and 0.16 in radius."""
    vase = [(0, 0), (0.05, 0), *spline([(0.05, 0), (0.085, 0.08), (0.04, 0.19), (0.05, 0.24)], 3), (0, 0.22)]
    green = paint("#3f8a44")
    stems = [
        join(
            tube([(0, 0, 0.2), (0.03, 0, 0.32), (0.1, 0, 0.4 + 0.04 * (index % 2))], 0.005, green, 4, 2),
            ball((0.03, 0.03, 0.042), paint(color), 10).turned(y=25).at(0.11, 0, 0.42 + 0.04 * (index % 2)),
            leaf(0.2, 0.045, 80, green).turned(z=35).at(0, 0, 0.22),
        ).turned(z=360 * index / len(petal_colors))
        for index, color in enumerate(petal_colors)
    ]
    return join(lathe(vase, paint(vase_color, 0.25), 16), *stems)


def shaded_lamp(height: float, shade_radius: float, stand_color: str, shade: bpy.types.Material) -> Shape:
    stand, drop = paint(stand_color, 0.35), shade_radius * 1.35
    return join(
        cylinder(shade_radius * 0.7, 0.03, stand),
        cylinder(0.018, height - drop, stand, sides=8).at(0, 0, 0.01),
        lathe([(shade_radius, height - drop), (shade_radius * 0.65, height)], shade),
    )


def picture(width: float, height: float, sky: str, hills: tuple[str, str]) -> Shape:
    """A framed landscape, centred on the origin, to hang on a wall behind it."""

    def hill(left: float, peak: float, right: float, tall: float, color: str, depth: float) -> Shape:
        outline = [(left, -0.42), (right, -0.42), (peak, tall)]
        return prism(outline, depth, paint(color, 1)).scaled(width, height, 1)

    return join(
        box((width, height, 0.03), paint("#4a3222")),
        box((width * 0.88, height * 0.84, 0.034), paint(sky, 1)),
        cylinder(min(width, height) * 0.12, 0.036, paint("#f6b73c", 1)).at(width * 0.22, height * 0.18, 0),
        hill(-0.44, -0.15, 0.22, 0.22, hills[0], 0.038),
        hill(-0.1, 0.2, 0.44, -0.04, hills[1], 0.04),
    ).turned(x=90)


def legs(x: float, y: float, height: float, material: bpy.types.Material, radius: float = 0.025) -> Shape:
    """Four tapered legs, at plus and minus x and y."""
    return cylinder(radius * 0.65, height, material, top=radius, sides=8).at(x, y, 0).mirrored("xy")


def floorboards(width: float, depth: float, colors: Sequence[str], count: int = 14) -> Shape:
    """A slab centred on the origin, with its top at z = 0."""
    board = depth / count
    return join(
        *(
            box((width, board, 0.12), paint(colors[index % len(colors)], 0.55)).at(
                0, (index + 0.5) * board, -0.12
            )
            for index in range(count)
        )
    ).at(0, -depth / 2, 0)

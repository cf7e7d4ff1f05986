"""A clay pot, in which the script grows a sunflower."""

from kit.materials import paint
from kit.mesh import add_object
from kit.nodes import add_host
from kit.solids import cylinder, lathe, torus
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render


def build() -> None:
    set_up_render()
    add_daylight(-30, 40)
    add_backdrop("#8fb9d4")
    clay = paint("#c4693f", 0.85)
    profile = [(0.22, 0), (0.3, 0.4), (0.3, 0.4), (0.335, 0.4), (0.335, 0.4), (0.345, 0.52), (0.345, 0.52)]
    add_object(
        "Pot",
        lathe([*profile, (0.31, 0.52), (0.31, 0.52), (0.3, 0.46)], clay, 32),
        torus(0.27, 0.035, clay, 32).at(0, 0, 0.03),
        cylinder(0.305, 0.02, paint("#3a281c", 1), sides=32).at(0, 0, 0.47),
    )
    materials = {
        "Leaf": paint("#4b8f32", 0.5),
        "Petal": paint("#ffc61a"),
        "Inner petal": paint("#d9431a"),
        "Seeds": paint("#4a2a14", 0.9),
        "Pebble": paint("#e6e0d4"),
    }
    add_host("Plant", materials, location=(0, 0, 0.49))
    add_cameras((0, 0, 1.06), (4.3, 8, 12), (4.2, -55, 28), (4.2, 70, 10), lens=64)

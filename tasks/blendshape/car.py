"""A rounded holiday car, facing -X."""

from blendshape.morph import Pose, add_morphing_object
from kit.materials import paint
from kit.mesh import Shape, join
from kit.solids import ball, box, cylinder, lathe, torus, tube
from kit.stage import add_backdrop, add_cameras, add_daylight, set_up_render

KEYS = (
    "Hood Length",
    "Roof Height",
    "Cabin Length",
    "Ride Height",
    "Wheel Size",
    "Headlight Size",
    "Hood Scoop",
    "Tail Fins",
    "Luggage Height",
)
RED, CREAM, STEEL, RUBBER = "#dc3a30", "#f7efdc", "#d8dde2", "#25262b"


def wheel() -> Shape:
    """Of radius 1, with its hub towards -Y."""
    tyre = [(0, -0.14), (0.85, -0.14), (1, -0.08), (1, 0.08), (0.88, 0.14), (0.6, 0.14), (0, 0.1)]
    hub = ball((0.42, 0.42, 0.07), paint(STEEL, 0.3, 0.6)).at(0, 0, 0.14)
    whitewall = cylinder(0.64, 0.155, paint(CREAM), sides=20)
    return join(lathe(tyre, paint(RUBBER, 0.8), 24), whitewall, hub).turned(x=90)


def cabin(rear: float, height: float, luggage: float) -> Shape:
    """Stands on the top of the body."""
    front, cream = -0.62, paint(CREAM, 0.3)
    feet = [(front, -0.62, 0), (0.15, -0.64, 0), (rear, -0.62, 0)]
    tops = [(front + 0.27, -0.53, height), (0.17, -0.55, height), (rear - 0.2, -0.53, height)]

    def pane(x: float, y: float, z: float) -> tuple[float, float, float]:
        ends = tops if z else feet
        corner = ends[0] if x < 0 else ends[2]
        return corner[0], corner[1] if y < 0 else -corner[1], corner[2]

    glass = box((1, 1, 1), paint("#27506a", 0.15)).warped(lambda point: pane(*point))
    pillars = join(*(tube([foot, top], 0.05, cream) for foot, top in zip(feet, tops, strict=True)))
    roof = box((rear - front - 0.28, 1.24, 0.15), cream, 0.075).at(
        (front + rear + 0.07) / 2, 0, height - 0.03
    )
    tall = 0.1 + 0.36 * luggage
    cases = join(
        box((0.62, 0.5, tall), paint("#2f8f9d"), 0.04).at(0, -0.22, 0),
        box((0.5, 0.38, tall * 0.75), paint("#f0b030"), 0.035).at(0, 0.26, 0),
        box((0.05, 0.52, tall + 0.01), paint("#6b3f22"), 0.02).at(0.17, -0.22, 0).mirrored(),
    )
    return join(glass, pillars.mirrored("y"), roof, cases.at(0.12, 0, height + 0.12))


def body(pose: Pose, nose: float, axles: tuple[float, float]) -> Shape:
    """With its underside at z = 0."""
    red, steel, tail = paint(RED, 0.28), paint(STEEL, 0.3, 0.6), 1.5
    lamp = 0.12 + 0.11 * pose["Headlight Size"]
    headlight = join(
        ball((0.2, lamp, lamp), red).at(0.08, 0, 0),
        torus(lamp * 0.9, 0.025, steel, 16).turned(y=90).at(-0.06, 0, 0),
        ball((0.09, lamp * 0.88, lamp * 0.88), paint("#fff3c0", 0.2, glow=0.4)).at(-0.07, 0, 0),
    )
    scoop = 0.03 + 0.24 * pose["Hood Scoop"]
    fin = [(0.7, -0.6, 0.45), (1.15, -0.62, 0.5 + 0.14 * pose["Tail Fins"])]
    fin.append((1.5 + 0.2 * pose["Tail Fins"], -0.62, 0.52 + 0.5 * pose["Tail Fins"]))
    side = join(
        *(ball((0.56, 0.22, 0.3), red, 20, boxy=0.15).at(x, -0.66, 0.22) for x in axles),
        headlight.at(nose + 0.06, -0.46, 0.43),
        tube(fin, (0.1, 0.15, 0.06), red, sides=10),
        ball(0.07, paint("#ff9a2a", glow=0.3), 10).at(fin[2][0] + 0.04, *fin[2][1:]),
        tube([(-0.15, -0.745, 0.46), (0.02, -0.745, 0.46)], 0.022, steel),
        ball((0.04, 0.09, 0.06), steel, 10).at(-0.55, -0.76, 0.72),
    )
    return join(
        box((tail - nose, 1.46, 0.64), red, 0.22).at((tail + nose) / 2, 0, 0),
        side.mirrored("y"),
        *(tube([(nose, -0.2, z), (nose, 0.2, z)], 0.022, steel) for z in (0.24, 0.31, 0.38)),
        *(
            tube(
                [(x + back, -0.72, 0.08), (x, -0.45, 0.08), (x, 0.45, 0.08), (x + back, 0.72, 0.08)],
                0.065,
                steel,
            )
            for x, back in ((nose - 0.04, 0.14), (tail + 0.04, -0.14))
        ),
        box((0.4, 0.46, scoop + 0.1), steel, 0.05).at(nose + 0.45, 0, 0.54),
        box((0.02, 0.34, scoop * 0.6), paint(RUBBER)).at(nose + 0.25, 0, 0.63),
        cabin(
            0.8 + 0.55 * pose["Cabin Length"], 0.44 + 0.42 * pose["Roof Height"], pose["Luggage Height"]
        ).at(0, 0, 0.6),
    )


def model(pose: Pose) -> Shape:
    nose, radius = -1.4 - 0.6 * pose["Hood Length"], 0.33 + 0.17 * pose["Wheel Size"]
    axles = (nose + 0.58, 0.92)
    floor = radius - 0.05 + 0.36 * pose["Ride Height"]
    dark = paint(RUBBER)
    running_gear = [
        join(
            wheel().scaled(radius, 1, radius).at(x, -0.79, radius),
            tube([(x, -0.7, radius), (x, 0, radius)], 0.06, dark),
            tube([(x, -0.5, radius), (x, -0.45, floor + 0.15)], 0.07, paint("#f0b030")),
        )
        for x in axles
    ]
    return join(body(pose, nose, axles).at(0, 0, floor), join(*running_gear).mirrored("y"))


def build() -> None:
    set_up_render()
    add_daylight(azimuth=-25)
    add_backdrop("#a8d5c8", radius=12)
    add_morphing_object("Car", model, KEYS)
    add_cameras((-0.2, 0, 1.05), (7.6, -48, 16), (7.9, 6, 8), (7.8, 128, 22), lens=66)

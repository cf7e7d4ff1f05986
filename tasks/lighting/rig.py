"""What the lighting scenes share. Their scripts place and colour the lights."""

from math import radians

from kit.mesh import Shape, add_object
from kit.stage import add_light, set_up_render, set_world


def set_up_rig(cones: dict[str, float]) -> None:
    """Adds a light for each name, with the cone in degrees that it has whenever it is a spot light."""
    # Filmic keeps detail where a script makes a light several times brighter.
    set_up_render("Filmic")
    set_world("#c4d0ee", 0.07)
    for name, cone in cones.items():
        light = add_light(name, "SPOT", (0, -2, 2), (0, 0, 0), 50, size=0.1).data
        light.spot_size = radians(cone)
        light.spot_blend = 0.35


def add_shadow_caster(name: str, shape: Shape) -> None:
    """Something between a light and the scene, which only its shadow gives away."""
    caster = add_object(name, shape)
    caster.visible_camera = caster.visible_glossy = caster.visible_diffuse = False

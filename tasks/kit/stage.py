"""What stands around a subject: cameras, lights, the world, a backdrop and the render settings."""

from math import cos, radians, sin

import bpy
from kit.materials import linear, paint
from kit.mesh import Point, add_object, link
from kit.solids import lathe
from mathutils import Vector


def set_up_render(view_transform: str = "Standard") -> None:
    """Cycles at its cheapest. Every supported Blender has the transforms `Standard` and `Filmic`."""
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x = scene.render.resolution_y = 256
    scene.render.resolution_percentage = 100
    scene.render.dither_intensity = 0
    scene.view_settings.view_transform = view_transform
    if view_transform == "Filmic":
        scene.view_settings.look = "Medium High Contrast"
    cycles = scene.cycles
    cycles.samples = 16
    cycles.use_adaptive_sampling = False
    cycles.max_bounces = 3
    cycles.diffuse_bounces = cycles.glossy_bounces = 2
    cycles.caustics_reflective = cycles.caustics_refractive = False
    cycles.sample_clamp_indirect = 3
    cycles.use_denoising = True
    cycles.denoising_prefilter = "FAST"
    if hasattr(cycles, "denoising_quality"):
        cycles.denoising_quality = "FAST"
    if hasattr(cycles, "use_light_tree"):
        cycles.use_light_tree = False


def set_world(color: str, strength: float = 1.0) -> None:
    world = bpy.context.scene.world = bpy.data.worlds.new("World")
    if bpy.app.version < (5, 0):
        world.use_nodes = True
    background = next(node for node in world.node_tree.nodes if node.type == "BACKGROUND")
    background.inputs["Color"].default_value = (*linear(color), 1)
    background.inputs["Strength"].default_value = strength
    world.cycles.sampling_method = "NONE"


def orbit(target: Point, distance: float, azimuth: float, elevation: float) -> Vector:
    """A place that far from the target. Azimuth 0 is in front (-Y), and 90 degrees is on the right (+X)."""
    turn, rise = radians(azimuth), radians(elevation)
    return Vector(target) + distance * Vector((sin(turn) * cos(rise), -cos(turn) * cos(rise), sin(rise)))


def _aim(aimed: bpy.types.Object, target: Point) -> bpy.types.Object:
    aimed.rotation_euler = (Vector(target) - aimed.location).to_track_quat("-Z", "Y").to_euler()
    return aimed


def add_camera(name: str, location: Point, target: Point, lens: float = 50) -> bpy.types.Object:
    """The first camera added becomes the scene's."""
    data = bpy.data.cameras.new(name)
    data.lens = lens
    data.clip_start = 0.02
    camera = _aim(link(name, data, location), target)
    bpy.context.scene.camera = bpy.context.scene.camera or camera
    return camera


def add_cameras(target: Point, *views: tuple[float, float, float], lens: float = 50) -> None:
    """Camera1, Camera2 and so on, each at a (distance, azimuth, elevation) from the target."""
    for number, view in enumerate(views, start=1):
        add_camera(f"Camera{number}", orbit(target, *view), target, lens)


def add_light(
    name: str,
    kind: str,
    location: Point,
    target: Point,
    power: float,
    color: str = "#ffffff",
    size: float = 1,
) -> bpy.types.Object:
    """`size` is an area light's width, a sun's angle in degrees, or a point or spot light's radius."""
    data = bpy.data.lights.new(name, kind)
    data.energy = power
    data.color = linear(color)
    if kind == "AREA":
        data.size = size
    elif kind == "SUN":
        data.angle = radians(size)
    else:
        data.shadow_soft_size = size
    return _aim(link(name, data, location), target)


def add_daylight(azimuth: float = -35, elevation: float = 45) -> None:
    """A soft sun and an even sky, which suit a scene of any size and do not clip under `Standard`."""
    set_world("#eef3ff", 0.6)
    add_light("Sun", "SUN", orbit((0, 0, 0), 8, azimuth, elevation), (0, 0, 0), 2.1, "#fff4e4", size=18)


def add_backdrop(color: str, radius: float = 8) -> bpy.types.Object:
    """A studio floor, flat out to `radius`, that sweeps up on every side so that no view shows a horizon."""
    sweep = [(radius * (1 + sin(radians(a))), radius * (1 - cos(radians(a)))) for a in range(60, -1, -10)]
    profile = [*sweep, (radius * 0.9, 0), (0, 0)]
    return add_object("Backdrop", lathe(profile, paint(color, roughness=1), sides=32))

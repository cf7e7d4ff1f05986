"""The light and the world of a `modeling` task. They are made anew after each script, whatever it did."""

import math
from typing import Any

import bpy
from mathutils import Matrix, Vector

from ..worker.protocol import Stage

# Linear. What the cameras see behind the object: dark and blue, so that few objects have this very colour.
BACKGROUND = (0.045, 0.06, 0.095)
AMBIENT = (0.3, 0.3, 0.3)
# Towards each sun, and its strength. Suns suit an object of any size.
SUNS = {"Key": ((-0.2, -0.7, 0.8), 2.0), "Fill": ((0.7, 0.6, 0.35), 1.2), "Under": ((-0.7, 0.3, -0.5), 0.7)}

# 3DCodeBench's numbers. Lengths are in extents: the longest side of the object's box.
BENCH_WORLD = (0.012, 0.013, 0.021)
BENCH_DISTANCE, BENCH_HEIGHT = 1.8, 0.6
BENCH_AZIMUTHS = (45, 135, 225, 315)
# Each area light's place, power and size.
BENCH_LIGHTS = {
    "Key": ((1.62, -1.26, 1.02), 1200, 0.9),
    "Fill": ((-1.08, -0.72, 0.6), 400, 1.2),
    "Rim": ((0, 1.62, 0.78), 600, 0.7),
}
BENCH_COLOR, BENCH_ROUGHNESS = (0.72, 0.72, 0.75, 1), 0.65


def light_stage(stage: Stage) -> None:
    bpy.data.batch_remove([item for item in bpy.data.objects if item.type == "LIGHT" and not item.children])
    for item in bpy.data.objects:
        if item.type == "LIGHT":
            item.hide_render = True
    if stage["protocol"] == "studio":
        _set_world(AMBIENT, BACKGROUND)
        for name, (towards, strength) in SUNS.items():
            place = Vector(stage["centre"]) + 3 * stage["radius"] * Vector(towards)
            _add_light(name, "SUN", _aimed(place, Vector(towards)), strength).angle = math.radians(10)
    else:
        _set_world(BENCH_WORLD, BENCH_WORLD)
        _surround([item for item in bpy.context.scene.objects if item.type == "MESH"])


def _surround(meshes: list[Any]) -> None:
    """Centres the meshes, and places 3DCodeBench's lights and cameras by their size."""
    bpy.context.view_layer.update()
    corners = [item.matrix_world @ Vector(corner) for item in meshes for corner in item.bound_box]
    low, high = (
        Vector([pick((corner[axis] for corner in corners), default=0) for axis in range(3)])
        for pick in (min, max)
    )
    extent = max(high - low) or 1.0
    plain = _plain_material() if meshes else None
    for item in meshes:
        if not item.data.materials:
            item.data.materials.append(plain)
    for root in {_root(item) for item in meshes}:
        root.location -= (low + high) / 2
    for name, (place, power, size) in BENCH_LIGHTS.items():
        _add_light(name, "AREA", _aimed(extent * Vector(place), Vector(place)), power).size = size * extent
    for number, azimuth in enumerate(BENCH_AZIMUTHS, start=1):
        camera = bpy.data.objects[f"Camera{number}"]
        place = Matrix.Rotation(math.radians(azimuth), 3, "Z") @ Vector((BENCH_DISTANCE, 0, BENCH_HEIGHT))
        camera.parent = None
        camera.matrix_world = _aimed(extent * place, place)
        camera.data.clip_start, camera.data.clip_end = min(0.1, extent / 10), 25 * extent


def _root(item: Any) -> Any:
    return _root(item.parent) if item.parent else item


def _plain_material() -> Any:
    material = bpy.data.materials.new("Stage")
    shader = _node_of(material, "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = BENCH_COLOR
    shader.inputs["Roughness"].default_value = BENCH_ROUGHNESS
    return material


def _aimed(place: Any, back: Any) -> Any:
    return Matrix.LocRotScale(place, back.to_track_quat("Z", "Y"), None)


def _add_light(name: str, kind: str, matrix: Any, energy: float) -> Any:
    light = bpy.data.objects.new(f"Stage {name}", bpy.data.lights.new(f"Stage {name}", kind))
    bpy.context.scene.collection.objects.link(light)
    light.matrix_world, light.data.energy = matrix, energy
    return light.data


def _set_world(light: tuple[float, ...], seen: tuple[float, ...]) -> None:
    if old := bpy.data.worlds.get("Stage"):
        bpy.data.worlds.remove(old)
    world = bpy.context.scene.world = bpy.data.worlds.new("Stage")
    world.cycles.sampling_method = "NONE"
    background, tree = _node_of(world, "BACKGROUND"), world.node_tree
    mix, path = tree.nodes.new("ShaderNodeMixRGB"), tree.nodes.new("ShaderNodeLightPath")
    mix.inputs[1].default_value, mix.inputs[2].default_value = (*light, 1), (*seen, 1)
    tree.links.new(path.outputs["Is Camera Ray"], mix.inputs[0])
    tree.links.new(mix.outputs[0], background.inputs["Color"])


def _node_of(owner: Any, kind: str) -> Any:
    if bpy.app.version < (5, 0):
        owner.use_nodes = True
    return next(node for node in owner.node_tree.nodes if node.type == kind)

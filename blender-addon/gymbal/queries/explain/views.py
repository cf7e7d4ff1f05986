"""What a camera shows. Both functions change the scene, so it cannot be rendered normally afterwards."""

import contextlib
import itertools
import os
from typing import Any

import bpy
import numpy

from ...render.view import shown_layer
from ...scene.blocks import rendered_objects
from ...scene.checksums import read_pixels
from ...scene.properties import assign
from ...worker.messages import Message

OBJECT_NUMBER = "gymbal_object_number"
# The blue of a pixel whose red and green are the numbers of an object and a material.
MARK = 0.3125
# Pictures are compared in squares of this many pixels a side, which averages their noise.
BLOCK = 4
NUMBERS_AS_COLOURS = {
    "world": None,
    "render.film_transparent": True,
    "render.use_motion_blur": False,
    "render.use_compositing": False,
    "render.use_freestyle": False,
    "render.image_settings.file_format": "OPEN_EXR",
    "render.image_settings.color_mode": "RGBA",
    "render.image_settings.color_depth": "32",
    "render.image_settings.exr_codec": "NONE",
    "cycles.samples": 1,
    "cycles.max_bounces": 0,
    "cycles.film_exposure": 1.0,
    "cycles.filter_width": 0.01,
    "cycles.sample_clamp_direct": 0.0,
    "cycles.use_denoising": False,
}


def map_surfaces(camera_name: str) -> Message:
    """The object and material at each pixel, from a render in which every surface emits their numbers."""
    scene = bpy.context.scene
    camera, objects, materials = scene.objects[camera_name], rendered_objects(), list(bpy.data.materials)
    assign(scene, NUMBERS_AS_COLOURS)
    camera.data.dof.use_dof = False
    for number, item in enumerate(objects, 1):
        item[OBJECT_NUMBER] = float(number)
        item.hide_render = item.hide_render or item.type == "LIGHT"
    for number, material in enumerate(materials, 1):
        _emit_numbers(material, number)
    bare = _emit_numbers(bpy.data.materials.new("Bare"), 0)
    for mesh in bpy.data.meshes:
        if not mesh.materials and mesh.library is None:
            mesh.materials.append(bare)
    shown_layer().material_override = None
    pixels = _render(camera, "exr")
    # Such as an empty slot, or what geometry nodes make.
    is_bare = (pixels[..., 3] > 0.5) & ~numpy.isclose(pixels[..., 2], MARK)
    if is_bare.any():
        shown_layer().material_override = bare
        pixels[is_bare] = _render(camera, "exr")[is_bare]
    numbers = numpy.rint(pixels[..., :2]).astype(int) * numpy.isclose(pixels[..., 2:3], MARK)
    found: dict[tuple[int, int], int] = {}
    runs = []
    for (item, material), run in itertools.groupby(numbers.reshape(-1, 2).tolist()):
        is_known = 0 < item <= len(objects) and 0 <= material <= len(materials)
        runs += [len(list(run)), found.setdefault((item, material), len(found)) if is_known else -1]
    surfaces = [
        {"object": objects[item - 1].name, "material": materials[material - 1].name if material else None}
        for item, material in found
    ]
    return {"width": pixels.shape[1], "height": pixels.shape[0], "surfaces": surfaces, "runs": runs}


def measure_influence(camera_names: list[str], groups: list[list[str]]) -> Message:
    """The views as `picture`, and how far each group of objects changes them by being there, 0 to 255."""
    scene = bpy.context.scene
    scene.render.use_persistent_data = True
    if scene.world:
        # At its usual size, the importance map of a photographed world takes seconds.
        assign(scene.world, {"cycles.sampling_method": "MANUAL", "cycles.sample_map_resolution": 128})

    def picture() -> Any:
        return numpy.concatenate([_block_means(_render(scene.objects[name], "png")) for name in camera_names])

    whole, influence = picture(), []
    objects = {item.name: item for item in rendered_objects()}
    for names in groups:
        shown = [item for name in names if (item := objects.get(name)) and not item.hide_render]
        for item in shown:
            item.hide_render = True
        influence.append(float(numpy.abs(picture() - whole).max()) if shown else 0.0)
        for item in shown:
            item.hide_render = False
    return {"picture": whole.round(1).tolist(), "influence": influence}


def _emit_numbers(material: Any, number: int) -> Any:
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    output = material.node_tree.get_output_node("CYCLES") or nodes.new("ShaderNodeOutputMaterial")
    is_volume = output.inputs["Volume"].is_linked and not output.inputs["Surface"].is_linked
    for link in output.inputs["Volume"].links:
        links.remove(link)
    attribute, colour = nodes.new("ShaderNodeAttribute"), nodes.new("ShaderNodeCombineXYZ")
    attribute.attribute_type, attribute.attribute_name = "INSTANCER", OBJECT_NUMBER
    colour.inputs[1].default_value, colour.inputs[2].default_value = number, MARK
    shader = nodes.new("ShaderNodeBsdfTransparent" if is_volume else "ShaderNodeEmission")
    links.new(attribute.outputs[2], colour.inputs[0])
    if not is_volume:
        links.new(colour.outputs[0], shader.inputs["Color"])
    links.new(shader.outputs[0], output.inputs["Surface"])
    # Cycles would otherwise prepare every triangle as a light. The setting was renamed in Blender 3.5.
    for name, value in (("emission_sampling", "NONE"), ("sample_as_light", False)):
        if hasattr(material.cycles, name):
            setattr(material.cycles, name, value)
    return material


def _render(camera: Any, extension: str) -> Any:
    """Rows of RGBA, from the top."""
    scene, path = bpy.context.scene, os.path.abspath(f"explain.{extension}")
    for marker in scene.timeline_markers:
        marker.camera = None
    scene.camera, scene.render.filepath = camera, path
    bpy.ops.render.render(write_still=True)
    image = bpy.data.images.load(path)
    width, height = image.size
    pixels = read_pixels(image)
    bpy.data.images.remove(image)
    with contextlib.suppress(OSError):
        os.remove(path)
    return pixels.reshape(height, width, 4)[::-1]


def _block_means(pixels: Any) -> Any:
    rows, columns = (max(1, side // BLOCK) for side in pixels.shape[:2])
    cropped = pixels[: rows * BLOCK, : columns * BLOCK, :3].astype(float)
    return 255 * cropped.reshape(rows, -1, columns, cropped.shape[1] // columns, 3).mean((1, 3)).ravel()

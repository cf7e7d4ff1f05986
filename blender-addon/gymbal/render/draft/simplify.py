"""What a draft leaves out, because its few pixels would not show it."""

from typing import Any

import bpy

from ...scene.properties import assign
from ...worker.protocol import Settings

IMPORTANCE_MAP_SIZE = 128
# Largest resolution that is simplified. Larger drafts settle a search's last digits, and keep every face.
LARGEST_SIMPLIFIED = 80
# A larger draft is simplified too if its pixels times samples are at most this.
MOST_SIMPLIFIED_SAMPLES = 8 * LARGEST_SIMPLIFIED**2
ENOUGH_FACES = 1000
# Modifiers whose result barely depends on how finely their input is subdivided.
INDIFFERENT_MODIFIERS = ("SOLIDIFY", "MIRROR", "ARRAY", "WEIGHTED_NORMAL", "TRIANGULATE")


def simplify(settings: Settings) -> None:
    _shrink_importance_map()
    resolution = settings["resolution"]
    if resolution <= LARGEST_SIMPLIFIED or settings["samples"] * resolution**2 <= MOST_SIMPLIFIED_SAMPLES:
        _hasten_denoiser()
        for item in bpy.context.scene.objects:
            if item.type == "MESH" and not item.library and not _is_displaced(item):
                _lower_subdivision(item)


def skip_viewport_modifiers() -> None:
    """Blender evaluates each change for the viewport too. No script may read the result after this."""
    for item in bpy.context.scene.objects:
        for modifier in [] if item.library else item.modifiers:
            if modifier.type in ("NODES", "SUBSURF"):
                modifier.show_viewport = False


def _shrink_importance_map() -> None:
    """At its usual size, that of a photographed world takes seconds. A small one only adds noise."""
    world = bpy.context.scene.world
    if world and world.cycles.sampling_method != "NONE":
        is_manual = world.cycles.sampling_method == "MANUAL"
        size = (
            min(world.cycles.sample_map_resolution, IMPORTANCE_MAP_SIZE) if is_manual else IMPORTANCE_MAP_SIZE
        )
        assign(world, {"cycles.sampling_method": "MANUAL", "cycles.sample_map_resolution": size})


def _hasten_denoiser() -> None:
    """The accurate prefilter runs the network three times."""
    cycles = bpy.context.scene.cycles
    cycles.denoising_prefilter = "FAST"
    if hasattr(cycles, "denoising_quality"):
        cycles.denoising_quality = "FAST"


def _lower_subdivision(item: Any) -> None:
    """Cycles packs all meshes anew when a light or a material changes."""
    shaping = [each for each in item.modifiers if each.show_render and each.type not in INDIFFERENT_MODIFIERS]
    if shaping and shaping[-1].type == "SUBSURF":
        last, faces = shaping[-1], len(item.data.polygons)
        while last.render_levels > 1 and faces * 4 ** (last.render_levels - 1) >= ENOUGH_FACES:
            last.render_levels -= 1


def _is_displaced(item: Any) -> bool:
    trees = [slot.material.node_tree for slot in item.material_slots if slot.material]
    outputs = (node for tree in trees if tree for node in tree.nodes if node.type == "OUTPUT_MATERIAL")
    return any(node.inputs["Displacement"].is_linked for node in outputs)

"""Where the light at one place of a view comes from, by Cycles' light groups. It spoils the scene."""

import os
from typing import Any

import bpy

from ...render.frame import limited_to
from ...render.rays import read_passes
from ...render.view import render_view, shown_layer
from ...scene.cameras import find_camera
from ...scene.properties import assign
from ...worker.messages import Message

# The side of the square that is measured, in pixels.
SPOT = 3
# Each source is a pass of the render. The light of any further one is in nobody's share.
MOST_SOURCES = 100
LUMINANCE = {"R": 0.2126, "G": 0.7152, "B": 0.0722}
EMITTERS = ("EMISSION", "PRINCIPLED_VOLUME", "GROUP")


def measure_light_shares(camera_name: str, x: float, y: float) -> list[Message]:
    """`x` and `y` are shares of the picture, from its top left. Light that has bounced counts as well."""
    scene, layer = bpy.context.scene, shown_layer()
    assign(scene, {"render.use_compositing": False, "cycles.use_adaptive_sampling": False})
    sources = _light_sources()[:MOST_SOURCES]
    for number, (_, source) in enumerate(sources):
        source.lightgroup = layer.lightgroups.add(name=f"gymbal{number}").name

    left, top = _corner(x, scene.render.resolution_x), _corner(y, scene.render.resolution_y)
    with limited_to({"left": left, "top": top, "width": SPOT, "height": SPOT}):
        render_view(find_camera(camera_name), os.path.abspath("explain.png"))
        channels = read_passes(os.path.abspath("explain.exr"))
    os.remove("explain.png")
    # A picture that is cropped to the scene's border is smaller than the frame.
    height, width = channels["Combined.R"].shape
    left, top = _corner(x, width), _corner(y, height)

    def light(name: str) -> float:
        spot = slice(top, top + SPOT), slice(left, left + SPOT)
        return sum(
            weight * float(channels[f"{name}.{part}"][spot].sum()) for part, weight in LUMINANCE.items()
        )

    total = light("Combined")
    return [
        {"kind": kind, "name": source.name, "share": min(1.0, light(f"Combined_{source.lightgroup}") / total)}
        for kind, source in (sources if total > 0 else [])
    ]


def _corner(share: float, pixels: int) -> int:
    return max(0, min(int(share * pixels) - SPOT // 2, pixels - SPOT))


def _light_sources() -> list[tuple[str, Any]]:
    world = bpy.context.scene.world
    objects = [item for item in bpy.data.objects if not item.hide_render]
    glowing = {material for material in bpy.data.materials if _may_glow(material)}
    return [
        *([("world", world)] if world else []),
        *(("light", item) for item in objects if item.type == "LIGHT"),
        *(("object", item) for item in objects if _may_have(item, glowing)),
    ]


def _may_have(item: Any, materials: set[Any]) -> bool:
    """Geometry nodes can assign a material that is in no slot."""
    has_nodes = any(modifier.type == "NODES" for modifier in item.modifiers)
    return bool(materials and has_nodes) or any(slot.material in materials for slot in item.material_slots)


def _may_glow(material: Any) -> bool:
    def glows(node: Any) -> bool:
        if node.type != "BSDF_PRINCIPLED":
            return node.type in EMITTERS
        color = node.inputs.get("Emission Color") or node.inputs["Emission"]
        strength = node.inputs["Emission Strength"]
        return bool(
            (color.is_linked or any(color.default_value[:3]))
            and (strength.is_linked or strength.default_value)
        )

    return material.node_tree is not None and any(map(glows, material.node_tree.nodes))

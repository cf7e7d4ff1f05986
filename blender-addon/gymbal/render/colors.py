"""One colour that stands for a material in the 3D view."""

from collections.abc import Iterator
from typing import Any

GREY = [0.6, 0.6, 0.6]
DEEPEST_LINK = 8


def base_color(material: Any) -> list[float]:
    """The mean of the colours that feed the surface's shaders."""
    if material is None:
        return GREY
    nodes = material.node_tree.nodes if material.node_tree else []
    surfaces = [node.inputs["Surface"] for node in nodes if node.type == "OUTPUT_MATERIAL"]
    found = [color for surface in surfaces for color in _colors(surface, DEEPEST_LINK)]
    found = found or [material.diffuse_color]
    return [sum(color[channel] for color in found) / len(found) for channel in range(3)]


def _colors(socket: Any, depth: int) -> Iterator[Any]:
    if not socket.is_linked:
        if socket.type == "RGBA":
            yield socket.default_value
        return
    node = socket.links[0].from_node
    if node.type == "VALTORGB":
        yield from (element.color for element in node.color_ramp.elements)
    elif node.type == "RGB":
        yield node.outputs[0].default_value
    elif depth > 0:
        sources = [source for source in node.inputs if source.enabled and source.type in ("RGBA", "SHADER")]
        for source in sources[:1] if node.type == "BSDF_PRINCIPLED" else sources:
            yield from _colors(source, depth - 1)

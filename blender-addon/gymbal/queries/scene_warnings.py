"""Where Gymbal's picture of a scene differs from the one that its author sees in Blender."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import bpy

from ..scene.animation import Channel, describe_property
from ..scene.blocks import all_blocks
from ..scene.fluids import is_stopped

EEVEE_NODES = {"ShaderNodeShaderToRGB": "Shader to RGB", "ShaderNodeEeveeSpecular": "Specular BSDF"}
# What Blender lets a driver use where a file's scripts may not run.
SAFE_IN_DRIVERS = {
    *dir(math),
    *("all", "any", "len", "max", "min", "pow", "round", "sum", "abs", "bool", "float", "int"),
    *("frame", "lerp", "clamp", "smoothstep"),
}
MOST_OF_A_KIND = 10


def scene_warnings() -> list[str]:
    scene = bpy.context.scene
    warnings = []
    for kind in (_engine(scene), _fluids(scene), _output(scene), _drivers()):
        found = list(dict.fromkeys(kind))
        warnings += found[:MOST_OF_A_KIND]
        if len(found) > MOST_OF_A_KIND:
            warnings[-1] += f" There are {len(found) - MOST_OF_A_KIND} more such cases."
    return warnings


def _engine(scene: Any) -> Iterator[str]:
    shown = [item for item in scene.objects if not item.hide_render]
    if drawings := [f'"{item.name}"' for item in shown if item.type in ("GPENCIL", "GREASEPENCIL")]:
        yield (
            f"Cycles does not render Grease Pencil ({', '.join(drawings[:MOST_OF_A_KIND])}). Blender draws "
            "it over the picture, which needs OpenGL, and it casts no shadow. Convert it to a mesh."
        )
    engine = scene.render.engine
    if engine.startswith("BLENDER_EEVEE"):
        for kind, blocks in (("Material", bpy.data.materials), ("World", [scene.world])):
            for block in blocks:
                if block and block.users > block.use_fake_user and block.node_tree:
                    yield from _eevee_shading(f'{kind} "{block.name}"', block.node_tree)
        yield from _outlines(shown)
    elif engine != "CYCLES":
        name = "Workbench" if engine == "BLENDER_WORKBENCH" else engine
        yield (
            f"The scene is made for {name}, and Gymbal renders with Cycles, which uses its lights and its "
            "materials' nodes instead. Check the preview."
        )


def _eevee_shading(title: str, tree: Any) -> Iterator[str]:
    output, eevee_output = tree.get_output_node("CYCLES"), tree.get_output_node("EEVEE")
    if eevee_output and eevee_output != output:
        yield (
            f'{title} has the output node "{eevee_output.name}" for EEVEE alone. Gymbal renders with Cycles, '
            "which ignores it. Set its target to All."
        )
    for node in _upstream(tree, output):
        if node.bl_idname in EEVEE_NODES and not node.mute:
            yield (
                f'{title} uses a {EEVEE_NODES[node.bl_idname]} node ("{node.name}"), which works only in '
                "EEVEE. Gymbal renders with Cycles, so it looks different. Replace the node."
            )


def _upstream(tree: Any, output: Any) -> Iterator[Any]:
    """The nodes that feed `output`, inside groups too."""
    feeders = defaultdict(list)
    for link in tree.links:
        if not link.is_muted:
            feeders[link.to_node].append(link.from_node)
    waiting, seen = [output] if output else [], set()
    while waiting:
        node = waiting.pop()
        if node in seen:
            continue
        seen.add(node)
        waiting += feeders[node]
        yield node
        if node.type == "GROUP" and node.node_tree and not node.mute:
            ends = (
                end for end in node.node_tree.nodes if end.type == "GROUP_OUTPUT" and end.is_active_output
            )
            yield from _upstream(node.node_tree, next(ends, None))


def _outlines(objects: list[Any]) -> Iterator[str]:
    """A toon outline is a shell turned inside out, whose near side only EEVEE leaves away."""
    for item in objects:
        if any(
            each.type == "SOLIDIFY" and each.use_flip_normals and each.show_render for each in item.modifiers
        ):
            for slot in item.material_slots:
                if slot.material and slot.material.use_backface_culling:
                    yield (
                        f'Material "{slot.name}" needs Backface Culling, which Cycles lacks, so the outline '
                        f'of "{item.name}" may cover it. Mix in a Transparent BSDF by Backfacing.'
                    )


def _fluids(scene: Any) -> Iterator[str]:
    for item in scene.objects:
        if is_stopped(item) and not item.hide_render:
            yield (
                f'The fluid of "{item.name}" renders as its bare domain: the bpy module cannot load '
                "or simulate fluids. Set GYMBAL_BLENDER to the Blender program."
            )


def _output(scene: Any) -> Iterator[str]:
    render, editor = scene.render, scene.sequence_editor
    strips = getattr(editor, "strips", None) or getattr(editor, "sequences", ())
    if render.use_sequencer and any(strip.type != "SOUND" for strip in strips):
        yield "Blender's own render shows the sequencer's strips. Gymbal renders the 3D scene without them."
    if render.use_multiview:
        yield "The scene is stereoscopic. Gymbal renders one picture for each camera, from the camera itself."
    if render.use_border and not render.use_crop_to_border:
        yield (
            "The scene has a render region, and is black outside it. To render it all, turn off Render "
            "Region in Blender's Output properties."
        )


def _drivers() -> Iterator[str]:
    embedded = ", ".join(f'"{text.name}"' for text in bpy.data.texts if text.use_module)
    need = f"the file's embedded script ({embedded})" if embedded else "Python from a script or an add-on"
    for address, block in all_blocks():
        for curve in getattr(getattr(block, "animation_data", None), "drivers", ()):
            if not curve.mute and _needs_python(curve.driver):
                driven = describe_property(Channel(address, curve.data_path, curve.array_index))
                yield (
                    f"The driver of {driven} needs {need}, which Gymbal does not run, so it does nothing. "
                    "Rewrite its expression with its variables and plain arithmetic."
                )


def _needs_python(driver: Any) -> bool:
    if driver.type != "SCRIPTED" or driver.is_simple_expression:
        return False
    try:
        names = compile(driver.expression.strip(), "", "eval").co_names
    except (SyntaxError, ValueError):
        return False
    return not set(names) <= {*SAFE_IN_DRIVERS, *(variable.name for variable in driver.variables)}

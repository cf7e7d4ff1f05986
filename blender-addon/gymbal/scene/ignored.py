"""The one list of Blender's properties that the scene reader leaves out. It reads every other."""

import functools
import re
from collections.abc import Callable
from typing import Any

# By type, subtypes included: names, the state of editors, bookkeeping, and second views of other properties.
IGNORED = {
    "bpy_struct": r"rna_type|name|label|description|(bl|select|preview|paint|use_mirror|open)_.*|select"
    r"|preview|active|is_active|active_(?!render).*|hide_(viewport|select|value)|lock|lock_(?!axis).*"
    r"|show_(?!render|only_shape_key|instancer_for_render|unborn).*|display|display_(?!device|settings).*"
    r"|animation_visualization|motion_path|lineart|annotation|color_attributes|point_caches|color_tag",
    "ID": r"original|tag|use_(fake|extra)_user|is_runtime_data|.*library.*|asset_data|auto_texspace",
    "Object": r"dimensions|matrix_(world|local|basis)|(use_)?empty_.*|use_mesh_mirror_.|selection_sets",
    "Collection": r"all_objects|collection_(objects|children)|importer|exporters",
    # `checksums.of_mesh` covers these lists.
    "Mesh": r"vertices|edges|loops|polygons|attributes|(vertex|polygon|corner|edge|face|sculpt)_.*|loop_.*"
    r"|uv_layer_.*|.*remesh.*|use_paint_.*|radial_symmetry",
    "MeshUVLoopLayer": r"(?!active_render$).*",
    "Curves": r"curves|points|position_data|normals|selection_domain",
    "PointCloud": r"points",
    "Volume": r"grids",
    "Key": r"reference_key|user",
    "ShapeKey": r"points",
    "Armature": r"edit_bones|collections.*|axes_position|relation_line_position",
    "Bone": r"children|collections|color|hide",
    "PoseBone": r"bone|parent|child|color|hide|matrix.*|.*custom_shape.*|bbone_custom_handle_.*",
    "Constraint": r"enabled",
    "NodesModifier": r"bakes|panels|node_warnings",
    "ParticleSystemModifier": r"particle_system",
    "ParticleSystem": r"(child_)?particles",
    "Action": r"groups|pose_markers|(curve_)?frame_range",
    **dict.fromkeys(("AnimData", "NlaStrip"), r"last_slot_identifier"),
    "ActionSlot": r".*",
    "FCurve": r"group|color.*|hide|is_valid",
    "Camera": r"angle.*|background_images|passepartout_alpha|composition_.*|lens_unit",
    "Material": r"texture_paint_.*|use_preview_world",
    # To read the last three would load the file.
    "Image": r"filepath_raw|packed_files|render_slots|tiles|file_format|resolution|pixels",
    "Text": r".*",
    "NodeTree": r"links|grease_pencil|default_group_node_width",
    "Node": r"location.*|width.*|height|parent|hide|color|use_custom_color|internal_links|panel_states"
    r"|color_mapping|warning_propagation",
    "NodeSocket": r"(?!default_value$).*",
    "NodeSocketInterface": r"(?!default_value$).*",
    "NodeTreeInterfaceItem": r"(?!default_value$).*",
    "Scene": r"objects|tool_settings|cursor|keying_sets.*|transform_orientation_slots|safe_areas|eevee|hydra"
    r"|sequence_editor|grease_pencil.*|frame_float|.*preview.*|.*audio.*",
    "ViewLayer": r"objects|depsgraph|eevee",
    "LayerCollection": r"collection",
    # The machine, and the files that are written.
    "RenderSettings": r"threads|filepath|bake|ffmpeg",
    "ImageFormatSettings": r"linear_colorspace_settings",
    "FreestyleSettings": r"linesets",
    "ColorManagedViewSettings": r"white_balance_whitepoint",
    "ColorManagedInputColorspaceSettings": r"is_data|interop_id",
}
# These render, although their names match the patterns for every struct.
KEPT = {
    "ColorManagedInputColorspaceSettings": r"name",
    "DynamicPaintBrushSettings": r"paint_.*",
    "DynamicPaintSurface": r"is_active",
    **dict.fromkeys(("ImageTexture", "MirrorModifier"), r"use_mirror_.*"),
    **dict.fromkeys(("KinematicConstraint", "SimpleDeformModifier", "ParticleSettings"), r"lock_.*"),
    "PoseBone": r"lock_ik_.",
    "Object": r"active_shape_key_index",
}

# These count only while a test of their owner holds. Otherwise Blender works them out, or refuses them.
CONDITIONS: dict[str, dict[str, Callable[[Any], bool]]] = {
    "ID": dict.fromkeys(("texspace_location", "texspace_size"), lambda data: not data.use_auto_texspace),
    "Object": {"active_shape_key_index": lambda item: item.show_only_shape_key},
    "MaterialSlot": {"material": lambda slot: slot.link == "OBJECT"},
    "Action": {"fcurves": lambda action: not getattr(action, "layers", None)},
    "NodeSocket": {
        "default_value": lambda socket: not socket.is_output or socket.node.type in ("VALUE", "RGB", "NORMAL")
    },
    "ImageFormatSettings": dict.fromkeys(
        ("view_settings", "display_settings"), lambda output: output.color_management == "OVERRIDE"
    ),
}
# Scripts cannot assign these, but they can change them in other ways.
READ_ONLY = {
    "Object": ("type",),
    "Modifier": ("type",),
    "Constraint": ("type",),
    "Node": ("type",),
    "Bone": ("matrix_local", "tail_local"),
}


def lineage(kind: Any) -> list[str]:
    """The name of a class of `bpy.types`, and those of its bases."""
    names, described = ["bpy_struct"], kind.bl_rna
    while described:
        names.append(described.identifier)
        described = described.base
    return names


@functools.cache
def is_ignored(kind: Any, name: str) -> bool:
    def is_in(table: dict[str, str]) -> bool:
        return any(re.fullmatch(table[base], name) for base in lineage(kind) if base in table)

    return is_in(IGNORED) and not is_in(KEPT)

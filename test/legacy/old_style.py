"""Modelling code in the style of Blender 3, whose results can be compared between versions."""

from typing import Any

import bpy

MUSGRAVE_TYPES = ("FBM", "MULTIFRACTAL", "HYBRID_MULTIFRACTAL", "RIDGED_MULTIFRACTAL", "HETERO_TERRAIN")


def _modifier() -> tuple[Any, Any, Any]:
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=2, size=1.3)
    modifier = bpy.context.object.modifiers.new("Nodes", "NODES")
    tree = modifier.node_group = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    tree.inputs.new("NodeSocketGeometry", "Geometry")
    tree.outputs.new("NodeSocketGeometry", "Geometry")
    return modifier, tree.nodes.new("NodeGroupInput"), tree.nodes.new("NodeGroupOutput")


def _applied(modifier: Any) -> list[float]:
    item = modifier.id_data
    bpy.ops.object.modifier_apply({"object": item}, modifier=modifier.name)
    return [value for vertex in item.data.vertices for value in vertex.co]


def musgrave_heights() -> list[float]:
    heights = []
    for kind in MUSGRAVE_TYPES:
        for detail in (0.4, 3.0):
            modifier, source, sink = _modifier()
            tree = modifier.node_group
            texture, move = tree.nodes.new("ShaderNodeTexMusgrave"), tree.nodes.new("GeometryNodeSetPosition")
            tree.links.new(source.outputs[0], move.inputs[0])
            tree.links.new(texture.outputs["Fac"], move.inputs["Offset"])
            tree.links.new(move.outputs[0], sink.inputs[0])
            texture.musgrave_type = kind
            for key, value in {"Detail": detail, "Dimension": 0.7, 5: 2.3, 6: 0.4, 7: 1.5}.items():
                texture.inputs[key].default_value = value
            heights += _applied(modifier)[2::3]
    return heights


def modelled_points() -> list[float]:
    """A tube whose radius is a captured attribute, switched on by a modifier's input."""
    modifier, source, sink = _modifier()
    tree = modifier.node_group
    link = tree.links.new
    thickness = tree.inputs.new("NodeSocketFloatFactor", "Thickness")
    modifier["Input_2"] = 0.3
    kinds = "CurveSpiral ResampleCurve CaptureAttribute SplineParameter Switch SetCurveRadius CurveToMesh"
    spiral, resample, capture, along, switch, radius, sweep = (
        tree.nodes.new(f"GeometryNode{kind}") for kind in kinds.split()
    )
    profile = tree.nodes.new("GeometryNodeCurvePrimitiveCircle")
    profile.inputs["Resolution"].default_value = 3
    resample.mode = "LENGTH"
    resample.inputs[3].default_value = 2.0
    capture.data_type = switch.input_type = "FLOAT"
    switch.inputs[0].default_value = True
    link(spiral.outputs[0], resample.inputs[0])
    link(resample.outputs[0], capture.inputs[0])
    link(along.outputs["Factor"], capture.inputs[2])
    link(capture.outputs[2], switch.inputs[3])
    link(capture.outputs[0], radius.inputs[0])
    link(switch.outputs[0], radius.inputs["Radius"])
    link(source.outputs[thickness.name], profile.inputs["Radius"])
    link(radius.outputs[0], sweep.inputs[0])
    link(profile.outputs[0], sweep.inputs[1])
    sweep.inputs[2].default_value = True
    link(sweep.outputs[0], sink.inputs[0])
    points = _applied(modifier)
    mesh = bpy.context.object.data
    mesh.edges[0].crease = 0.5
    mesh.use_auto_smooth = True
    mesh.calc_normals()
    return [*points, len(mesh.polygons), mesh.edges[0].crease]


def input_values(node: Any) -> dict[str, list[float]]:
    """What reaches each input, through any nodes that mix colours."""

    def value(socket: Any) -> list[float]:
        if not socket.is_linked:
            return [socket.default_value] if socket.type == "VALUE" else list(socket.default_value)
        [factor], first, second = map(value, socket.links[0].from_node.inputs)
        return [a + (b - a) * factor for a, b in zip(first, second, strict=True)]

    numeric = [socket for socket in node.inputs if socket.type in ("VALUE", "RGBA")]
    return {socket.name: [round(part, 4) for part in value(socket)] for socket in numeric}

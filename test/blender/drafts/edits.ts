/** In a script, `N` stands for a number from 0.1 to 1.5, and `I` for a whole number from 1 to 4. */
const HEADER = `print("ran")
from mathutils import Vector
objects, lights = bpy.data.objects, bpy.data.lights
cube, ball, sun = objects["Cube"], objects["Ball"], lights["Sun"]
paint = bpy.data.materials["Paint"].node_tree
shader = paint.nodes["Principled BSDF"]
`;

/** Other numbers in these need no reopening. */
export const KEPT: Record<string, string> = {
  "lights and the world": `
sun.energy = N
sun.color = (N, N, 1)
bpy.data.worlds["Sky"].node_tree.nodes["Background"].inputs[1].default_value = N
lamp = objects.new("Lamp", lights.new("Lamp", "AREA"))
lamp.location = (N, -N, 3)
lamp.data.energy = 80 * (I - 1)
lamp.data.shape = "DISK"
bpy.context.collection.objects.link(lamp)`,
  "transforms, with += and held vectors": `
cube.location.x += N
cube.location += Vector((0, N - 1, 0))
held = cube.scale
cube.scale = (N, 1, 1)
held.y = held.x
cube.rotation_euler.rotate_axis("Z", N)
objects["Head"].location = cube.location + Vector((-2, -N, 40 * (I == 1)))
objects["Fog"].scale *= N`,
  "added objects": `
assert isinstance(cube, bpy.types.ID) and cube is ball.parent
for index in range(2):
    bpy.ops.mesh.primitive_cylinder_add(vertices=6, radius=0.3)
    bpy.context.object.location = (index * 2 - N, -2, N)
bpy.context.object.modifiers.new("Array", "ARRAY").count = I`,
  "a rebuilt material": `
tree = bpy.data.materials["Tiles"].node_tree
tree.nodes.clear()
checker, glow, output = map(tree.nodes.new, ("ShaderNodeTexChecker", "ShaderNodeEmission", "ShaderNodeOutputMaterial"))
checker.inputs["Scale"].default_value = 6 * N
checker.inputs["Color1"].default_value = (N, 0.2, 0.1, 1)
checker.inputs["Color2"].default_value[2] = N
glow.inputs["Strength"].default_value = (I - 1) / 3
tree.links.new(checker.outputs[0], glow.inputs[0])
tree.links.new(glow.outputs[0], output.inputs[0])
shader.inputs["Roughness"].default_value *= N`,
  "geometry nodes": `
tree = bpy.data.node_groups.new("Beads", "GeometryNodeTree")
if hasattr(tree, "interface"):
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    size = tree.interface.new_socket("Size", in_out="INPUT", socket_type="NodeSocketFloat")
else:
    tree.outputs.new("NodeSocketGeometry", "Geometry")
    size = tree.inputs.new("NodeSocketFloat", "Size")
kinds = ("NodeGroupInput", "GeometryNodeMeshLine", "GeometryNodeMeshIcoSphere", "GeometryNodeInstanceOnPoints", "NodeGroupOutput")
given, line, bead, copies, output = map(tree.nodes.new, kinds)
line.inputs["Count"].default_value = I
line.inputs["Offset"].default_value = (N, 0, 0.3)
for source, target in ((given, bead.inputs[0]), (line, copies.inputs[0]), (bead, copies.inputs[2]), (copies, output.inputs[0])):
    tree.links.new(source.outputs[0], target)
modifier = objects["Beads"].modifiers.new("Beads", "NODES")
modifier.node_group = tree
modifier[size.identifier] = N / 2
if hasattr(tree, "interface"): size.default_value = N`,
  "colour ramps and curves, whose points change their order": `
noise, ramp, curves = map(paint.nodes.new, ("ShaderNodeTexNoise", "ShaderNodeValToRGB", "ShaderNodeRGBCurve"))
for source, target in ((noise, ramp.inputs[0]), (ramp, curves.inputs[1]), (curves, shader.inputs[0])):
    paint.links.new(source.outputs[0], target)
stops = ramp.color_ramp.elements
stops[0].color = (N, 0, 0, 1)
stops.new(N / 2)
ramp.color_ramp.interpolation = "EASE"
stops[0].position = I / 5
for stop in stops[1:]: stop.color = (0, N, 0.3, 1)
curves.mapping.curves[1].points.new(N / 2, 0.8)
curves.mapping.curves[2].points[0].location = (0, N / 2)
curves.mapping.update()
ramp["mark"] = 2
sun.energy = ramp["mark"]`,
  "a curve in geometry nodes": `
tree = bpy.data.node_groups.new("Bead", "GeometryNodeTree")
if hasattr(tree, "interface"): tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
else: tree.outputs.new("NodeSocketGeometry", "Geometry")
curve, bead, output = map(tree.nodes.new, ("ShaderNodeFloatCurve", "GeometryNodeMeshIcoSphere", "NodeGroupOutput"))
curve.inputs["Value"].default_value = 0.5
curve.mapping.curves[0].points[1].location = (1, N / 2)
curve.mapping.curves[0].points.new(I / 5, N / 2)
tree.links.new(curve.outputs[0], bead.inputs[0])
tree.links.new(bead.outputs[0], output.inputs[0])
objects["Beads"].modifiers.new("Bead", "NODES").node_group = tree`,
  "shape keys, modifiers and drivers": `
ball.data.shape_keys.key_blocks["Tall"].value = N
cube.modifiers["Bevel"].width = N / 3
cube["lift"] = N`,
};

/** In these, a later step depends on a number, or Blender does not keep it as it is given. */
export const DEPENDENT: Record<string, string> = {
  "a call's argument": "bpy.ops.mesh.primitive_cube_add(size=N, location=(2, -2, 1))",
  "a count": "for index in range(I): bpy.ops.mesh.primitive_cone_add(location=(index - 2, -2, 1))",
  "a light's type": 'sun.type = ("SUN", "POINT")[I % 2]\nlights["Sun"].energy = 3 * N',
  "a copy":
    "ball.scale = (N, N, N)\ntwin = ball.copy()\ntwin.location.x = -2\nbpy.context.collection.objects.link(twin)",
  "an applied transform": `
bpy.ops.mesh.primitive_cube_add(location=(2, -2, 1))
bpy.context.object.scale = (N, N, 1)
bpy.ops.object.transform_apply()`,
  "an evaluated matrix": `
cube.location.x = N
bpy.context.view_layer.update()
objects["Head"].location.x = -ball.matrix_world.translation.x`,
  "a held matrix": `
matrix = ball.matrix_world
cube.location.x = N
bpy.context.view_layer.update()
objects["Head"].location.x = -matrix.translation.x`,
  "a driven value": `
cube["lift"] = N
cube.update_tag()
bpy.context.view_layer.update()
sun.energy = 3 * objects["Driven"].location.z`,
  "a clamped value that is read": `
key = ball.data.shape_keys.key_blocks["Tall"]
key.value = N + 0.3
sun.energy = 3 * key.value`,
  "a range that widens later": `
key = ball.data.shape_keys.key_blocks["Tall"]
key.value = N + 0.3
key.slider_max = 3`,
  "an overwritten value": "cube.location.x = N\ncube.matrix_world.translation = (1, 0, 1)\nsun.energy = N",
  "a rotation's mode": 'cube.rotation_euler.z = N\ncube.rotation_mode = "QUATERNION"',
  "a keyframed value": 'lights["Keyed"].energy = 60 * I\nsun.energy = N',
  "a removed node": `
for _ in range(2):
    value = paint.nodes.new("ShaderNodeRGB")
    value.outputs[0].default_value = (N, 0, 0, 1)
    paint.links.new(value.outputs[0], shader.inputs[0])
    if _ == 0: paint.nodes.remove(value)`,
  "a group's default": `
group = bpy.data.node_groups.new("Tint", "ShaderNodeTree")
if hasattr(group, "interface"):
    given, _ = (group.interface.new_socket("Value", in_out=side, socket_type="NodeSocketFloat") for side in ("INPUT", "OUTPUT"))
else:
    given, _ = (side.new("NodeSocketFloat", "Value") for side in (group.inputs, group.outputs))
given.default_value = N / 2
group.links.new(group.nodes.new("NodeGroupInput").outputs[0], group.nodes.new("NodeGroupOutput").inputs[0])
user = paint.nodes.new("ShaderNodeGroup")
user.node_tree = group
paint.links.new(user.outputs[0], shader.inputs[0])`,
  "a colour ramp that is read": `
stops = paint.nodes.new("ShaderNodeValToRGB").color_ramp.elements
stops.new(0.4)
stops[0].position = I / 5
sun.energy = 9 * stops[1].position`,
  "a colour ramp that is copied": `
ramp = paint.nodes.new("ShaderNodeValToRGB")
paint.links.new(ramp.outputs[0], shader.inputs[0])
ramp.color_ramp.elements[0].color = (N, 0, 0, 1)
cube.data.materials[0] = bpy.data.materials["Paint"].copy()`,
  "a constraint's inverse": 'cube.location.x = N\nobjects["Head"].constraints.new("CHILD_OF").target = cube',
  "a mesh's points": "for point in cube.data.vertices: point.co.z *= N",
  "a class's identity": "if type(cube) is bpy.types.Object: cube.location.x = N",
  "a caught error": `
try:
    cube.data.vertices.foreach_set("co", [N * part for point in cube.data.vertices for part in point.co])
    cube.data.vertices.foreach_get("co", points := [0.0] * 24)
    sun.energy = abs(points[0]) * 5
except:
    pass`,
  "a locked camera":
    'objects["Camera1"].location.x = N\nobjects["Camera2"].data.lens = 30 * N\nsun.energy = N',
};

/** Each call gives the script again, with one, some or all of its numbers drawn anew. */
export function variants(template: string, draw: (low: number, high: number) => number): () => string {
  const values: string[] = [];
  return () => {
    const [share, chosen] = [draw(-0.5, 1), Math.floor(draw(0, values.length))];
    let index = -1;
    const script = template.replace(/\b[NI]\b/g, (kind) => {
      if (++index === chosen || !values[index] || draw(0, 1) < share)
        values[index] = kind === "N" ? draw(0.1, 1.5).toFixed(3) : String(Math.floor(draw(1, 5)));
      return values[index];
    });
    return HEADER + script;
  };
}

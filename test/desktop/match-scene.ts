/** Python that fills any Blender with a small scene, as a user has it open: never saved. */
export const USER_SCENE = `
from mathutils import Vector
for blocks in (bpy.data.objects, bpy.data.meshes, bpy.data.lights, bpy.data.cameras, bpy.data.materials, bpy.data.images):
    bpy.data.batch_remove(list(blocks))
scene = bpy.context.scene
scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
scene.render.resolution_x, scene.render.resolution_y = 48, 32
scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 4, 1, False
bpy.ops.mesh.primitive_plane_add(size=12)
bpy.ops.mesh.primitive_cube_add(size=1.5, location=(0, 0, 0.75))
cube = bpy.data.objects["Cube"]
cube.shape_key_add(name="Basis")
for point in cube.shape_key_add(name="Tall").data:
    point.co.z *= 2
cube.data.shape_keys.key_blocks["Tall"].value = 0
paint = bpy.data.materials.new("Paint")
paint.use_nodes = True
paint.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0.8, 0.15, 0.1, 1)
cube.data.materials.append(paint)
bpy.ops.object.light_add(type="SUN", rotation=(0.7, 0.2, 0.5))
sun = bpy.data.objects["Sun"]
# A task would be seen through Camera2. A match is seen through the scene's own camera.
for name, place in [("Camera2", (0, 6, 3)), ("Shot", (4, -5, 4))]:
    bpy.ops.object.camera_add(location=place, rotation=(-Vector(place)).to_track_quat("-Z", "Y").to_euler())
    scene.camera = bpy.context.view_layer.objects.active
    scene.camera.name = name
`;

/** The names that the scene's own Python has, for a script that runs in a copy of it. */
export const NAMES = `import bpy
scene = bpy.context.scene
cube, sun, paint = bpy.data.objects["Cube"], bpy.data.objects["Sun"], bpy.data.materials["Paint"]
nodes, links = paint.node_tree.nodes, paint.node_tree.links
shader = nodes["Principled BSDF"]
`;

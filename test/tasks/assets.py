"""Exports one textured cube in each format that names other files, with plain Blender: FOLDER"""

import os
import sys

import bpy

os.chdir(sys.argv[-1])
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.mesh.primitive_cube_add()
cube = bpy.context.object
cube.name = "Crate"
paint = bpy.data.materials.new("Crate")
paint.use_nodes = True
cube.data.materials.append(paint)
texture = paint.node_tree.nodes.new("ShaderNodeTexImage")
texture.image = bpy.data.images.load(os.path.abspath("models/maps/blaue Färbung.png"))
paint.node_tree.links.new(texture.outputs[0], paint.node_tree.nodes["Principled BSDF"].inputs[0])
bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("models/crate.blend"))
bpy.ops.file.make_paths_relative()
bpy.context.preferences.filepaths.save_version = 0
bpy.ops.wm.save_mainfile(compress=True)

bpy.ops.wm.obj_export(filepath="models/crate.obj", path_mode="RELATIVE")
bpy.ops.export_scene.gltf(filepath=os.path.abspath("models/crate.gltf"), export_format="GLTF_SEPARATE")
bpy.ops.export_scene.fbx(filepath=os.path.abspath("models/crate.fbx"), path_mode="STRIP")
bpy.ops.wm.usd_export(filepath=os.path.abspath("models/crate.usdc"), convert_world_material=False)
os._exit(0)  # bpy can hang in the ordinary exit.

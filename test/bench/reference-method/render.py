"""One Blender for one script: SCENE SCRIPT FOLDER RESOLUTION SAMPLES CAMERA..."""

import os
import sys

import bpy

scene_path, script_path, folder, resolution, samples, *cameras = sys.argv[sys.argv.index("--") + 1 :]
bpy.ops.wm.open_mainfile(filepath=scene_path)
scene = bpy.context.scene
scene.render.engine = "CYCLES"
scene.render.resolution_x = scene.render.resolution_y = int(resolution)
scene.render.resolution_percentage = 100
scene.render.image_settings.color_mode = "RGB"
scene.cycles.samples = int(samples)

with open(script_path, encoding="utf-8") as script:
    exec(script.read(), {"bpy": bpy})

for camera in cameras:
    scene.camera = bpy.data.objects[camera]
    scene.render.filepath = os.path.join(folder, f"{camera}.png")
    bpy.ops.render.render(write_still=True)
os._exit(0)

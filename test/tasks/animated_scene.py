"""Builds a scene, at frame 5 of 9, in which something overwrites each kind of value that starters list."""

import math

import bpy

scene = bpy.context.scene
scene.cycles.max_bounces = 1


def cube(name, location):
    bpy.ops.mesh.primitive_cube_add(size=0.8, location=location)
    bpy.context.object.name = name
    return bpy.context.object


def add(name, data, location):
    item = bpy.data.objects.new(name, data)
    scene.collection.objects.link(item)
    item.location = location
    return item


def key(owner, name, first, last):
    for frame, value in ((1, first), (9, last)):
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame)


def share_action(source, item):
    item.animation_data_create().action = source.animation_data.action
    if hasattr(item.animation_data, "action_slot"):
        item.animation_data.action_slot = source.animation_data.action_slot


add("Camera", bpy.data.cameras.new("Camera"), (0, 0, 10))
target = add("Target", None, (-2, 0, 0))

keyed = add("Keyed", bpy.data.lights.new("Keyed", "POINT"), (0, 0, 4))
key(keyed.data, "energy", 100, 300)
key(keyed.data, "specular_factor", 0, 1)
add("Twin lamp", keyed.data, (2, 2, 4))
driven = add("Driven", bpy.data.lights.new("Driven", "SPOT"), (0, -2, 4))
driven.data.driver_add("energy").driver.expression = "frame * 40"
driven.constraints.new("TRACK_TO").target = target

moving = cube("Moving", (0, 0, 0))
key(moving, "location", (0, 0, 0), (2, 0, 0))
twin = cube("Twin", (0, 0, 0))
child = cube("Child", (0, 0, 0))
child.parent = add("Parent", None, (0, -2, 0))
share_action(moving, twin)
share_action(moving, child)
moving.driver_add("delta_location", 1).driver.expression = "frame / 4"

strip = cube("Strip", (-2, 2, 0))
key(strip, "scale", (1, 1, 1), (2, 2, 2))
action, strip.animation_data.action = strip.animation_data.action, None
strip.animation_data.nla_tracks.new().strips.new("Grow", 1, action)

turning = cube("Turning", (2.5, 2.5, 0))
turning.rotation_mode = "QUATERNION"
key(turning, "rotation_quaternion", (1, 0, 0, 0), (0.6, 0, 0, 0.8))

copy_x = cube("Follower", (0, -2, 0)).constraints.new("COPY_LOCATION")
copy_x.target, copy_x.use_y, copy_x.use_z = target, False, False

shaped = cube("Shaped", (-0.5, 0, 0))
shaped.shape_key_add(name="Basis")
lean = shaped.shape_key_add(name="Lean")
lean.data[1].co.x -= 1
key(lean, "value", 0, 1)

paint = bpy.data.materials.new("Paint")
paint.use_nodes = True
shaped.data.materials.append(paint)
inputs = paint.node_tree.nodes["Principled BSDF"].inputs
key(inputs["Roughness"], "default_value", 0.1, 0.9)
# A script may name a socket where Blender would number it.
paint.node_tree.driver_add(
    'nodes["Principled BSDF"].inputs["Metallic"].default_value'
).driver.expression = "0.5"

cube("Far", (123456, 0.1, 1e-9)).rotation_euler.z = math.pi

scene.frame_set(5)
# The file holds a value that was changed and never keyed.
keyed.data.energy = 7

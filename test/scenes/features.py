"""Builds a scene from a mix of Blender's features. Each feature adds itself at a place on the floor,
and returns a script that edits it visibly."""

import os
import struct

import bpy
from mathutils import Vector

FEATURES = {}


def feature(build):
    FEATURES[build.__name__] = build
    return build


def build_scene(names):
    """Saves scene.blend in the current folder, and returns the edits."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y, scene.cycles.max_bounces = 1080, 1080, 2
    bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("scene.blend"))
    bpy.ops.mesh.primitive_plane_add(size=20)
    bpy.ops.object.light_add(type="SUN", rotation=(0.6, 0.2, 0.4))
    bpy.context.object.data.energy = 3
    scene.camera = camera("Camera", (1, -6, 6))
    edits = [
        FEATURES[name](Vector((2.2 * (n % 3 - 1), 2.2 * (n // 3 - 1), 0.7))) for n, name in enumerate(names)
    ]
    bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("scene.blend"))
    return edits


def camera(name, place):
    bpy.ops.object.camera_add(location=place, rotation=Vector(place).to_track_quat("Z", "Y").to_euler())
    bpy.context.object.name, bpy.context.object.data.lens = name, 35
    return bpy.context.object


def box(name, place):
    bpy.ops.mesh.primitive_cube_add(size=1.4, location=place)
    item = bpy.context.object
    item.name = item.data.name = name
    paint = bpy.data.materials.new(name)
    paint.use_nodes = True
    paint.node_tree.nodes["Principled BSDF"].inputs[0].default_value = (0.8, 0.1, 0.1, 1)
    item.data.materials.append(paint)
    return item


def recolour(name):
    shader = f'bpy.data.materials["{name}"].node_tree.nodes["Principled BSDF"]'
    return f"{shader}.inputs[0].default_value = (0, 0, 1, 1)"


def picture(path, colour):
    image = bpy.data.images.new("Written", 4, 4)
    image.pixels = [*colour, 1] * 16
    image.filepath_raw, image.file_format = os.path.abspath(path), "PNG"
    image.save()
    bpy.data.images.remove(image)
    return os.path.abspath(path)


def textured(name, place, image):
    tree = box(name, place).active_material.node_tree
    node = tree.nodes.new("ShaderNodeTexImage")
    node.name, node.image, image.name = "Image", image, name
    tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs[0])
    return node


def in_collection(name, item):
    collection = bpy.data.collections.new(name)
    item.users_collection[0].objects.unlink(item)
    collection.objects.link(item)
    return collection


def linked(name, item):
    """Moves an object to a library in another folder, and links its collection."""
    collection, path = in_collection(name, item), os.path.abspath(f"../library/{name}.blend")
    os.makedirs(os.path.dirname(path), exist_ok=True)
    bpy.data.libraries.write(path, {collection}, path_remap="RELATIVE_ALL")
    images = [node.image for node in item.active_material.node_tree.nodes if node.type == "TEX_IMAGE"]
    bpy.data.batch_remove([collection, item, item.data, item.active_material, *images])
    with bpy.data.libraries.load(path, link=True, relative=True) as (_, wanted):
        wanted.collections = [name]
    return wanted.collections[0]


def instance(name, collection):
    empty = bpy.data.objects.new(name, None)
    empty.instance_type, empty.instance_collection = "COLLECTION", collection
    bpy.context.scene.collection.objects.link(empty)
    return empty


def node_modifier(item):
    tree = bpy.data.node_groups.new(item.name, "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    item.modifiers.new("Nodes", "NODES").node_group = tree
    return tree, tree.nodes.new("NodeGroupInput"), tree.nodes.new("NodeGroupOutput")


STEP_THROUGH = "for frame in range(1, 9): bpy.context.scene.frame_set(frame)"


@feature
def view_layers(place):
    scene = bpy.context.scene
    scene.collection.children.link(in_collection("Layered", box("Layered", place)))
    scene.view_layers.new("Second").layer_collection.children["Layered"].exclude = True
    return recolour("Layered")


@feature
def excluded_collection(place):
    bpy.context.scene.collection.children.link(in_collection("Spare", box("Spare", place)))
    bpy.context.view_layer.layer_collection.children["Spare"].exclude = True
    return 'bpy.context.view_layer.layer_collection.children["Spare"].exclude = False'


@feature
def background_scene(place):
    item, backdrop = box("Backdrop", place), bpy.data.scenes.new("Backdrop")
    backdrop.collection.children.link(in_collection("Backdrop", item))
    bpy.context.scene.background_set = backdrop
    return recolour("Backdrop")


@feature
def linked_material(place):
    instance("Asset", linked("Asset", box("Linked", place)))
    return recolour("Linked")


@feature
def linked_texture(place):
    textured("Crate", place, bpy.data.images.load(picture("../library/maps/crate.png", (0, 0.8, 0.2))))
    bpy.context.scene.collection.children.link(linked("Crates", bpy.data.objects["Crate"]))
    return 'bpy.data.objects["Crate"].scale = (0.5, 0.5, 1.5)'


@feature
def library_override(place):
    collection = linked("Prop", box("Prop", place))
    collection.override_hierarchy_create(bpy.context.scene, bpy.context.view_layer, do_fully_editable=True)
    return 'bpy.data.objects["Prop", None].rotation_euler.z = 0.8'


@feature
def instances(place):
    instance("Copy", in_collection("Original", box("Original", (0, 0, 0)))).location = place
    return 'bpy.data.objects["Original"].scale.z = 2'


@feature
def particles(place):
    item = box("Emitter", place)
    item.modifiers.new("Hair", "PARTICLE_SYSTEM")
    settings = item.particle_systems[0].settings
    settings.name, settings.type, settings.count, settings.hair_length = "Hair", "HAIR", 60, 0.1
    settings.root_radius = 20
    return 'bpy.data.particles["Hair"].hair_length = 0.8'


@feature
def rig(place):
    skin = box("Skin", place)
    bpy.ops.object.armature_add(location=place)
    bpy.context.object.name = "Rig"
    skin.modifiers.new("Rig", "ARMATURE").object = bpy.context.object
    skin.vertex_groups.new(name="Bone").add([1, 3, 5, 7], 1, "REPLACE")
    return 'bpy.data.objects["Rig"].pose.bones["Bone"].scale = (0.3, 1.5, 0.3)'


@feature
def driven_shape_key(place):
    item = box("Blob", place)
    item.shape_key_add(name="Basis")
    key = item.shape_key_add(name="Tall")
    key.data[1].co.z += 2
    item["stretch"] = 0.0
    driver = key.driver_add("value").driver
    variable = driver.variables.new()
    variable.targets[0].id, variable.targets[0].data_path = item, '["stretch"]'
    driver.expression = variable.name
    return 'bpy.data.objects["Blob"]["stretch"] = 1.0\nbpy.data.objects["Blob"].update_tag()'


@feature
def rigid_body(place):
    box("Falling", place + Vector((0, 0, 1)))
    bpy.ops.rigidbody.object_add()
    return f"bpy.context.scene.gravity.z = -25\n{STEP_THROUGH}"


@feature
def cloth(place):
    box("Cloth", place + Vector((0, 0, 1))).modifiers.new("Cloth", "CLOTH")
    return f'bpy.data.objects["Cloth"].modifiers["Cloth"].settings.time_scale = 2\n{STEP_THROUGH}'


@feature
def simulation_zone(place):
    tree, source, result = node_modifier(box("Creeper", place))
    begin, end = (tree.nodes.new(f"GeometryNodeSimulation{side}") for side in ("Input", "Output"))
    begin.pair_with_output(end)
    move = tree.nodes.new("GeometryNodeSetPosition")
    for first, second in ((source, begin), (begin, move), (move, end), (end, result)):
        tree.links.new(first.outputs["Geometry"], second.inputs["Geometry"])
    offset = 'bpy.data.node_groups["Creeper"].nodes["Set Position"].inputs["Offset"]'
    return f"{offset}.default_value = (0, 0, 0.15)\n{STEP_THROUGH}"


@feature
def mesh_cache(place):
    item = box("Cached", place)
    points = [value * (1 + corner.co.z / 2) for corner in item.data.vertices for value in corner.co]
    with open("points.pc2", "wb") as file:
        file.write(struct.pack("<12siiffi24f", b"POINTCACHE2", 1, 8, 0, 1, 1, *points))
    modifier = item.modifiers.new("Cache", "MESH_CACHE")
    modifier.cache_format, modifier.filepath, modifier.factor = "PC2", "//points.pc2", 0.1
    return 'bpy.data.objects["Cached"].modifiers["Cache"].factor = 1'


@feature
def painted_image(place):
    textured(
        "Painted", place, bpy.data.images.load(picture("maps/painted.png", (0.9, 0.9, 0.1)))
    ).image.pack()
    # Cycles reads this one from its file, and ignores the paint.
    textured(
        "Unpacked", place + Vector((0.5, -0.5, 0)), bpy.data.images.load(picture("maps/file.png", (0, 1, 0)))
    )
    return 'for name in ("Painted", "Unpacked"): bpy.data.images[name].pixels = [0.1, 0.2, 0.9, 1] * 16'


@feature
def float_image(place):
    textured("Float", place, bpy.data.images.new("Float", 2, 2, float_buffer=True))
    return 'bpy.data.images["Float"].pixels = [0.1, 0.6, 0.3, 1] * 4'


@feature
def colour_space(place):
    textured("Data", place, bpy.data.images.load(picture("maps/data.png", (0.5, 0.2, 0.4))))
    return 'bpy.data.images["Data"].colorspace_settings.name = "Non-Color"'


@feature
def image_sequence(place):
    first, *_ = [picture(f"frames/f{n:03}.png", (n > 10, 0.5, n < 10)) for n in range(1, 21)]
    node = textured("Screen", place, bpy.data.images.load(first))
    node.image.source, node.image_user.frame_duration = "SEQUENCE", 20
    return 'bpy.data.materials["Screen"].node_tree.nodes["Image"].image_user.frame_offset = 11'


@feature
def loaded_image(place):
    textured("Poster", place, bpy.data.images.new("Poster", 2, 2))
    picture("poster.png", (0.9, 0.4, 0.1))
    return (
        'bpy.data.materials["Poster"].node_tree.nodes["Image"].image = bpy.data.images.load("//poster.png")'
    )


@feature
def imported_mesh(place):
    textured("Model", place, bpy.data.images.load(picture("model/skin.png", (0.1, 0.7, 0.8))))
    bpy.ops.wm.obj_export(
        filepath=os.path.abspath("model/model.obj"), export_selected_objects=True, path_mode="RELATIVE"
    )
    bpy.ops.object.delete()
    return 'bpy.ops.wm.obj_import(filepath=bpy.path.abspath("//model/model.obj"))'


@feature
def units(place):
    bpy.context.scene.unit_settings.system, bpy.context.scene.unit_settings.scale_length = "IMPERIAL", 0.01
    return f"bpy.ops.mesh.primitive_cone_add(location={tuple(place)})"


@feature
def text(place):
    bpy.ops.object.text_add(location=place)
    bpy.context.object.data.name, bpy.context.object.data.body = "Sign", "I"
    return 'bpy.data.curves["Sign"].body = "MW"\nbpy.data.curves["Sign"].extrude = 0.4'


@feature
def frame_handler(place):
    box("Spinner", place)
    handler = 'def turn(scene): scene.objects["Spinner"].rotation_euler.x = 0.6 + scene.frame_current / 50'
    return f"{handler}\nbpy.app.handlers.frame_change_pre.append(turn)"


@feature
def marker_camera(place):
    box("Actor", place)
    bpy.context.scene.timeline_markers.new("Cut", frame=1).camera = camera("Shot", (-2, -6, 6))
    return recolour("Actor")


@feature
def motion_blur(place):
    item = box("Runner", place)
    bpy.context.scene.render.use_motion_blur = True
    item.keyframe_insert("rotation_euler", frame=0)
    item.rotation_euler.z = 9
    item.keyframe_insert("rotation_euler", frame=12)
    return recolour("Runner")


@feature
def compositor(place):
    box("Graded", place)
    bpy.context.scene.use_nodes = True
    tree = bpy.context.scene.node_tree
    gamma = tree.nodes.new("CompositorNodeGamma")
    gamma.inputs[1].default_value = 0.7
    tree.links.new(tree.nodes["Render Layers"].outputs[0], gamma.inputs[0])
    tree.links.new(gamma.outputs[0], tree.nodes["Composite"].inputs[0])
    return recolour("Graded")


@feature
def light_linking(place):
    receivers = bpy.data.collections.new("Lit")
    receivers.objects.link(box("Lit", place))
    bpy.ops.object.light_add(type="SUN", rotation=(1, 0, 0))
    bpy.context.object.data.name = "Rim"
    bpy.context.object.light_linking.receiver_collection = receivers
    return 'bpy.data.lights["Rim"].energy = 12'

"""Finds what is physically wrong with an arranged scene, from its real triangles."""

import bpy
from mathutils import Vector
from mathutils.bvhtree import BVHTree

# Rugs and burners lie up to a millimetre above the surface that things stand on.
TOLERANCE = 0.003
UP = Vector((0, 0, 1))


def world_points(name: str) -> list[Vector]:
    thing = bpy.data.objects[name]
    return [thing.matrix_world @ vertex.co for vertex in thing.data.vertices]


def tree(name: str, lift: float = 0) -> BVHTree:
    faces = [face.vertices for face in bpy.data.objects[name].data.polygons]
    return BVHTree.FromPolygons([point + UP * lift for point in world_points(name)], faces)


def placement_faults(movables: list[str]) -> list[str]:
    bpy.context.view_layer.update()
    meshes = [thing.name for thing in bpy.context.scene.objects if thing.type == "MESH"]
    scenery = {name: tree(name) for name in meshes if name not in movables}
    trees = {**scenery, **{name: tree(name, TOLERANCE) for name in movables}}
    faults = []
    for name in movables:
        points, origin = world_points(name), bpy.data.objects[name].location
        lowest = min(point.z for point in points)
        if abs(lowest - origin.z) > TOLERANCE:
            faults.append(f"{name} does not have its origin at its base")
        feet = [point + UP * TOLERANCE for point in points if point.z < lowest + 1e-4]
        if not all(any(t.ray_cast(foot, -UP, 2 * TOLERANCE)[0] for t in scenery.values()) for foot in feet):
            faults.append(f"{name} floats")
        for other in meshes:
            if other == name:
                continue
            # Looking up from inside a solid, the first face met points away.
            normal = trees[other].ray_cast(feet[0] + UP * TOLERANCE, UP)[1]
            if trees[name].overlap(trees[other]) or (normal and normal.z > 0):
                faults.append(f"{name} intersects {other}")
    return faults

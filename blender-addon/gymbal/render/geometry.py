"""Exports what Cycles would render, in the format that bridge/protocol/geometry.ts reads."""

import hashlib
import math
import struct
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple

import bpy
import numpy

from ..scene.cameras import scene_cameras
from ..worker.messages import Message, to_json
from .colors import base_color
from .view import shown_layer

# An object with more strands or points than this is thinned out to every nth.
MOST_STRANDS = 10_000
MOST_POINTS = 20_000
# What Cycles takes where there is no radius attribute.
CURVE_RADIUS = 0.005
POINT_RADIUS = 0.01
UNMESHED_KINDS = {"VOLUME": "volume", "GPENCIL": "drawing", "GREASEPENCIL": "drawing"}
OCTAHEDRON_CORNERS = numpy.concatenate([numpy.eye(3), -numpy.eye(3)])
OCTAHEDRON_FACES = numpy.array([(x, y, z) for x in (0, 3) for y in (1, 4) for z in (2, 5)])


class Triangles(NamedTuple):
    positions: Any
    indices: Any
    # A material slot for each triangle, or one for all.
    slots: Any = 0


class Columns:
    """The data section, as arrays that are joined once at the end."""

    def __init__(self) -> None:
        self.arrays: list[Any] = []
        self._length = 0

    def add(self, values: Any) -> list[int]:
        """Returns their byte offset and their count."""
        self.arrays.append(values)
        self._length += values.nbytes
        return [self._length - values.nbytes, values.size]


def export_geometry() -> bytes:
    header: Message = {"meshes": [], "instances": [], "lights": [], "cameras": [], "unmeshed": []}
    data = Columns()
    bpy.context.view_layer.update()
    for item in sorted(scene_cameras(), key=lambda camera: camera.name):
        lens = {"fov": item.data.angle, "fit": item.data.sensor_fit}
        header["cameras"].append({**_placement(item.name, item.matrix_world), **lens})
    _with_render_depsgraph(lambda depsgraph: _add_objects(depsgraph, header, data))
    # A broken transform can hold NaN.
    text = to_json(header, 0.0)
    encoded = text.encode() + b" " * (-len(text) % 4)
    return b"".join([struct.pack("<I", len(encoded)), encoded, *data.arrays])


def _with_render_depsgraph(read: Callable[[Any], None]) -> None:
    """Only an engine is given the scene as it renders. The viewport's differs in visibility and detail."""
    outcomes: list[Exception | None] = []
    layer = shown_layer().name

    class Reader(bpy.types.RenderEngine):
        bl_idname = "GYMBAL_GEOMETRY"
        bl_label = "Gymbal geometry"

        def render(self, depsgraph: Any) -> None:
            # Blender calls this for every view layer, and would print an error and go on.
            if depsgraph.view_layer.name != layer:
                return
            try:
                read(depsgraph)
                outcomes.append(None)
            except Exception as error:
                outcomes.append(error)

    scene = bpy.context.scene
    with ExitStack() as undo:
        bpy.utils.register_class(Reader)
        undo.callback(bpy.utils.unregister_class, Reader)
        if scene.camera is None:
            scene.camera = bpy.data.objects.new("Gymbal", bpy.data.cameras.new("Gymbal"))
            undo.callback(bpy.data.batch_remove, [scene.camera, scene.camera.data])
        off = ("use_compositing", "use_sequencer", "use_freestyle", "use_multiview", "use_border")
        for name, value in {"engine": Reader.bl_idname, **dict.fromkeys(off, False)}.items():
            undo.callback(setattr, scene.render, name, getattr(scene.render, name))
            setattr(scene.render, name, value)
        bpy.ops.render.render(layer=layer)
    if outcomes != [None]:
        raise next(filter(None, outcomes), RuntimeError("Blender did not evaluate the scene for rendering."))


def _add_objects(depsgraph: Any, header: Message, data: Columns) -> None:
    numbers: dict[tuple[int, int], list[int]] = {}

    def meshes(source: Any, item: Any, make: Callable[[Any], Iterator[Triangles]]) -> list[int]:
        key = (source.as_pointer(), id(make))
        if key not in numbers:
            shapes = [shape for shape in make(item) if len(shape.indices)]
            numbers[key] = [_add_mesh(item, shape, header["meshes"], data) for shape in shapes]
        return numbers[key]

    for instance in depsgraph.object_instances:
        item = instance.object
        owner = (instance.parent if instance.is_instance else item).original
        placed = _placement(owner.name, instance.matrix_world)
        if item.type == "LIGHT" and instance.show_self:
            header["lights"].append({**placed, **_describe_light(item.data)})
        if not (item.visible_camera and owner.visible_camera):
            continue
        found = []
        if instance.show_self and item.type in UNMESHED_KINDS:
            header["unmeshed"].append(_describe_unmeshed(item, placed))
        # Curves with a surface, text and metaballs come by a second time, as meshes.
        if instance.show_self and item.type in SHAPES:
            found += meshes(item.data, item, SHAPES[item.type])
        if instance.show_particles and item.particle_systems:
            found += meshes(item.original, item, _particle_hair)
        header["instances"] += [{**placed, "root": _root(owner).name, "mesh": number} for number in found]


def _placement(name: str, matrix: Any) -> Message:
    return {"name": name, "matrix": [value for column in matrix.col for value in column]}


def _root(item: Any) -> Any:
    return _root(item.parent) if item.parent else item


def _describe_light(light: Any) -> Message:
    size = getattr(light, {"AREA": "size", "SPOT": "spot_size"}.get(light.type, "shadow_soft_size"))
    return {"type": light.type, "color": list(light.color), "energy": light.energy, "size": size}


def _describe_unmeshed(item: Any, placed: Message) -> Message:
    facts = [
        placed["matrix"],
        [list(corner) for corner in item.bound_box],
        getattr(item.data, "filepath", ""),
    ]
    digest = hashlib.sha256(repr(facts).encode()).hexdigest()[:32]
    return {"name": placed["name"], "kind": UNMESHED_KINDS[item.type], "hash": digest}


def _column(items: Any, name: str, width: int, dtype: str) -> Any:
    values = numpy.empty(len(items) * width, dtype)
    items.foreach_get(name, values)
    return _finite(values).reshape(-1, width)


def _finite(values: Any) -> Any:
    return values if values.dtype.kind == "i" or numpy.isfinite(values).all() else numpy.nan_to_num(values)


def _mesh(item: Any) -> Iterator[Triangles]:
    mesh = item.data
    mesh.calc_loop_triangles()
    triangles, attributes = mesh.loop_triangles, mesh.attributes
    # Blender copies an attribute whole, and would fetch a vertex's or a triangle's properties one by one.
    if ".corner_vert" in attributes:
        positions = _column(attributes["position"].data, "vector", 3, "<f4")
        corners = _column(attributes[".corner_vert"].data, "value", 1, "<i4").ravel()
        indices = corners[_column(triangles, "loops", 3, "<i4")]
    else:
        positions, indices = _column(mesh.vertices, "co", 3, "<f4"), _column(triangles, "vertices", 3, "<i4")
    has_slots = len(item.material_slots) > 1
    yield Triangles(
        positions, indices, _column(triangles, "material_index", 1, "<i4").ravel() if has_slots else 0
    )


def _points_and_radii(geometry: Any, default_radius: float) -> tuple[Any, Any]:
    points = _column(geometry.attributes["position"].data, "vector", 3, "<f4")
    radius = geometry.attributes.get("radius")
    if radius is None or (radius.domain, radius.data_type) != ("POINT", "FLOAT"):
        return points, numpy.full((len(points), 1), default_radius)
    return points, _column(radius.data, "value", 1, "<f4")


def _point_cloud(item: Any) -> Iterator[Triangles]:
    """Each point as an octahedron."""
    if not len(item.data.points):
        return
    points, radii = _points_and_radii(item.data, POINT_RADIUS)
    kept = slice(None, None, math.ceil(len(points) / MOST_POINTS))
    corners = points[kept, None] + radii[kept, None] * OCTAHEDRON_CORNERS
    faces = numpy.arange(len(corners))[:, None, None] * len(OCTAHEDRON_CORNERS) + OCTAHEDRON_FACES
    yield Triangles(corners.reshape(-1, 3), faces.reshape(-1, 3))


def _curves(item: Any) -> Iterator[Triangles]:
    """Through their control points."""
    if not len(item.data.curves):
        return
    points, radii = _points_and_radii(item.data, CURVE_RADIUS)
    sizes = numpy.diff(_column(item.data.curve_offset_data, "value", 1, "<i4").ravel())
    strands = numpy.repeat(numpy.arange(len(sizes)), sizes)
    kept = strands % math.ceil(len(sizes) / MOST_STRANDS) == 0
    yield _ribbons(points[kept], radii[kept], strands[kept])


def _particle_hair(item: Any) -> Iterator[Triangles]:
    for modifier in item.modifiers:
        if modifier.type != "PARTICLE_SYSTEM" or not modifier.show_render:
            continue
        system = modifier.particle_system
        settings = system.settings
        parents, children = len(system.particles), len(system.child_particles)
        if (settings.type, settings.render_type) != ("HAIR", "PATH") or not parents:
            continue
        # Cycles renders the children alone, where there are any.
        numbers = range(parents, parents + children) if children else range(parents)
        numbers = numbers[:: math.ceil(len(numbers) / MOST_STRANDS)]
        steps = 2**settings.render_step + 1
        world = numpy.array(
            [
                system.co_hair(item, particle_no=number, step=step)[:]
                for number in numbers
                for step in range(steps)
            ]
        )
        to_local = numpy.array(item.matrix_world.inverted_safe())
        points = world @ to_local[:3, :3].T + to_local[:3, 3]
        taper = numpy.linspace(settings.root_radius, settings.tip_radius, steps) * settings.radius_scale / 2
        radii = numpy.tile(taper, len(numbers))[:, None]
        strands = numpy.repeat(numpy.arange(len(numbers)), steps)
        # Beyond the end of a strand that was cut short, Blender gives the origin. A root may truly lie there.
        kept = world.any(axis=1) | (numpy.arange(len(world)) % steps == 0)
        yield _ribbons(points[kept], radii[kept], strands[kept])._replace(slots=settings.material - 1)


def _ribbons(points: Any, radii: Any, strands: Any) -> Triangles:
    """Each strand as a flat band of its own width. `strands` numbers the strand of each point."""
    starts = numpy.flatnonzero(strands[:-1] == strands[1:])
    tangents = numpy.zeros((len(points), 3))
    for ends in (starts, starts + 1):
        tangents[ends] += points[starts + 1] - points[starts]
    # Any fixed direction will do, as long as strands are rarely parallel to it.
    across = numpy.cross(tangents, (0.48, 0.6, 0.64))
    across *= radii / numpy.linalg.norm(across, axis=1, keepdims=True).clip(1e-30)
    corners = numpy.stack([points - across, points + across], axis=1)
    faces = 2 * starts[:, None, None] + numpy.array([(0, 1, 2), (1, 3, 2)])
    return Triangles(corners.reshape(-1, 3), faces.reshape(-1, 3))


SHAPES = {"MESH": _mesh, "CURVES": _curves, "POINTCLOUD": _point_cloud}


def _add_mesh(item: Any, shape: Triangles, meshes: list[Message], data: Columns) -> int:
    colors = [base_color(slot.material) for slot in item.material_slots] or [base_color(None)]
    positions = numpy.ascontiguousarray(_finite(shape.positions), "<f4")
    indices = numpy.ascontiguousarray(shape.indices, "<i4")
    slots = numpy.zeros(len(indices), "<i4")
    if len(colors) > 1:
        slots[:] = numpy.clip(shape.slots, 0, len(colors) - 1)
    digest = hashlib.sha256(positions.data)
    digest.update(indices.data)
    columns = {"positions": data.add(positions), "indices": data.add(indices), "materials": data.add(slots)}
    meshes.append({"hash": digest.hexdigest()[:32], "colors": colors, **columns})
    return len(meshes) - 1

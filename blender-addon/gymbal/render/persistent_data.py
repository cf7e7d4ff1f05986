"""When Cycles may keep its scene from one render to the next, and still give a fresh render's pixels."""

from collections.abc import Callable

import bpy

from ..scene.blocks import all_blocks, all_modifiers, has_node
from ..scene.handlers import handling_with_arguments
from ..scene.paths import point_caches

VIEW_NODES = ("GeometryNodeInputActiveCamera", "ShaderNodeTexPointDensity")
SIMULATION_NODES = ("GeometryNodeSimulationOutput", "GeometryNodeBake")


def keep_render_data() -> None:
    """Until another file is opened."""
    if not _depends_on_view():
        bpy.context.scene.render.use_persistent_data = True


class StableNoise:
    """When an object goes, Cycles moves its last one into the gap. If that is a light, all noise changes."""

    def __init__(self) -> None:
        self._instances = 0

    def render(self, view: Callable[[], bytes]) -> bytes:
        """Renders once more, with nothing kept, if there are fewer instances than in the last render."""
        settings, counts = bpy.context.scene.render, [self._instances]

        def count(_: object, graph: bpy.types.Depsgraph) -> None:
            if graph.mode == "RENDER":
                counts.append(len(graph.object_instances))

        with handling_with_arguments(count, "frame_change_post"):
            png = view()
        self._instances = counts[-1]
        if counts[-1] >= counts[0] or not settings.use_persistent_data:
            return png
        settings.use_persistent_data = False
        settings.use_persistent_data = True
        return view()


def has_simulation() -> bool:
    """Then what Blender shows depends on what it has evaluated before."""
    systems = [system for item in bpy.data.objects for system in item.particle_systems]
    combed = sum(system.settings.type == "HAIR" and not system.use_hair_dynamics for system in systems)
    has_fluid = any(modifier.type == "FLUID" for _, modifier in all_modifiers())
    return len(point_caches()) > combed or has_fluid or has_node(*SIMULATION_NODES)


def _depends_on_view() -> bool:
    """Whether what Cycles builds may differ by camera, or is built more than once in a render."""
    scene = bpy.context.scene
    render, cycles = scene.render, scene.cycles
    layers = [layer for layer in scene.view_layers if layer.use]
    return bool(
        render.use_motion_blur
        or render.use_freestyle
        or (render.use_simplify and (cycles.use_camera_cull or cycles.use_distance_cull))
        or len(layers) != 1
        or layers[0].use_pass_vector
        or any(item.type in ("GPENCIL", "GREASEPENCIL") for item in scene.objects)
        or _has_adaptive_subdivision()
        or has_node(*VIEW_NODES)
        or _has_driver_from_scene()
    )


def _has_adaptive_subdivision() -> bool:
    # Blender 5 moved the switch from the object to the modifier.
    return any(
        getattr(owner, "use_adaptive_subdivision", False)
        for item, modifier in all_modifiers()
        if modifier.type == "SUBSURF"
        for owner in (item.cycles, modifier)
    )


def _has_driver_from_scene() -> bool:
    """Such a driver can read the active camera."""
    animated = filter(None, (getattr(block, "animation_data", None) for _, block in all_blocks()))
    return any(
        variable.type == "CONTEXT_PROP" or isinstance(variable.targets[0].id, bpy.types.Scene)
        for animation in animated
        for curve in animation.drivers
        for variable in curve.driver.variables
    )

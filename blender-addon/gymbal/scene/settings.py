"""How a scene becomes a picture: colour management, film, sampling, layers and compositor."""

from typing import Any

import bpy

from ..worker.output import silenced
from .compositor import active_tree, read_tree, write_compositor
from .rna import Values, differences, read_struct, write_struct

# A display decides which view transforms there are, so it comes first.
STRUCTS = ("display_settings", "view_settings", "render", "cycles")
OVERRIDES = {"material_override": "materials", "world_override": "worlds"}


def read_settings() -> Values:
    scene, tree = bpy.context.scene, active_tree()
    # Blender warns of each choice that this build does not offer.
    with silenced():
        settings = {name: read_struct(getattr(scene, name)) for name in STRUCTS}
        layers = {layer.name: _read_layer(layer) for layer in scene.view_layers}
        compositor = read_tree(tree) if tree else None
    del settings["render"]["use_compositing"]
    return {
        **settings,
        "layer_names": list(layers),
        "view_layers": layers,
        "compositor": compositor,
        "working_space": getattr(getattr(bpy.data, "colorspace", None), "working_space", None),
    }


def restore_settings(fixed: Values) -> list[str]:
    """`fixed` is a part of what `read_settings` gave. Returns the paths that held something else."""
    changed = left = differences(fixed, read_settings())
    # A second pass sets what Blender refused in the first.
    for _ in range(2):
        if left:
            with silenced():
                _write_settings(fixed)
            left = differences(fixed, read_settings())
    if left:
        raise ValueError(f"it changed {', '.join(left[:5])}, which cannot be put back. Leave that alone.")
    return changed


def _write_settings(fixed: Values) -> None:
    scene = bpy.context.scene
    for name in STRUCTS:
        write_struct(getattr(scene, name), fixed.get(name, {}))
    if "layer_names" in fixed:
        _keep_layers(fixed["layer_names"])
    for name, values in fixed.get("view_layers", {}).items():
        if name in scene.view_layers:
            _write_layer(scene.view_layers[name], values)
    if "compositor" in fixed:
        write_compositor(fixed["compositor"])


def _keep_layers(names: list[str]) -> None:
    layers = bpy.context.scene.view_layers
    while len(layers) < len(names):
        layers.new("Layer")
    while len(layers) > len(names):
        layers.remove(layers[-1])
    # Twice, since a name that another layer still has gets a number.
    for layer, name in [*zip(layers, names, strict=True)] * 2:
        layer.name = name


def _read_layer(layer: Any) -> Values:
    overrides = {name: getattr(layer, name) for name in OVERRIDES if hasattr(layer, name)}
    return {
        # Which collections are switched on is the script's to edit.
        "values": read_struct(layer, without="layer_collection"),
        "overrides": {name: block and block.name for name, block in overrides.items()},
    }


def _write_layer(layer: Any, values: Values) -> None:
    write_struct(layer, values["values"])
    for name, block in values["overrides"].items():
        setattr(layer, name, block and getattr(bpy.data, OVERRIDES[name]).get(block))

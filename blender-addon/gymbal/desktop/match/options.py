"""What the user has entered in the panel. It is on the window manager, which undo leaves alone."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    StringProperty,
)

OWN_METHODS = [
    ("auto", "Automatic", "The tool agent if a model is set up in Gymbal, or else the numeric fit", 0),
    (
        "fit",
        "Numeric Fit",
        "Searches the scene's values. It needs a picture and no key, and sends nothing",
        1,
    ),
]
# Blender crashes unless Python keeps the strings of a list that it was given.
_methods = list(OWN_METHODS)

PARTS = {
    "lights": ("Lights", "Their power, colour, size and pose. For the whole scene, the world too"),
    "materials": ("Materials", "Their values and nodes"),
    "objects": ("Places", "The location, rotation and scale of objects"),
    "camera": ("Camera", "The pose and focal length of the scene's camera"),
    "shape_keys": ("Shape Keys", "Their values"),
}


def offer_models(models: list[str]) -> None:
    """The first is the automatic choice. Each keeps its number, by which Blender knows the pick."""
    automatic = models[0].partition("/")[2] if models else "Numeric Fit"
    _methods[0] = ("auto", f"Auto: {automatic}", *OWN_METHODS[0][2:])
    for model in models:
        if all(model != method[0] for method in _methods):
            hint = "The tool agent. It sends pictures and a description of the scene to this model"
            _methods.append((model, model, hint, len(_methods)))


class GymbalTick(bpy.types.PropertyGroup):
    __annotations__ = {
        "use": BoolProperty(name="Apply This Change"),
        "colours": FloatVectorProperty(size=6),
        # A disabled swatch would be dimmed, so these stay enabled and ignore what is picked.
        "before": FloatVectorProperty(
            name="Before", subtype="COLOR", get=lambda tick: tick.colours[:3], set=lambda _tick, _value: None
        ),
        "after": FloatVectorProperty(
            name="After", subtype="COLOR", get=lambda tick: tick.colours[3:], set=lambda _tick, _value: None
        ),
    }


class GymbalOptions(bpy.types.PropertyGroup):
    __annotations__ = {
        "picture": StringProperty(name="Picture", description="The picture to match", subtype="FILE_PATH"),
        "kind": EnumProperty(
            name="The Picture Shows",
            items=[
                ("view", "This Scene", "The picture shows this scene, from about where the camera stands"),
                (
                    "reference",
                    "Reference",
                    "The picture shows another subject, with the light or the material that you want",
                ),
            ],
        ),
        "words": StringProperty(name="Words", description="What you want, for a model to read"),
        **{
            part: BoolProperty(name=name, description=hint, default=part == "lights")
            for part, (name, hint) in PARTS.items()
        },
        "reach": EnumProperty(
            name="Of",
            items=[
                ("scene", "Whole Scene", "Any object may change"),
                ("selection", "Selection", "Only the selected objects, and their materials, may change"),
            ],
        ),
        "method": EnumProperty(name="Method", items=lambda _self, _context: _methods),
        "minutes": FloatProperty(
            name="Minutes",
            description="How long to search",
            default=2,
            min=0.05,
            max=600,
            step=50,
            precision=1,
        ),
        "shown": EnumProperty(
            name="Picture",
            items=[("before", "Before", ""), ("result", "Result", ""), ("goal", "Goal", "")],
            default="result",
        ),
        # One for each row of the list of changes.
        "ticks": CollectionProperty(type=GymbalTick),
    }


def options() -> Any:
    return bpy.context.window_manager.gymbal_match


def register() -> None:
    bpy.utils.register_class(GymbalTick)
    bpy.utils.register_class(GymbalOptions)
    bpy.types.WindowManager.gymbal_match = bpy.props.PointerProperty(type=GymbalOptions)


def unregister() -> None:
    del bpy.types.WindowManager.gymbal_match
    bpy.utils.unregister_class(GymbalOptions)
    bpy.utils.unregister_class(GymbalTick)

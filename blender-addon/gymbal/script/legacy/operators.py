"""Operators as Blender 3.6 named and called them."""

import functools
import math
from typing import Any

import bpy

from .names import OPERATORS
from .session import Session, View

AXES = {"axis_forward": "forward_axis", "axis_up": "up_axis"}


def install(session: Session) -> None:
    usual = bpy.ops.__getattr__

    class Group(View):
        def __getattr__(self, name: str) -> Any:
            real = getattr(self._real, name)
            return real if name.startswith("__") else Operator(session, real)

    class Operator(View):
        def __call__(self, *arguments: Any, **options: Any) -> Any:
            name = self._real.idname_py()
            if not (arguments and isinstance(arguments[0], dict)):
                return _call(session, usual, name, arguments, options)
            session.note("an operator's context argument", "context.temp_override")
            with bpy.context.temp_override(**arguments[0]):
                return _call(session, usual, name, arguments[1:], options)

    session.replace(bpy.ops, "__getattr__", functools.wraps(usual)(lambda name: Group(session, usual(name))))


def _call(
    session: Session, groups: Any, name: str, arguments: tuple[Any, ...], options: dict[str, Any]
) -> Any:
    def exists(path: str) -> bool:
        return path.split(".")[1] in dir(groups(path.split(".")[0]))

    if name in OPERATORS and not exists(name):
        session.note(name, OPERATORS[name])
        name = OPERATORS[name]
        for old in AXES.keys() & options.keys():
            options[AXES[old]] = options.pop(old).replace("-", "NEGATIVE_")
        if "use_selection" in options:
            options["export_selected_objects"] = options.pop("use_selection")
    elif name == "object.shade_smooth" and bpy.app.version >= (4, 1):
        angle = options.pop("auto_smooth_angle", math.radians(30))
        if options.pop("use_auto_smooth", False):
            session.note("shade_smooth(use_auto_smooth=True)", "shade_smooth_by_angle")
            name, options = "object.shade_smooth_by_angle", {"angle": angle}
    group, operator = name.split(".")
    return getattr(groups(group), operator)(*arguments, **options)

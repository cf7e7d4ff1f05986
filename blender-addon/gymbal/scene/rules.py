"""What a task holds fixed: the cameras and settings that its scripts are rendered with."""

from collections.abc import Iterable
from typing import Any

import bpy

from ..worker.protocol import Report, Rules
from .cameras import active_camera, make_active, name_active_camera, read_cameras, restore_cameras
from .embedded_code import style_modules
from .properties import assign
from .settings import read_settings, restore_settings
from .studio import light_stage

Values = dict[str, Any]


def read_state() -> Values:
    """All that rules can be made of, in the form of `SceneState` in bridge/protocol/rules.ts."""
    return {"settings": read_settings(), "cameras": read_cameras(), "styleModules": style_modules()}


def restore(rules: Rules | None, quality: Values, report: Report, for_render: bool) -> None:
    """Puts back the job's `quality` and all that `rules` fix, and notes what the script had changed."""
    report["restored"] += assign(bpy.context.scene, quality)
    if rules is None:
        return
    report["restored"] += restore_settings(_without(rules["settings"], quality))
    view, active = rules.get("activeView"), active_camera()
    is_switched = view is not None and (active is None or active.name != view)
    edited, followed = restore_cameras(rules["cameras"], rules["hiddenCameras"], for_render)
    report["restored"] += edited
    if stage := rules.get("stage"):
        light_stage(stage)
    if view and is_switched:
        if view in rules["cameras"]:
            make_active(view)
            report["restored"].append("the active camera")
        elif for_render:
            name_active_camera(view)
    if followed:
        names = ", ".join(followed)
        report["warnings"].append(f"Cameras are locked, so {names} did not follow what the script changed.")


def _without(values: Values, paths: Iterable[str]) -> Values:
    kept = dict(values)
    for path in paths:
        name, _, rest = path.partition(".")
        if rest and name in kept:
            kept[name] = _without(kept[name], [rest])
        else:
            kept.pop(name, None)
    return kept

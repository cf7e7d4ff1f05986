"""Builds the empty scene of a `modeling` task from the plan in bridge/tasks/stage.ts."""

from typing import Any

import bpy
from gymbal.scene.studio import light_stage
from kit.stage import add_camera, set_up_render


def build_stage(plan: dict[str, Any]) -> None:
    if plan["protocol"] == "studio":
        set_up_render()
    else:
        # 3DCodeBench keeps Blender's own settings otherwise.
        scene = bpy.context.scene
        scene.render.engine = "CYCLES"
        scene.render.resolution_x = scene.render.resolution_y = 512
        scene.render.film_transparent = True
        scene.cycles.samples = 64
    for number, place in enumerate(plan["places"], start=1):
        lens = add_camera(f"Camera{number}", place, plan["centre"], plan["lens"]).data
        lens.clip_start, lens.clip_end = plan["radius"] / 100, plan["radius"] * 100
    light_stage({"protocol": plan["protocol"], "centre": plan["centre"], "radius": plan["radius"]})

"""A timer has no window, and neither has any code after a file is opened. Operators and scripts need one."""

from contextlib import AbstractContextManager
from typing import Any

import bpy


def viewports() -> list[Any]:
    windows = bpy.context.window_manager.windows
    return [area for window in windows for area in window.screen.areas if area.type == "VIEW_3D"]


def redraw() -> None:
    for area in viewports():
        area.tag_redraw()


def in_window() -> AbstractContextManager[Any]:
    """Names no area: Blender would return to it afterwards, and opening a file may have freed it."""
    return bpy.context.temp_override(window=bpy.context.window_manager.windows[0])


def look_through_camera() -> None:
    for area in viewports()[:1]:
        area.spaces.active.region_3d.view_perspective = "CAMERA"


def is_user_busy() -> bool:
    """A render, or a drag that has not yet marked the file as changed (which Blender 4.2 first reports)."""
    windows = bpy.context.window_manager.windows
    running = [item.bl_idname for window in windows for item in getattr(window, "modal_operators", ())]
    is_dragging = any(name.startswith(("TRANSFORM_", "SCULPT_", "PAINT_", "MESH_")) for name in running)
    return is_dragging or bpy.app.is_job_running("RENDER")

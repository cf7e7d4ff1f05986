"""The sidebar's panel for following a run, with the two questions that the add-on asks."""

from typing import Any

import bpy

from .follower import follower
from .panel import MAIN_PANEL, SidebarPanel, paragraph
from .session import session

CONSENT = (
    "To show it, Blender must run Python that an agent wrote. "
    "That code can do whatever you can on this computer."
)
IMPORTED = (
    "This run came from a file, and anyone may have written its scripts. "
    "They can do whatever you can on this computer."
)
UNSAVED = "This file has unsaved work. Save it in a place of your own, or discard it, to go on."


class GYMBAL_OT_allow(bpy.types.Operator):
    """Run agents' scripts in this Blender until the connection ends"""

    bl_idname = "gymbal.allow"
    bl_label = "Allow Scripts"

    def execute(self, _context: Any) -> set[str]:
        follower.allow()
        return {"FINISHED"}


class GYMBAL_OT_discard(bpy.types.Operator):
    """Lose the unsaved changes, and show the node"""

    bl_idname = "gymbal.discard"
    bl_label = "Discard My Changes"

    def invoke(self, context: Any, event: Any) -> set[str]:
        return context.window_manager.invoke_confirm(self, event)

    def execute(self, _context: Any) -> set[str]:
        follower.may_discard = follower.state == "unsaved"
        return {"FINISHED"}


class GYMBAL_OT_pause(bpy.types.Operator):
    """Keep what is open, whatever the app shows, or follow it again"""

    bl_idname = "gymbal.pause"
    bl_label = "Pause"

    def execute(self, _context: Any) -> set[str]:
        follower.is_paused = not follower.is_paused
        return {"FINISHED"}


class GYMBAL_OT_reload(bpy.types.Operator):
    """Show the node afresh"""

    bl_idname = "gymbal.reload"
    bl_label = "Reload"

    def execute(self, _context: Any) -> set[str]:
        follower.show_again()
        return {"FINISHED"}


class GYMBAL_PT_follow(SidebarPanel, bpy.types.Panel):
    bl_label = "Following"
    bl_parent_id = MAIN_PANEL

    @classmethod
    def poll(cls, _context: Any) -> bool:
        return session.is_connected

    def draw(self, _context: Any) -> None:
        layout, state = self.layout, follower.state
        if state == "paused":
            layout.operator("gymbal.pause", text="Follow Again", icon="PLAY")
            return
        icons = {"showing": "CHECKMARK", "failed": "ERROR", "idle": "INFO"}
        paragraph(layout, follower.message, icons.get(state, "TIME"))
        if state == "showing" and follower.wanted:
            for line in follower.wanted["facts"]:
                paragraph(layout, line, "BLANK1")
        elif state == "consent":
            box = layout.box()
            paragraph(box, IMPORTED if follower.wanted and follower.wanted["imported"] else CONSENT)
            box.operator("gymbal.allow")
        elif state == "unsaved":
            box = layout.box()
            paragraph(box, UNSAVED)
            box.operator("wm.save_as_mainfile", text="Save As...")
            box.operator("gymbal.discard")
        row = layout.row(align=True)
        row.operator("gymbal.pause", icon="PAUSE")
        if follower.wanted and state in ("showing", "failed", "idle"):
            row.operator("gymbal.reload", icon="FILE_REFRESH")


def _draw_reminder(menus: Any, _context: Any) -> None:
    """In the viewport's header, because the sidebar may be closed."""
    if follower.state in ("consent", "unsaved"):
        menus.layout.popover(MAIN_PANEL, text="Gymbal Asks", icon="QUESTION")


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    [GYMBAL_OT_allow, GYMBAL_OT_discard, GYMBAL_OT_pause, GYMBAL_OT_reload, GYMBAL_PT_follow]
)


def register() -> None:
    _register_classes()
    bpy.types.VIEW3D_MT_editor_menus.append(_draw_reminder)
    follower.listen()


def unregister() -> None:
    bpy.types.VIEW3D_MT_editor_menus.remove(_draw_reminder)
    _unregister_classes()

"""The sidebar's main panel: connecting, and the state of the connection."""

import textwrap
from typing import Any

import bpy

from .addresses import parse_link
from .participant import participant
from .preferences import local_bridges
from .session import session

MAIN_PANEL = "GYMBAL_PT_main"
CHARACTER_PIXELS = 6.2
MARGIN_PIXELS = 64
POPOVER_PIXELS = 230
ICON_PIXELS = 20


class SidebarPanel:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Gymbal"


def _pixels() -> float:
    """The width of the panel that is being drawn."""
    region, scale = bpy.context.region, bpy.context.preferences.system.ui_scale or 1
    return float(region.width / scale) if region and region.type == "UI" else POPOVER_PIXELS


def paragraph(layout: Any, text: str, icon: str = "NONE") -> None:
    """Blender's labels do not wrap."""
    width = max(12, int((_pixels() - MARGIN_PIXELS) / CHARACTER_PIXELS) - (0 if icon == "NONE" else 3))
    column = layout.column(align=True)
    column.scale_y = 0.85
    for index, line in enumerate(textwrap.wrap(text, width, max_lines=12)):
        column.label(text=line, icon=icon if index == 0 or icon == "NONE" else "BLANK1", translate=False)


def picture(layout: Any, preview: Any) -> None:
    """As wide as the sidebar."""
    layout.template_icon(icon_value=preview.icon_id, scale=max(4, _pixels() / ICON_PIXELS - 3))


class GYMBAL_OT_connect(bpy.types.Operator):
    """Connect to the Gymbal that runs on this machine, now or as soon as it starts"""

    bl_idname = "gymbal.connect"
    bl_label = "Connect"

    def execute(self, _context: Any) -> set[str]:
        session.connect(local_bridges())
        return {"FINISHED"}


class GYMBAL_OT_paste_link(bpy.types.Operator):
    """Connect with the link on the clipboard, as for a Gymbal behind an SSH tunnel"""

    bl_idname = "gymbal.paste_link"
    bl_label = "Paste Link"

    def execute(self, context: Any) -> set[str]:
        try:
            address = parse_link(context.window_manager.clipboard)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        session.connect(lambda: [address])
        return {"FINISHED"}


class GYMBAL_OT_disconnect(bpy.types.Operator):
    """Close the connection. The open scene stays as it is"""

    bl_idname = "gymbal.disconnect"
    bl_label = "Disconnect"

    def execute(self, _context: Any) -> set[str]:
        session.disconnect()
        return {"FINISHED"}


class GYMBAL_PT_main(SidebarPanel, bpy.types.Panel):
    bl_label = "Gymbal"

    @classmethod
    def poll(cls, _context: Any) -> bool:
        return participant.link is None

    def draw(self, _context: Any) -> None:
        layout = self.layout
        if session.is_connected:
            paragraph(layout, f"Connected ({session.bridge_version})", "LINKED")
            layout.operator("gymbal.disconnect")
            return
        if session.link:
            paragraph(layout, session.fault or "Connecting...", "ERROR" if session.fault else "TIME")
            layout.operator("gymbal.disconnect", text="Stop Trying")
        else:
            paragraph(layout, "Not connected", "UNLINKED")
            layout.operator("gymbal.connect")
        layout.operator("gymbal.paste_link", icon="PASTEDOWN")


register, unregister = bpy.utils.register_classes_factory(
    [GYMBAL_OT_connect, GYMBAL_OT_paste_link, GYMBAL_OT_disconnect, GYMBAL_PT_main]
)

"""What the add-on remembers between sessions."""

from typing import Any

import bpy

from .addresses import announced_in, default_home
from .link import Finder

# `gymbal` as a classic add-on, `bl_ext.<repository>.gymbal` as an extension.
ADDON = __name__.rsplit(".", 2)[0]


class GymbalPreferences(bpy.types.AddonPreferences):
    bl_idname = ADDON

    home: bpy.props.StringProperty(  # type: ignore[valid-type]
        name="Gymbal's folder",
        description="Where Gymbal keeps its runs. Empty means GYMBAL_HOME, or .gymbal in your home folder",
        subtype="DIR_PATH",
    )
    connect_at_start: bpy.props.BoolProperty(name="Connect when Blender starts")  # type: ignore[valid-type]

    def draw(self, _context: Any) -> None:
        self.layout.prop(self, "connect_at_start")
        self.layout.prop(self, "home")


def _saved(name: str) -> Any:
    addon = bpy.context.preferences.addons.get(ADDON)
    return getattr(addon.preferences, name, None) if addon else None


def connects_at_start() -> bool:
    return bool(_saved("connect_at_start")) and not bpy.app.background


def gymbal_home() -> str:
    return str(bpy.path.abspath(_saved("home"))) if _saved("home") else default_home()


def local_bridges() -> Finder:
    """Reads the preference now, because the finder is called off the main thread."""
    home = gymbal_home()
    return lambda: announced_in(home)


register, unregister = bpy.utils.register_classes_factory([GymbalPreferences])

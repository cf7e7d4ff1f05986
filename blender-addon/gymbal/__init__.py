"""Gymbal's Blender side: connects to the bridge, runs scripts, renders, and exports geometry.

Headless workers import this package too, so the sidebar is loaded only when Blender enables the add-on.
"""

bl_info = {
    "name": "Gymbal",
    "description": "Match a picture, follow an agent's edits live, or do a Gymbal task by hand",
    "author": "The Gymbal authors",
    "version": (0, 0, 0),  # The zip carries Gymbal's version here.
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > Gymbal",
    "category": "Development",
}


def register() -> None:
    from . import desktop

    desktop.register()


def unregister() -> None:
    from . import desktop

    desktop.unregister()

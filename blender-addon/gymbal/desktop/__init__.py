"""The add-on in a Blender with a window.

A part is a module with `register` and `unregister`. It listens through `session.on`, shows scenes through
`stage`, and draws a panel whose parent is `panel.MAIN_PANEL`.
"""

from . import follow_panel, panel, preferences, task_panel
from .match import panel as match_panel
from .session import session
from .stage import stage

PARTS = (preferences, match_panel, panel, follow_panel, task_panel)


def register() -> None:
    for part in PARTS:
        part.register()
    session.start()
    if preferences.connects_at_start():
        session.connect(preferences.local_bridges())


def unregister() -> None:
    session.stop()
    stage.clear()
    for part in reversed(PARTS):
        part.unregister()

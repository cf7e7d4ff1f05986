"""Lets a script that was written for Blender 3.6 run on this Blender.

The script's text is left alone. While it runs, Blender's classes answer to the old names, also when
Infinigen asks on the script's behalf; afterwards they are as they were.
"""

import contextlib
import sys
from collections.abc import Iterator

import bpy

from . import data, infinigen, interface, nodes, operators, principled, roughness
from .session import Session


@contextlib.contextmanager
def translating(translated: list[str]) -> Iterator[None]:
    """Adds each translation that was needed to `translated`, as "old -> new"."""
    session = Session(translated)
    # Infinigen's scripts are for 3.6, and its package for 4.2, so an earlier Blender 3 has work to do too.
    has_infinigen = infinigen.WRANGLER in sys.modules
    try:
        if bpy.app.version >= (4, 0) or has_infinigen:
            nodes.install(session)
            interface.install(session)
        if bpy.app.version >= (4, 0):
            data.install(session)
            operators.install(session)
        if has_infinigen:
            infinigen.install(session)
        yield
    finally:
        session.undo()
    principled.convert_all()
    roughness.clamp_marked(session)
    data.apply_auto_smooth()

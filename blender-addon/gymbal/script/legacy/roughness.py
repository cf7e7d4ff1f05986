"""Blender 3 kept the roughness of a noise between 0 and 1, whatever was set. Later versions do not."""

from typing import Any

from .helpers import all_trees, feed, math, source_of
from .session import Session

CLAMPED = {"ShaderNodeTexNoise": "Roughness", "ShaderNodeTexWave": "Detail Roughness"}
MARK = "blender3_clamped"


def mark(node: Any) -> None:
    if node.bl_idname in CLAMPED:
        node[MARK] = True


def clamp_marked(session: Session) -> None:
    for tree in all_trees():
        for node in [node for node in tree.nodes if MARK in node]:
            socket = node.inputs[CLAMPED[node.bl_idname]]
            if socket.is_linked or not 0 <= socket.default_value <= 1:
                session.note(f"{node.bl_label}'s {socket.name}", "clamped to 0..1")
                feed(socket, math(tree, "ADD", source_of(socket), 0.0, clamp=True))

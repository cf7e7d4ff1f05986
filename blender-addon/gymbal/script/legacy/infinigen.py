"""Has Infinigen's NodeWrangler find sockets as a script would, whichever Blender its release was for."""

import sys
from typing import Any

import bpy

from .names import CAPTURE, MUSGRAVE, PRINCIPLED
from .session import Session, script_is_asking

WRANGLER = "infinigen.core.nodes.node_wrangler"


class Conversions(dict[str, Any]):
    """Infinigen's own conversions of these nodes lose inputs, and fail on Blender 3."""

    def get(self, node_type: str, default: Any = None) -> Any:
        is_old = bpy.app.version < (4, 0) or script_is_asking()
        if node_type in (MUSGRAVE, CAPTURE) or (node_type == PRINCIPLED and is_old):
            return default
        return super().get(node_type, default)


def install(session: Session) -> None:
    wrangler: Any = sys.modules[WRANGLER]
    usual_output = wrangler.infer_output_socket

    def find_output(item: Any) -> Any:
        if isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], bpy.types.Node):
            return item[0].outputs[item[1]]
        return usual_output(item)

    session.replace(
        wrangler, "COMPATIBILITY_MAPPINGS", Conversions(getattr(wrangler, "COMPATIBILITY_MAPPINGS", {}))
    )
    session.replace(wrangler, "infer_input_socket", lambda node, key: node.inputs[key])
    session.replace(wrangler, "infer_output_socket", find_output)

"""Writes the difference between two snapshots of a scene as Python.

Plain values become assignments. A data-block with any other change travels whole, in a small .blend inside
the script, which Blender converts as it does any file from another version.
"""

import base64
import contextlib
import inspect
import math
import os
import re
import tempfile

import bpy
import numpy

from ..scene.reading import Key, Values, differences
from ..scene.snapshot import Snapshot
from .unpack import unpack

# The bridge splits a saved script here.
HEADING = "\n\n# Edits made in Blender\nimport bpy\n\n"

# Paths that mean the same in every version.
PORTABLE = re.compile(
    r"objects\.(location|rotation_(euler|quaternion|axis_angle)|scale|hide_render)"
    r"|lights\.(energy|color|shadow_soft_size|size|size_y|spot_size|spot_blend|spread|angle)"
    r"|cameras\.(lens|ortho_scale|shift_x|shift_y)"
    r"|meshes\.shape_keys\.key_blocks\[.*\]\.(value|slider_min|slider_max|mute)"
)
# Nodes and sockets change their names from one version to the next.
SOCKET = re.compile(r".*\.nodes\[.*\]\.(in|out)puts\[.*\]\.default_value")


def edits_script(before: Snapshot, now: Snapshot, is_same_version: bool, camera_editable: bool) -> str:
    """The code to append to the script that produced `before`. Empty if nothing has changed."""
    cameras = {name for (_, name), block in before.blocks.items() if _is_camera(block.values)}
    assignments: dict[Key, list[str]] = {}
    carried: set[Key] = set()
    for key, block in now.blocks.items():
        old = before.blocks.get(key)
        is_view = key[0] == "cameras" or _is_camera(block.values)
        if (old and old.values == block.values) or (is_view and not (camera_editable and old)):
            continue
        lines = old and _assignments(key, old.values, block.values, is_same_version)
        if lines:
            assignments[key] = lines
        else:
            carried.add(key)
    if not is_same_version:
        carried = _with_node_groups(carried, now)

    gone = sorted(before.objects - now.objects - cameras)
    lines = [f"bpy.data.objects.remove(bpy.data.objects[{name!r}])" for name in gone]
    if carried:
        lines += _carry(carried)
    for key in sorted(assignments.keys() - carried):
        lines += assignments[key]
    for name in sorted(now.objects):
        lines += _placement(name, before, now, is_carried=("objects", name) in carried)
    if now.world != before.world:
        lines.append(f"bpy.context.scene.world = {now.world and f'bpy.data.worlds[{now.world!r}]'}")
    return HEADING + "\n".join(lines) + "\n" if lines else ""


def _is_camera(values: Values) -> bool:
    return values.get(".type") == "CAMERA"


def _assignments(key: Key, old: Values, new: Values, is_same_version: bool) -> list[str]:
    """The changes as assignments. Empty unless every change can be written as one."""
    if old.keys() != new.keys():
        return []
    lines = []
    # Sorted, so that a slider's range comes before its value.
    for path in sorted(differences(old, new)):
        is_known = PORTABLE.fullmatch(key[0] + path) or (is_same_version and SOCKET.fullmatch(path))
        numbers = new[path] if isinstance(new[path], tuple) else (new[path],)
        if not is_known or not all(isinstance(n, (int, float)) and math.isfinite(n) for n in numbers):
            return []
        text = ", ".join(str(numpy.float32(n) if isinstance(n, float) else n) for n in numbers)
        lines.append(f"bpy.data.{key[0]}[{key[1]!r}]{path} = {f'({text})' if len(numbers) > 1 else text}")
    return lines


def _with_node_groups(carried: set[Key], now: Snapshot) -> set[Key]:
    """Adds a node group's users, and a user's groups: Blender versions number their sockets differently."""
    ties = [
        {user, used}
        for user, block in now.blocks.items()
        for used in block.uses
        if used[0] == "node_groups" and used in now.blocks
    ]
    while more := [tie for tie in ties if len(tie & carried) == 1]:
        carried = carried.union(*more)
    return carried


def _carry(keys: set[Key]) -> list[str]:
    blocks = {getattr(bpy.data, kind)[name, None] for kind, name in keys}
    for image in blocks:
        # The Blender that scores may read no file of the participant's.
        is_image = isinstance(image, bpy.types.Image)
        if is_image and (image.is_dirty or (image.source == "FILE" and not image.packed_file)):
            with contextlib.suppress(RuntimeError):
                image.pack()
    with tempfile.TemporaryDirectory(prefix="gymbal-") as folder:
        path = os.path.join(folder, "edits.blend")
        bpy.data.libraries.write(path, blocks, compress=True)
        with open(path, "rb") as file:
            blend = base64.b64encode(file.read()).decode()
    return [inspect.getsource(unpack), f"unpack({sorted(keys)!r}, {blend!r})"]


def _placement(name: str, before: Snapshot, now: Snapshot, is_carried: bool) -> list[str]:
    """Puts a new object into the scene, and one that has been taken out of a hidden collection."""
    key, target = ("objects", name), f"bpy.data.objects[{name!r}]"
    if key not in now.blocks or _is_camera(now.blocks[key].values):
        return []
    is_hidden = now.blocks[key].values[".hide_render"]
    was_shown = name in before.objects and not before.blocks[key].values[".hide_render"]
    lines = [f"{target}.hide_render = True"] if is_carried and is_hidden else []
    if not was_shown and (name not in before.objects or not is_hidden):
        lines.append(f"if {name!r} not in bpy.context.scene.collection.objects:")
        lines.append(f"    bpy.context.scene.collection.objects.link({target})")
    return lines

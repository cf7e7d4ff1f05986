"""Turns the panel's options and the open scene into a `match.start`."""

import os
from pathlib import Path
from typing import Any

import bpy

from ...worker.messages import Message
from .options import PARTS, options
from .scene_copy import copy_scene
from .scope import Scope

# Gymbal's standard quality. A scene that renders smaller or rougher is matched as it renders.
RESOLUTION, SAMPLES = 256, 16
# A frame holds 1 GiB, with its header.
MOST_BYTES = 1000 * 1024**2


class RequestError(Exception):
    """Its message is for the user."""


def build_request(context: Any) -> tuple[Message, bytes, Scope]:
    chosen, scene = options(), context.scene
    parts = {part.replace("_", "-") for part in PARTS if getattr(chosen, part)}
    selected = list(context.view_layer.objects.selected) if chosen.reach == "selection" else None
    if not chosen.picture and not chosen.words.strip():
        raise RequestError("Choose a picture, or type what you want.")
    if not parts:
        raise RequestError("Tick what may change.")
    if selected == [] and parts != {"camera"}:
        raise RequestError("Select what may change, or choose Whole Scene.")
    if not scene.camera or scene.camera.type != "CAMERA":
        raise RequestError("The scene has no camera. Add one, and aim it as the picture was taken.")
    picture = _read_picture(chosen.picture) if chosen.picture else b""
    blend, painted = copy_scene(scene)
    if len(picture) + len(blend) > MOST_BYTES:
        raise RequestError("The scene is over 1 GB. Unpack its textures, and try again.")
    scope = Scope(scene, parts, selected)
    about_picture = {"kind": chosen.kind, "name": bpy.path.basename(chosen.picture), "bytes": len(picture)}
    message = {
        "type": "match.start",
        "title": bpy.path.display_name_from_filepath(bpy.data.filepath) or "untitled",
        "scene": scene.name,
        "camera": scene.camera.name,
        "painted": painted,
        "parts": sorted(scope.parts),
        "objects": scope.objects,
        "picture": about_picture if chosen.picture else None,
        "words": chosen.words,
        "method": None if chosen.method == "auto" else chosen.method,
        "minutes": round(chosen.minutes, 3),
        "settings": _settings(scene),
    }
    return message, picture + blend, scope


def _read_picture(name: str) -> bytes:
    path = os.path.expanduser(bpy.path.abspath(name))
    if not os.path.isfile(path):
        raise RequestError(f"There is no picture at {path}. Choose it again.")
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise RequestError(f"{path} cannot be read: {error.strerror}.") from None


def _settings(scene: Any) -> Message:
    render = scene.render
    own = max(render.resolution_x, render.resolution_y) * render.resolution_percentage // 100
    samples = scene.cycles.samples if render.engine == "CYCLES" else SAMPLES
    return {"resolution": max(8, min(own, RESOLUTION)), "samples": min(samples, SAMPLES), "denoise": True}

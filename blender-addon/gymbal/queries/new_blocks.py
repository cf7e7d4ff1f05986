"""Describes a new image or node group as JSON, and makes it again in another Blender."""

import base64
import zlib
from typing import Any

import bpy
import numpy

from ..scene.checksums import read_pixels
from ..scene.rna import as_json
from ..script.legacy.interface import SUBTYPED, Blender3Interface
from ..worker.messages import Message

# The pixels travel inside a JSON message.
MOST_PIXELS = 2048 * 2048
SOCKET_VALUES = ("min_value", "max_value", "default_value")


def describe_image(image: Any) -> Message | None:
    """None for a movie, a sequence, tiles, or an image that is empty or too large."""
    width, height = image.size
    if image.source not in ("FILE", "GENERATED") or not 0 < width * height <= MOST_PIXELS:
        return None
    pixels = read_pixels(image)
    stored = pixels if image.is_float else (pixels * 255).round().astype(numpy.uint8)
    return {**format_of(image), "pixels": base64.b64encode(zlib.compress(stored.tobytes(), 1)).decode()}


def make_image(name: str, recipe: Message) -> Any:
    """The recipe holds raw pixels, so that no file from a script is parsed here."""
    data = zlib.decompress(base64.b64decode(recipe["pixels"]))
    if recipe["isFloat"]:
        return pack_image(name, recipe, numpy.frombuffer(data, numpy.float32))
    return pack_image(name, recipe, numpy.frombuffer(data, numpy.uint8) / numpy.float32(255))


def format_of(image: Any) -> Message:
    # A buffer of floats is linear already, unless it holds data.
    is_linear = image.is_float and not image.colorspace_settings.is_data
    return {
        "size": image.size[:],
        "isFloat": image.is_float,
        "colorspace": None if is_linear else image.colorspace_settings.name,
        "alphaMode": image.alpha_mode,
    }


def pack_image(name: str, form: Message, pixels: Any) -> Any:
    """A new image in the format `form`, which is saved inside the .blend."""
    image = bpy.data.images.new(name, *form["size"], alpha=True, float_buffer=form["isFloat"])
    try:
        if form["colorspace"]:
            image.colorspace_settings.name = form["colorspace"]
        image.alpha_mode = form["alphaMode"]
        image.pixels.foreach_set(pixels)
        image.pack()
    except Exception:
        bpy.data.images.remove(image)
        raise
    return image


def describe_sockets(group: Any) -> list[Message]:
    return [
        {
            "name": socket.name,
            "identifier": socket.identifier,
            "isOutput": socket.in_out == "OUTPUT" if hasattr(socket, "in_out") else socket.is_output,
            # Blender 4 makes only the plain types.
            "type": SUBTYPED.sub(r"\1", socket.bl_socket_idname),
            "values": {
                name: as_json(getattr(socket, name)) for name in SOCKET_VALUES if hasattr(socket, name)
            },
        }
        for socket in _interface(group).items_tree
        if hasattr(socket, "bl_socket_idname")
    ]


def add_sockets(group: Any, sockets: list[Message]) -> dict[str, str]:
    """Blender chooses each socket's identifier. Returns the new ones, by those that were described."""
    identifiers = {}
    for recipe in sockets:
        side = "OUTPUT" if recipe["isOutput"] else "INPUT"
        socket = _interface(group).new_socket(recipe["name"], in_out=side, socket_type=recipe["type"])
        for name in SOCKET_VALUES:
            if recipe["values"].get(name) is not None:
                setattr(socket, name, recipe["values"][name])
        identifiers[recipe["identifier"]] = socket.identifier
    return identifiers


def _interface(group: Any) -> Any:
    return group.interface if bpy.app.version >= (4, 0) else Blender3Interface(group)

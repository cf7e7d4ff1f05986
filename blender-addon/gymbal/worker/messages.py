"""The add-on protocol's framing. docs/formats.md lists the messages."""

import json
import struct
from typing import Any

from .websocket import WebSocket

VERSION = 1

Message = dict[str, Any]


def send(connection: WebSocket, message: Message, payload: bytes | None = None) -> None:
    """With a payload, sends one binary frame: header length, JSON header, payload."""
    text = to_json({"v": VERSION, **message})
    if payload is None:
        connection.send(text)
    else:
        header = text.encode()
        connection.send(struct.pack("<I", len(header)) + header, payload)


def receive(connection: WebSocket) -> tuple[Message, bytes]:
    """The next message, and its payload, which is empty for a text frame."""
    frame = connection.receive()
    if isinstance(frame, str):
        return json.loads(frame), b""
    (length,) = struct.unpack_from("<I", frame)
    return json.loads(frame[4 : 4 + length]), frame[4 + length :]


def to_json(value: Any, for_nan: float | None = None) -> str:
    """JSON has neither NaN nor infinity."""
    try:
        return json.dumps(value, allow_nan=False, separators=(",", ":"))
    except ValueError:
        return to_json(json.loads(json.dumps(value), parse_constant=lambda _: for_nan))

"""The main thread's side of the connection: a timer hands each message to those who listen for it."""

import traceback
from collections.abc import Callable

import bpy

from ..worker.messages import Message
from .link import Finder, Link
from .viewport import redraw

TICK_SECONDS = 0.1

Listener = Callable[[Message, bytes], None]


class Session:
    """Besides the bridge's messages, listeners can have `closed`, and `tick` after each batch."""

    def __init__(self) -> None:
        self.link: Link | None = None
        self.bridge_version: str | None = None
        self.fault = ""
        self._listeners: list[tuple[str, Listener]] = []
        # Blender knows a timer by identity, and each look-up of a method makes a new object.
        self._timer = self._tick

    @property
    def is_connected(self) -> bool:
        return self.bridge_version is not None

    def on(self, kind: str, listener: Listener) -> None:
        """Lasts until the add-on is disabled."""
        self._listeners.append((kind, listener))

    def send(self, message: Message, payload: bytes | None = None) -> None:
        if self.link:
            self.link.send(message, payload)

    def connect(self, find: Finder) -> None:
        self.disconnect()
        version = ".".join(map(str, bpy.app.version))
        self.link = Link(find, {"type": "hello", "role": "desktop", "blender": version})

    def disconnect(self) -> None:
        if self.link:
            self.link.stop()
            self.link = None
            self._dispatch({"type": "closed", "fault": ""}, b"")

    def start(self) -> None:
        bpy.app.timers.register(self._timer, persistent=True)

    def stop(self) -> None:
        self.disconnect()
        self._listeners.clear()
        if bpy.app.timers.is_registered(self._timer):
            bpy.app.timers.unregister(self._timer)

    def _tick(self) -> float:
        before = self.bridge_version, self.fault
        while self.link and not self.link.inbox.empty():
            self._dispatch(*self.link.inbox.get())
        if (self.bridge_version, self.fault) != before:
            redraw()
        self._dispatch({"type": "tick"}, b"")
        return TICK_SECONDS

    def _dispatch(self, message: Message, payload: bytes) -> None:
        if message.get("type") == "welcome":
            self.bridge_version, self.fault = message["gymbal"], ""
        elif message.get("type") == "closed":
            self.bridge_version, self.fault = None, message["fault"]
        for kind, listener in self._listeners:
            if kind == message.get("type"):
                try:
                    listener(message, payload)
                except Exception:
                    # Blender drops a timer that raises.
                    traceback.print_exc()


session = Session()

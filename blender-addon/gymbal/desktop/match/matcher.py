"""One match at a time, from the press of the button to the list of changes."""

import os
import time
import uuid
from typing import Any, Literal

import bpy
import bpy.utils.previews
import numpy

from ...worker.messages import Message
from ..follower import follower
from ..link import NOT_RUNNING
from ..preferences import gymbal_home, local_bridges
from ..session import session
from ..viewport import is_user_busy, redraw
from .changes import Changes, Row
from .launcher import Launched, LaunchError
from .options import offer_models, options
from .request import RequestError, build_request
from .scope import Scope

State = Literal["idle", "connecting", "working", "done", "failed", "consent", "apart"]

# The wait between looks for conflicts: at least this long, and this multiple of a look's own time.
REST_SECONDS, REST_FACTOR = 0.5, 10
STARTING = "Starting Gymbal..."


class Matcher:
    def __init__(self) -> None:
        self.state: State = "idle"
        self.message = ""
        self.facts: list[str] = []
        self.changes: Changes | None = None
        # Opens the run in the app. It holds the token.
        self.run_link = ""
        self.pictures: Any = None
        self.is_stopping = False
        # How long the search has run, such as "0:42".
        self.clock = ""
        self._began = 0.0
        self._thumbnails: Any = None
        self._id = ""
        self._scope: Scope | None = None
        self._unsent: tuple[Message, bytes] | None = None
        self._launched: Launched | None = None
        self._can_match = False
        self._next_look = 0.0

    def listen(self) -> None:
        self.pictures, self._thumbnails = bpy.utils.previews.new(), bpy.utils.previews.new()
        session.on("welcome", self._on_welcome)
        session.on("models", lambda message, _: offer_models(message["models"]))
        session.on("match", self._on_status)
        session.on("match.picture", self._on_picture)
        session.on("closed", self._on_closed)
        session.on("tick", self._on_tick)

    def close(self) -> None:
        self.forget()
        bpy.utils.previews.remove(self.pictures)
        bpy.utils.previews.remove(self._thumbnails)
        if self._launched:
            self._launched.stop()
        self._launched = None

    def start(self, context: Any, consent: bool = False, insist: bool = False) -> None:
        self.forget()
        try:
            message, payload, self._scope = build_request(context)
        except RequestError as error:
            self._fail(str(error))
            return
        # Following a run would replace the open file.
        follower.is_paused = True
        if not session.is_connected:
            session.connect(local_bridges())
        self._id = uuid.uuid4().hex
        self._unsent = {**message, "id": self._id, "consent": consent, "insist": insist}, payload
        self.state, self.message = "connecting", "Looking for Gymbal..."
        options().shown = "result"

    def stop(self) -> None:
        """Before the run exists there is no result to wait for, and set-up may take minutes."""
        if self.run_link:
            session.send({"type": "match.stop", "id": self._id})
            self.is_stopping = True
        else:
            self.forget()

    def forget(self) -> None:
        """The run stays in the app."""
        if self.state == "working":
            session.send({"type": "match.stop", "id": self._id})
        self.state, self.message, self.facts, self.run_link, self._id = "idle", "", [], "", ""
        self.changes = self._scope = self._unsent = None
        self.is_stopping, self.clock = False, ""
        self.pictures.clear()

    def thumbnail(self, path: str) -> Any:
        """Of the picture in the form. None if there is no such file."""
        if path not in self._thumbnails and os.path.isfile(path):
            self._thumbnails.clear()
            self._thumbnails.load(path, path, "IMAGE")
        return self._thumbnails.get(path)

    def ticked(self) -> list[Row]:
        rows = zip(self.changes.rows if self.changes else [], options().ticks, strict=False)
        return [row for row, tick in rows if tick.use and row.state not in ("applied", "blocked")]

    def apply(self) -> int:
        """Returns how many changes it made. A conflict that arose since the last look is not among them."""
        assert self.changes
        self.look_for_conflicts()
        rows = self.ticked()
        self.changes.apply(rows)
        self.look_for_conflicts()
        return len(rows)

    def look_for_conflicts(self) -> None:
        assert self.changes
        began = time.time()
        before = [row.state for row in self.changes.rows]
        for index in self.changes.refresh():
            # An undo brings the tick back. Nothing else ticks what the user may have unticked.
            state = self.changes.rows[index].state
            if state != "ready" or before[index] == "applied":
                options().ticks[index].use = state in ("ready", "applied")
            redraw()
        self._next_look = time.time() + max(REST_SECONDS, REST_FACTOR * (time.time() - began))

    def _fail(self, message: str) -> None:
        self.state, self.message, self._unsent = "failed", message, None
        redraw()

    def _on_welcome(self, message: Message, _: bytes) -> None:
        self._can_match = message.get("canMatch", False)

    def _on_status(self, message: Message, _: bytes) -> None:
        if message["id"] != self._id:
            return
        self.state, self.message, self.facts = message["state"], message["message"], message["facts"]
        if message["run"] and not self.run_link and session.link and (address := session.link.address):
            self._began = time.time()
            self.run_link = f"http://127.0.0.1:{address.port}/runs/{message['run']}?token={address.token}"
        if self.state == "done":
            try:
                self._list(message["changes"])
            except Exception as error:
                self._fail(f"This Blender cannot list the changes: {error}")
                raise
        redraw()

    def _list(self, changes: list[Message]) -> None:
        assert self._scope
        self.changes = Changes(self._scope, changes)
        options().ticks.clear()
        for row in self.changes.rows:
            tick = options().ticks.add()
            tick.use = row.state == "ready"
            if row.colours:
                tick.colours = row.colours

    def _on_picture(self, message: Message, pixels: bytes) -> None:
        if message["id"] == self._id:
            name = message["name"]
            preview = self.pictures[name] if name in self.pictures else self.pictures.new(name)
            preview.image_size = message["width"], message["height"]
            preview.image_pixels.foreach_set(numpy.frombuffer(pixels, numpy.int32))
            redraw()

    def _on_closed(self, message: Message, _: bytes) -> None:
        if self.state == "working":
            self._fail("The connection to Gymbal ended, and the match with it.")
        elif self.state == "connecting" and message["fault"] == NOT_RUNNING:
            self._launch()
        elif self.state == "connecting":
            self._fail(message["fault"] or "You disconnected.")

    def _launch(self) -> None:
        if self._launched and (ending := self._launched.why_ended()):
            self._launched.stop()
            self._launched = None
            # One that an earlier match started is simply started again.
            if self.message == STARTING:
                self._fail(ending)
                return
        try:
            self._launched = self._launched or Launched(gymbal_home())
        except LaunchError as error:
            self._fail(str(error))
        else:
            self.message = STARTING
            redraw()

    def _on_tick(self, _: Message, __: bytes) -> None:
        if self._unsent and session.is_connected:
            if not self._can_match:
                self._fail("This Gymbal is too old for Match. Update it.")
                return
            session.send(*self._unsent)
            self.state, self.message, self._unsent = "working", "Sending the scene...", None
            redraw()
        if self.state == "working" and self.run_link:
            clock = "{}:{:02}".format(*divmod(int(time.time() - self._began), 60))
            if clock != self.clock:
                self.clock = clock
                redraw()
        if self.changes and time.time() >= self._next_look and not is_user_busy():
            self.look_for_conflicts()


matcher = Matcher()

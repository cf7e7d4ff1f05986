"""Shows the node that the app follows, once the user has allowed it and nothing would be lost."""

import traceback
from typing import Literal

from ..worker.messages import Message
from .scenes import why_unreadable
from .session import session
from .stage import stage
from .viewport import is_user_busy, redraw

State = Literal["idle", "paused", "consent", "unsaved", "loading", "showing", "failed"]


class Follower:
    def __init__(self) -> None:
        self.state: State = "idle"
        self.message = ""
        self.is_paused = False
        # Whose scripts the user has allowed: "" for this Gymbal's own runs, or the id of an imported run.
        self._allowed: set[str] = set()
        self._asking: str | None = None
        self.may_discard = False
        # The latest `show`. Those before it that were not yet shown are skipped.
        self.wanted: Message | None = None
        self._nothing = ""
        self._shown: tuple[str, str] | None = None
        self._outcome: tuple[State, str] = ("idle", "")
        self._asked_for = ""
        self._delivery: tuple[Message, bytes] | None = None

    def listen(self) -> None:
        session.on("show", self._on_show)
        session.on("nothing", self._on_nothing)
        session.on("scene", self._on_scene)
        session.on("closed", self._on_closed)
        session.on("tick", self._on_tick)

    def allow(self) -> None:
        if self.state == "consent" and self._asking is not None:
            self._allowed.add(self._asking)

    def show_again(self) -> None:
        self._shown = None

    def _on_show(self, message: Message, _: bytes) -> None:
        self.wanted = message
        redraw()

    def _on_nothing(self, message: Message, _: bytes) -> None:
        self.wanted, self._nothing = None, message["message"]

    def _on_scene(self, message: Message, payload: bytes) -> None:
        if message["key"] == self._asked_for:
            self._delivery = message, payload

    def _on_closed(self, _: Message, __: bytes) -> None:
        # The next connection may be to another program.
        self._allowed.clear()
        self.may_discard, self._asking = False, None
        self.wanted = self._delivery = None
        self.state, self.message, self._nothing, self._asked_for = "idle", "", "", ""

    def _on_tick(self, _: Message, __: bytes) -> None:
        if not session.is_connected:
            return
        state, message = self._advance()
        if state != "loading":
            self.may_discard = False
        if (state, message) != (self.state, self.message):
            self.state, self.message = state, message
            session.send({"type": "status", "state": state, "message": message})
            redraw()

    def _advance(self) -> tuple[State, str]:
        if self.is_paused:
            return "paused", ""
        if self.wanted is None:
            return "idle", self._nothing
        offer, title = self.wanted["scene"], self.wanted["title"]
        if self._shown != (offer["key"], self.wanted["script"]):
            if fault := why_unreadable(offer):
                return "failed", f"{title}. {fault}"
            source = self.wanted["run"] if self.wanted["imported"] else ""
            if source not in self._allowed:
                self._asking = source
                return "consent", title
            if stage.has_unsaved_work() and not self.may_discard:
                return "unsaved", title
            if not self._has_scene(offer) or is_user_busy():
                return "loading", title
            self._show(self.wanted)
            redraw()
        state, problem = self._outcome
        if state == "showing" and not stage.is_open():
            return "idle", "A file of your own is open."
        return state, f"{title}. {problem}" if problem else title

    def _has_scene(self, offer: Message) -> bool:
        """Whether the scene is here. If not, requests it from the bridge."""
        if stage.has(offer):
            return True
        if self._asked_for != offer["key"]:
            self._asked_for, self._delivery = offer["key"], None
            session.send({"type": "scene.get", "key": offer["key"]})
        return self._delivery is not None

    def _show(self, wanted: Message) -> None:
        offer, script = wanted["scene"], wanted["script"]
        header, payload = ({}, None) if stage.has(offer) or not self._delivery else self._delivery
        self._shown, self._asked_for, self._delivery = (offer["key"], script), "", None
        if "error" in header:
            self._outcome = "failed", f"Gymbal cannot send the scene: {header['error']}"
            return
        try:
            failure = stage.show(offer, payload, script, wanted["title"])
        except Exception as error:
            traceback.print_exc()
            self._outcome = "failed", f"This Blender cannot show it: {str(error).strip()}"
            return
        if failure is None:
            self._outcome = "showing", ""
        else:
            where = f" on line {failure['line']}" if failure["line"] else ""
            blame = "The script fails" if wanted["failed"] else "The script ran in Gymbal, but fails here"
            self._outcome = "failed", f"{blame}{where}: {failure['message']}"


follower = Follower()

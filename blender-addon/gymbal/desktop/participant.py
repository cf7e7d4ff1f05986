"""A participant's way through their tasks: open one, save as they work, and submit."""

import json
import time
import traceback
import uuid
from collections.abc import Generator
from concurrent.futures import Future
from typing import TypeVar

from ..worker.messages import Message
from .session import session
from .task_link import OutdatedError, RefusedError, TaskLink
from .task_scene import TaskScene, TaskSceneError, check_versions
from .viewport import is_user_busy, redraw

Result = TypeVar("Result")
# Work on the main thread that waits for the bridge by yielding a request. It is resumed with the answer.
Steps = Generator[Future[bytes], bytes, Result]

SAVE_SECONDS = 2.0
# Near the end, every change is saved as soon as it can be.
LAST_SECONDS, LAST_SAVE_SECONDS = 10.0, 0.3
# The wait between readings of the scene, as a multiple of a reading's time. It keeps a heavy scene usable.
REST_FACTOR = 10


class Participant:
    def __init__(self) -> None:
        self.link: TaskLink | None = None
        self.assignment: Message | None = None
        # Set while the clock runs.
        self.task_scene: TaskScene | None = None
        self.place = 0
        self.workspace: Message = {}
        self.waiting_for = ""
        self.notice = ""
        self.fault = ""
        self.is_save_failing = False
        self._deadline = self._next_save = 0.0
        self._saved = ""
        # Tells the bridge which saved work this scene was made from.
        self._page: Message = {}
        self._queue: list[tuple[str, Steps[None]]] = []
        self._request: Future[bytes] | None = None
        self._drawn: tuple[object, ...] = ()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.time())

    def listen(self) -> None:
        session.on("tick", self._on_tick)

    def join(self, link: TaskLink) -> None:
        self.leave()
        # Following a run would show scores, and replace the scene.
        session.disconnect()
        self.link = link
        self._begin("Looking for your tasks...", self._refresh())

    def leave(self) -> None:
        """The bridge's clock runs on, and what was saved stays."""
        self._put_away()
        self.link = self.assignment = self._request = None
        self._queue.clear()
        self.waiting_for = self.notice = self.fault = ""

    def open(self, place: int) -> None:
        self._begin("Opening the task...", self._open(place))

    def submit(self) -> None:
        self._begin("Submitting...", self._submit())

    def _begin(self, label: str, steps: Steps[None]) -> None:
        self.waiting_for, self.notice, self.fault = label, "", ""
        self._queue.append((label, steps))

    def _on_tick(self, _: Message, __: bytes) -> None:
        if self.task_scene and not self._queue and time.time() >= min(self._next_save, self._deadline):
            self._queue.append(("", self._save() if self.seconds_left else self._time_out()))
        if self._queue and (self._request is None or self._request.done()):
            self._advance()
        shown = int(self.seconds_left), self.waiting_for, self.notice, self.fault, self.task_scene
        if shown != self._drawn:
            self._drawn = shown
            redraw()

    def _advance(self) -> None:
        (label, steps), request = self._queue[0], self._request
        try:
            if request is None:
                self._request = next(steps)
            elif error := request.exception():
                silent = ConnectionError("Gymbal does not answer. Check that it is still running.")
                self._request = steps.throw(error if isinstance(error, RefusedError) else silent)
            else:
                self._request = steps.send(request.result())
            return
        except StopIteration:
            pass
        except Exception as error:
            self.fault, self.is_save_failing = str(error).strip(), not label
            if not isinstance(error, (RefusedError, TaskSceneError, ConnectionError)):
                traceback.print_exc()
                self.fault = f"This Blender cannot do that: {self.fault}"
        self._request = None
        self._queue.pop(0)
        if label:
            self.waiting_for = ""

    def _fetch(self, method: str, area: str, path: str, body: Message | None = None) -> Steps[bytes]:
        assert self.link
        return (yield self.link.ask(method, area, path, body))

    def _call(self, method: str, path: str = "", body: Message | None = None) -> Steps[Message]:
        answer: Message = json.loads((yield from self._fetch(method, "edit", path, body)))
        if "remainingMs" in answer:
            self._deadline = time.time() + answer["remainingMs"] / 1000
        return answer

    def _refresh(self) -> Steps[None]:
        self.assignment = yield from self._call("GET")

    def _open(self, place: int) -> Steps[None]:
        """Starts the clock last, so that loading or a failed check of Blender's version costs no time."""
        self._put_away()
        yield from self._refresh()
        offer = json.loads((yield from self._fetch("GET", "blender", f"/{place}")))
        check_versions(offer)
        task_scene = TaskScene(
            offer, (yield from self._fetch("GET", "blender", f"/{place}/scene")), f"Task {place}"
        )
        try:
            self.workspace = yield from self._call("POST", f"/{place}/start")
            task_scene.show_goal(self.workspace["goal"])
        except BaseException:
            task_scene.close()
            raise
        self.task_scene, self.place, self._saved = task_scene, place, offer["base"] + offer["edits"]
        self._page = {"id": uuid.uuid4().hex, "revision": self.workspace["revision"]}

    def _save(self) -> Steps[None]:
        if is_user_busy() and self.seconds_left > LAST_SECONDS:
            return
        began = time.time()
        try:
            script = self._script()
        finally:
            rest = max(SAVE_SECONDS, REST_FACTOR * (time.time() - began))
            hurry = max(time.time() + LAST_SAVE_SECONDS, self._deadline - LAST_SECONDS)
            self._next_save = min(time.time() + rest, hurry)
        if script != self._saved:
            yield from self._send("PUT", "", script)
        if self.is_save_failing:
            self.fault, self.is_save_failing = "", False

    def _submit(self) -> Steps[None]:
        if not self.task_scene:
            return
        answer = yield from self._send("POST", "/submit", self._script())
        if answer:
            self.assignment, self.notice = answer, f"Task {self.place} is submitted."
            self._put_away()

    def _send(self, method: str, path: str, script: str) -> Steps[Message | None]:
        """None if the attempt has ended meanwhile, or another window has saved newer work."""
        try:
            answer = yield from self._call(
                method, f"/{self.place}{path}", {"script": script, "editor": "blender", "page": self._page}
            )
        except OutdatedError:
            self.notice = "Newer work was saved in another window. Press Go On to load it."
            self._put_away()
            yield from self._refresh()
            return None
        except RefusedError as refusal:
            assignment = self.assignment = yield from self._call("GET")
            if assignment["tasks"][self.place - 1]["status"] == "open":
                raise
            self.notice = str(refusal)
            self._put_away()
            return None
        self._saved = script
        return answer

    def _time_out(self) -> Steps[None]:
        self._put_away()
        self.notice, self.fault = "Time is up. Your last saved work was submitted.", ""
        yield from self._refresh()

    def _script(self) -> str:
        if not self.task_scene or not self.task_scene.is_open():
            raise TaskSceneError("Another file is open, and is not being saved as your work.")
        return self.task_scene.script()

    def _put_away(self) -> None:
        if self.task_scene:
            self.task_scene.close()
        self.task_scene = None


participant = Participant()

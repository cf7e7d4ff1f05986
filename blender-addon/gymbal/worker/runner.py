"""Runs one job: opens its scene, and has its script and its function run in the right process."""

import contextlib
import functools
from collections.abc import Callable, Iterator

from ..render.draft.open_scene import OpenScene
from ..scene.copies import SceneCopies
from ..scene.rules import restore
from ..script.edit import Edit
from ..script.folder import files_beside
from ..script.packages import importing_from
from . import messages
from .isolation import Isolation
from .jobs import JOBS, Place
from .messages import Message
from .protocol import Job, Report, blank_report
from .session import Session
from .websocket import WebSocket


class JobRunner:
    def __init__(
        self, connection: WebSocket, scratch: str, use_gpu: bool, take_attempts: Callable[[], list[str]]
    ) -> None:
        self._connection = connection
        self._scratch = scratch
        self._use_gpu = use_gpu
        self._take_attempts = take_attempts
        self._scenes = SceneCopies(scratch)
        self._open_scene = OpenScene(self._scenes)
        self._isolation = Isolation(scratch, take_attempts)
        self._last_scenes: tuple[str | None, str | None] = None, None

    def run(self, job: Job) -> Report:
        # A draft keeps its scene as it left it.
        self._last_scenes = self._last_scenes[1], None if job["kind"] == "draft" else job["scene"]
        report = blank_report()
        keep = self._open_scene.keep_for(job)
        if not keep and self._open_scene.left_residue():
            return {**report, "spent": True, "declined": True}
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(self._scenes.opened(job["scene"], keep, _only_reads(job)))
                stack.enter_context(files_beside(job))
            except (RuntimeError, OSError) as error:
                return {**report, "unreadable": str(error).strip()}
            stack.enter_context(importing_from(job.get("pythonPath", [])))
            stack.callback(self._isolation.delete_new_files)
            self._perform(
                Edit(job, report, self._scratch, self._use_gpu, functools.partial(self._timed, job))
            )
        report["blocked"] += self._take_attempts()
        return report

    def prepare_next(self) -> None:
        """After two jobs in one scene, the next is likely to want it too."""
        before, last = self._last_scenes
        if last is not None and last == before:
            # The next job meets the same error, and reports it.
            with contextlib.suppress(RuntimeError, OSError):
                self._scenes.open_ahead(last)

    def _perform(self, edit: Edit) -> None:
        job = edit.job
        work, place = JOBS[job["kind"]]
        send = functools.partial(self._send, job)
        if place is Place.DRAFT:
            self._isolation.dismiss_spare()
            drafts = self._open_scene
            Session(edit, lambda _: drafts.apply(edit), send, lambda view: drafts.noise.render(view)).perform(
                work
            )
            return

        def apply(_: object) -> None:
            if job["script"]:
                self._isolation.edit_scene(edit)
            if place is Place.RENDERER and not edit.report["error"]:
                restore(job.get("rules"), edit.quality, edit.report, for_render=True)

        if place is Place.SCRIPT and job["script"]:
            self._isolation.perform(edit, send)
        else:
            edit.prepare_scene()
            Session(edit, apply, send).perform(work)

    @contextlib.contextmanager
    def _timed(self, job: Job) -> Iterator[None]:
        """The bridge has a time limit for each phase."""
        self._send(job, {"type": "phase", "phase": "script"})
        yield
        self._send(job, {"type": "phase", "phase": "render"})

    def _send(self, job: Job, message: Message, payload: bytes | None = None) -> None:
        messages.send(self._connection, {**message, "id": job["id"]}, payload)


def _only_reads(job: Job) -> bool:
    """Whether the worker's own scene stays as it was opened. Importing Infinigen may change it."""
    is_apart = JOBS[job["kind"]][1] is Place.SCRIPT and bool(job["script"])
    return (is_apart or job["kind"] == "files") and not job.get("pythonPath")

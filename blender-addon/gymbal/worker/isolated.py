"""A job whose script runs in a process of its own. This process takes only the saved scene from it."""

import contextlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import bpy

from ..queries.explain.tracer import Tracer
from ..render.view import quality_values
from ..scene.cameras import read_cameras, read_mounted_cameras, replace_cameras
from ..scene.embedded_code import open_untrusted, uses_embedded_code
from ..scene.locks import assign
from ..scene.settings import read_settings, restore_settings
from ..script.child import JOB, ScriptRunner
from ..script.processes import (
    exposed_state,
    guard_against_children,
    has_descendants,
    run_forked,
    run_new_blender,
)
from ..script.report import failure, read_report
from ..script.run import import_ahead
from .job import JobRunner
from .messages import Message
from .websocket import WebSocket


class MachineError(BaseException):
    """Not the script's fault, so it must not become the script's failure. It ends the worker."""


def read_scene() -> Message:
    """What an isolated job can hold fixed. Call it after one of the task's own scripts."""
    return {"settings": read_settings(), "cameras": read_cameras(), "usesCode": uses_embedded_code()}


class IsolatedRunner(JobRunner):
    def __init__(
        self, connection: WebSocket, scratch: str, use_gpu: bool, take_attempts: Callable[[], list[str]]
    ) -> None:
        super().__init__(connection, scratch, use_gpu)
        self._script_runner = ScriptRunner(scratch, take_attempts)

    def run(self, job: Message) -> Message:
        guard_against_children()
        # A draft would run its script here.
        return super().run({name: value for name, value in job.items() if name != "draft"})

    def _edit(self, job: Message, result: Message, tracer: Tracer | None) -> None:
        settings, isolated = job["settings"], job["isolated"]
        quality = quality_values(settings, job.get("aspect", 1), self._use_gpu) if settings else {}
        cameras = {**read_mounted_cameras(), **isolated["fixed"]["cameras"]}
        import_ahead(isolated["imports"])
        is_needed = job["cameras"] or job.get("geometry") or job.get("blend")
        # Beside the open file, so that `//` keeps its meaning.
        edited = os.path.join(os.getcwd(), f"edited-{os.urandom(4).hex()}.blend")
        before = exposed_state(self._scratch)
        try:
            result.update(self._run_script({**job, "edited": is_needed and edited}))
            self._send(job, {"type": "phase", "phase": "render"})
            if has_descendants():
                result.update(error=failure("exit", "The script left a process running."), spent=True)
            elif result["error"] is None and is_needed:
                open_untrusted(edited)
        finally:
            Path(edited).unlink(missing_ok=True)
        result["spent"] = result.get("spent") or exposed_state(self._scratch) != before
        if result["error"] is None and is_needed:
            restored = restore_settings(isolated["fixed"]["settings"])
            result["restored"] += [path for path in restored if path not in quality]
            assign(bpy.context.scene, quality)
            replace_cameras(job["cameras"], cameras)

    def _run_script(self, job: Message) -> Message:
        try:
            folder = tempfile.mkdtemp("", "script-", self._scratch)
            self._send(job, {"type": "phase", "phase": "script"})
            status = run_forked(lambda: self._script_runner.edit_and_save(job, folder))
            if status is None:
                Path(folder, JOB).write_text(
                    json.dumps({**job, "scene": bpy.data.filepath}), encoding="utf-8"
                )
                self._send(job, {"type": "phase", "phase": "script"})
                status = run_new_blender(folder)
        except OSError as error:
            raise MachineError(f"Cannot start a process for the script: {error}") from error
        report = read_report(folder, status)
        shutil.rmtree(folder, ignore_errors=True)
        return report

    def _deliver(self, job: Message, result: Message, tracer: Tracer | None) -> None:
        # The script may have put a file of its own where pictures are written.
        with contextlib.suppress(FileNotFoundError):
            os.unlink(os.path.join(self._scratch, "view.png"))
        super()._deliver({**job, "epilogue": None}, result, None)

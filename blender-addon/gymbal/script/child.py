"""What the script's own process does: it runs the script, and leaves the scene and a report in a folder."""

import json
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import bpy

from ..queries.explain.tracer import Tracer
from ..scene.copies import open_file
from ..scene.private_caches import pack_disk_caches
from ..worker.job import JobRunner
from ..worker.messages import Message
from ..worker.output import flush_output, silenced
from .guard import install_guard
from .packages import importing_from

JOB, REPORT = "job.json", "report.json"
NOTES = ("translated", "restored", "warnings", "blocked")


class ScriptRunner(JobRunner):
    """Edits the open scene as any job does, and has nobody to send to."""

    def __init__(self, scratch: str, take_attempts: Callable[[], list[str]]) -> None:
        super().__init__(cast(Any, None), scratch, use_gpu=False)
        self._take_attempts = take_attempts

    def edit_and_save(self, job: Message, folder: str) -> None:
        report: Message = {"error": None, **{name: [] for name in NOTES}}
        tracer = Tracer() if job.get("trace") else None
        try:
            self._edit(job, report, tracer)
            if report["error"] is None:
                self._deliver({**job, "cameras": [], "geometry": False, "blend": False}, report, tracer)
                if job["edited"]:
                    _save(job["edited"])
        except Exception as error:
            message = f"Blender could not save what the script left: {str(error).strip()}"
            report["error"] = {"kind": "api", "message": message, "traceback": traceback.format_exc()}
        report["blocked"] = self._take_attempts()
        Path(folder, REPORT).write_text(json.dumps(report), encoding="utf-8")

    def _send(self, job: Message, message: Message, payload: bytes | None = None) -> None:
        pass


def _save(path: str) -> None:
    with silenced():
        # Pixels that a script has set are only in memory, and a disk cache is found by the file's name.
        for image in bpy.data.images:
            if image.is_dirty:
                image.pack()
        pack_disk_caches()
        bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=False, relative_remap=False)


def serve_one_script() -> None:
    """The life of a new Blender that stands in for a fork. Its last argument is the folder."""
    try:
        sys.stdout = sys.stderr = open(1, "w", 1, "utf-8", "replace", closefd=False)  # noqa: SIM115
        folder = sys.argv[-1]
        scratch, job = os.path.dirname(folder), json.loads(Path(folder, JOB).read_text(encoding="utf-8"))
        runner = ScriptRunner(
            scratch, install_guard(scratch, os.environ.get("GYMBAL_READABLE", "").split(os.pathsep))
        )
        open_file(job["scene"])
        with importing_from(job.get("pythonPath", [])):
            runner.edit_and_save(job, folder)
        flush_output()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)

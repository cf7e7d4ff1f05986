"""What a job's function works with, in whichever process it runs."""

import inspect
import os
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..render.persistent_data import keep_render_data
from ..render.rays import add_ray_passes, read_rays
from ..render.view import render_view
from ..scene.cameras import NoCameraError, find_camera
from ..script.edit import Edit
from ..script.run import Executor
from .messages import Message

NOT_THE_SCRIPT = (
    "The script itself ran to its end. If plain Blender can render its scene, this is Gymbal's fault."
)
KEEP_THE_CAMERA = "Scripts may move this task's camera, but must leave one to render from."


class ScriptFailedError(Exception):
    """The details are in the job's report."""


@dataclass
class Session:
    edit: Edit
    # Leaves the open scene as the script makes it, or notes the script's failure in the report.
    apply: Callable[[Executor | None], None]
    # Gives the bridge a picture or a file.
    send: Callable[[Message, bytes], None]
    # Renders one view. A draft has its own way.
    shoot: Callable[[Callable[[], bytes]], bytes] = lambda view: view()

    def perform(self, work: Callable[..., Any]) -> None:
        """Calls a job's function with the fields that it names, and reports its value or its failure."""
        job, report = dict(self.edit.job), self.edit.report
        parameters = {name: job[name] for name in inspect.signature(work).parameters if name in job}
        try:
            report["value"] = work(self, **parameters)
        except ScriptFailedError:
            pass
        except NoCameraError as error:
            report["error"] = {"kind": "api", "message": str(error), "line": None, "hint": KEEP_THE_CAMERA}
        except ConnectionError:
            raise
        except Exception as error:
            report["spent"] = True
            report["error"] = {
                "kind": "api",
                "message": f"Blender could not use what the script left: {str(error).strip()}",
                "line": None,
                "traceback": traceback.format_exc(),
                "hint": NOT_THE_SCRIPT,
            }

    def run_script(self, execute: Executor | None = None) -> None:
        self.apply(execute)
        if self.edit.report["error"]:
            raise ScriptFailedError

    def render(self, cameras: list[str], with_rays: bool = False) -> None:
        if len(cameras) > 1:
            keep_render_data()
        if with_rays:
            add_ray_passes()
        for name in cameras:
            self.render_view(name)
            if with_rays:
                self.send({"type": "rays", "camera": name}, read_rays(self._own_file("view.exr")))

    def render_view(self, name: str) -> None:
        began, camera = time.perf_counter(), find_camera(name)
        png = self.shoot(lambda: render_view(camera, self._own_file("view.png")))
        self.edit.report["renderMs"] += (time.perf_counter() - began) * 1000
        self.send({"type": "image", "camera": name}, png)

    def send_file(self, path: str) -> None:
        """Sends a saved scene, and deletes its file."""
        self.send({"type": "blend"}, Path(path).read_bytes())
        os.unlink(path)

    def _own_file(self, name: str) -> str:
        """A script may have put a link or a pipe of its own there."""
        path = os.path.join(self.edit.scratch, name)
        if os.path.lexists(path):
            os.unlink(path)
        return path

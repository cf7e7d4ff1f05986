"""One job: open the scene, run the script, and send back what was asked for."""

import contextlib
import functools
import json
import os
import time
import traceback
from typing import Any

import bpy

from ..queries.explain.tracer import Tracer
from ..render.draft.open_scene import OpenScene, is_draft
from ..render.frame import limited_to
from ..render.geometry import export_geometry
from ..render.persistent_data import keep_render_data
from ..render.view import render_view
from ..scene.copies import SceneCopies
from ..scene.saving import export_copy
from ..script.edit import Edit
from ..script.folder import files_beside
from ..script.packages import importing_from
from . import messages
from .messages import Message
from .websocket import WebSocket


class JobRunner:
    def __init__(self, connection: WebSocket, scratch: str, use_gpu: bool) -> None:
        self._connection = connection
        self._scratch = scratch
        self._use_gpu = use_gpu
        self._scenes = SceneCopies(scratch)
        self._open_scene = OpenScene(self._scenes)

    def run(self, job: Message) -> Message:
        """Returns the fields of the `result` message."""
        result: Message = {"error": None, "renderMs": 0}
        result.update(translated=[], restored=[], touched=[], warnings=[])
        keep = self._open_scene.keep_for(job)
        if not keep and self._open_scene.left_residue():
            return {**result, "spent": True, "declined": True}
        with contextlib.ExitStack() as stack:
            try:
                stack.enter_context(self._scenes.opened(job["scene"], keep))
            except (RuntimeError, OSError) as error:
                return {**result, "unreadable": str(error).strip()}
            try:
                stack.enter_context(files_beside(job))
                stack.enter_context(importing_from(job.get("pythonPath", [])))
                tracer = Tracer() if job.get("trace") else None
                self._edit(job, result, tracer)
                if result["error"] is None:
                    self._deliver(job, result, tracer)
            except ConnectionError:
                raise
            except Exception as error:
                message = f"Blender could not render what the script left: {str(error).strip()}"
                failure = {"kind": "api", "message": message, "line": None}
                result.update(error={**failure, "traceback": traceback.format_exc()}, spent=True)
        return result

    def _edit(self, job: Message, result: Message, tracer: Tracer | None) -> None:
        def announce(phase: str) -> None:
            self._send(job, {"type": "phase", "phase": phase})

        edit = Edit(job, result, self._scratch, self._use_gpu, announce, tracer.execute if tracer else None)
        if is_draft(job):
            self._open_scene.apply(edit)
        else:
            edit.apply()

    def _deliver(self, job: Message, result: Message, tracer: Tracer | None) -> None:
        if job.get("epilogue"):
            scope: dict[str, Any] = {"bpy": bpy, "tracer": tracer}
            exec(compile(job["epilogue"], "<epilogue>", "exec"), scope)
            result["value"] = json.loads(json.dumps(scope.get("result")), parse_constant=lambda _: None)
        if job.get("blend"):
            path = os.path.join(self._scratch, "edited.blend")
            export_copy(path, job.get("moved") or {})
            with open(path, "rb") as file:
                self._send(job, {"type": "blend"}, file.read())
        if len(job["cameras"]) > 1 and not is_draft(job):
            keep_render_data()
        for name in job["cameras"]:
            camera = bpy.context.scene.objects.get(name)
            if camera is None or camera.type != "CAMERA":
                raise LookupError(f"the scene has no camera named {name}.")
            began = time.perf_counter()
            view = functools.partial(render_view, camera, os.path.join(self._scratch, "view.png"))
            if is_draft(job):
                with limited_to((job.get("regions") or {}).get(name)):
                    png = self._open_scene.noise.render(view)
            else:
                png = view()
            result["renderMs"] += (time.perf_counter() - began) * 1000
            self._send(job, {"type": "image", "camera": name}, png)
        if job.get("geometry"):
            self._send(job, {"type": "geometry"}, export_geometry())

    def _send(self, job: Message, message: Message, payload: bytes | None = None) -> None:
        messages.send(self._connection, {**message, "id": job["id"]}, payload)

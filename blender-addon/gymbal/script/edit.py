"""Runs a job's script in this process, and leaves the scene as a render would begin with it."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import bpy

from ..render.view import quality_values
from ..scene.animation import AnimationWatch
from ..scene.cameras import hide_cameras
from ..scene.handlers import ScriptHandlers
from ..scene.modes import enter_object_mode
from ..scene.properties import assign, read_values
from ..worker.protocol import NOTHING_BESIDE, Job, Report
from .folder import importing_beside
from .run import Executor, import_ahead, run_script, script_path
from .side_effects import skipping_side_effects

Context = contextlib.AbstractContextManager[object]


@dataclass
class Edit:
    job: Job
    report: Report
    scratch: str
    use_gpu: bool
    # Surrounds the script's own code, and holds it to its time limit.
    timed: Callable[[], Context]
    # The job's render settings, by path from the scene.
    quality: dict[str, Any] = field(default_factory=dict)

    @property
    def modules(self) -> dict[str, str]:
        return (self.job.get("beside") or NOTHING_BESIDE)["modules"]

    def prepare_scene(self) -> None:
        """Makes the untouched scene the one that the script is to find."""
        if settings := self.job.get("settings"):
            quality = quality_values(settings, self.job.get("aspect", 1), self.use_gpu)
            assign(bpy.context.scene, quality)
            # Blender stores single precision, so the values are compared as it holds them.
            self.quality = read_values(bpy.context.scene, quality)
        if rules := self.job.get("rules"):
            hide_cameras(rules["hiddenCameras"])

    def import_ahead(self) -> None:
        import_ahead(self.job["script"], self.modules)

    def apply(self, *contexts: Context, execute: Executor | None = None) -> None:
        """Runs the script inside `contexts`, and then its handlers and the scene's animation."""
        animation = AnimationWatch(self.job["script"], self.modules.values())
        with self._running(), ScriptHandlers() as handlers:
            self._run(animation.watching(), *contexts, execute=execute)
            if self.report["error"] is None:
                enter_object_mode()
                handlers.begin_render()
                has_handlers = bool(handlers.added("frame_change_pre", "frame_change_post"))
                self.report["warnings"] += animation.apply_animation(has_handlers)

    def run_script(self, *contexts: Context) -> None:
        """The script alone, as a draft replays it."""
        with self._running():
            self._run(*contexts, execute=None)

    def _running(self) -> Context:
        stack = contextlib.ExitStack()
        stack.enter_context(self.timed())
        stack.enter_context(importing_beside(str(script_path().parent)))
        stack.enter_context(skipping_side_effects(self.scratch, self.report["warnings"]))
        return stack

    def _run(self, *contexts: Context, execute: Executor | None) -> None:
        with contextlib.ExitStack() as stack:
            for context in contexts:
                stack.enter_context(context)
            translated = self.report["translated"] if self.job.get("legacyNames") else None
            self.report["error"] = run_script(self.job["script"], translated, execute)

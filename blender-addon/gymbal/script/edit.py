"""Runs a job's script in the open scene, and puts back what it must not change."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass

from ..render.draft.residue import take_snapshot
from ..render.view import quality_values
from ..scene.animation import AnimationWatch
from ..scene.locks import Locks
from ..scene.modes import enter_object_mode
from ..worker.messages import Message
from .folder import importing_beside
from .run import Executor, import_ahead, run_script, script_path
from .side_effects import skipping_side_effects

Context = contextlib.AbstractContextManager[object]


@dataclass
class Edit:
    job: Message
    # The fields of the `result` message, which this fills in.
    result: Message
    scratch: str
    use_gpu: bool
    # Tells the bridge of a phase, since each has a time limit of its own.
    announce: Callable[[str], None]
    execute: Executor | None = None

    @property
    def modules(self) -> dict[str, str]:
        return (self.job.get("beside") or {}).get("modules", {})

    def apply(self, *contexts: Context, locking: type[Locks] = Locks) -> None:
        """The scene must be untouched. The script runs inside `contexts`."""
        settings = self.job["settings"]
        quality = quality_values(settings, self.job.get("aspect", 1), self.use_gpu) if settings else {}
        locks = locking(quality, self.job.get("unlocked", []))
        animation = AnimationWatch(self.job["script"], self.modules.values())
        self.run_script(animation.watching(), *contexts)
        if self.result["error"] is None:
            enter_object_mode()
            self.result["warnings"] += animation.apply_animation()
            locks.put_back(self.result)

    def run_script(self, *contexts: Context, is_repeat: bool = False) -> None:
        """A repeat has the imports of the script before it, and its caller watches the modules."""
        script, result = self.job["script"], self.result
        if not is_repeat:
            import_ahead(script, self.modules)
        undo_patches = take_snapshot(self.scratch, with_modules=not is_repeat)
        self.announce("script")
        with contextlib.ExitStack() as stack:
            stack.enter_context(importing_beside(str(script_path().parent)))
            stack.enter_context(skipping_side_effects(self.scratch, result["warnings"]))
            for context in contexts:
                stack.enter_context(context)
            translated = result["translated"] if self.job.get("legacyNames") else None
            result["error"] = run_script(script, translated, self.execute)
        result["restored"], is_spent = undo_patches()
        result["spent"] = is_spent or result.get("spent", False)
        self.announce("render")

"""Gives each script a process that is thrown away. The worker takes only files from it, and trusts none."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import bpy

from ..scene.handover import open_edited
from ..scene.private_caches import caches_in_use
from ..script.edit import Edit
from ..script.processes import CAN_FORK, ExposedState, guard_against_children, has_descendants, run_forked
from ..script.run import import_modules, installed_imports
from .child import BLEND, Order, carry_out
from .messages import Message
from .report import failure, read_report
from .spare import SpareBlender


class MachineError(BaseException):
    """Not the script's fault, so it must not become the script's failure. It ends the worker."""


class Isolation:
    def __init__(self, scratch: str, take_attempts: Callable[[], list[str]]) -> None:
        self._scratch = scratch
        self._take_attempts = take_attempts
        self._spare = None if CAN_FORK else SpareBlender([], [])
        self._new_files: list[str] = []

    def edit_scene(self, edit: Edit) -> None:
        """Replaces the open scene by the one that the script leaves."""
        # Beside the open file, so that `//` keeps its meaning.
        edited = os.path.join(os.getcwd(), f"edited-{os.urandom(4).hex()}.blend")
        with self._child(edit, edited):
            if edit.report["error"] is None:
                rules = edit.job.get("rules")
                open_edited(edited, rules["styleModules"] if rules else [])

    def perform(self, edit: Edit, send: Callable[[Message, bytes], None]) -> None:
        """Runs the whole job in the script's process."""
        with self._child(edit, None) as folder:
            blend = Path(folder, BLEND)
            if edit.report["error"] is None and blend.is_file() and not blend.is_symlink():
                send({"type": "blend"}, blend.read_bytes())

    def dismiss_spare(self) -> None:
        spare, self._spare = self._spare, None
        if spare:
            spare.dismiss()

    def delete_new_files(self) -> None:
        """Call it after the render, which may need a texture that the script wrote."""
        for path in self._new_files:
            if os.path.isdir(path) and not os.path.islink(path):
                shutil.rmtree(path, ignore_errors=True)
            elif os.path.lexists(path):
                os.unlink(path)
        self._new_files = []

    @contextlib.contextmanager
    def _child(self, edit: Edit, edited: str | None) -> Iterator[str]:
        """Gives the folder of a process that has ended."""
        guard_against_children()
        job, report = edit.job, edit.report
        before = ExposedState(self._scratch)
        try:
            folder = tempfile.mkdtemp("", "script-", self._scratch)
            order = Order(job, folder, edited, bpy.data.filepath, caches_in_use(), edit.use_gpu)
            status = self._run(edit, order)
        except OSError as error:
            raise MachineError(f"Cannot start a process for the script: {error}") from error
        read_report(report, folder, status, job["scriptSeconds"])
        if has_descendants():
            report["error"], report["spent"] = failure("exit", "The script left a process running."), True
        after = ExposedState(self._scratch)
        self._new_files = [path for path in after.files if path not in before.files]
        report["spent"] = report["spent"] or not before.is_kept_in(after)
        if not CAN_FORK and not report["spent"]:
            self._spare = SpareBlender(job.get("pythonPath", []), _preloaded(edit))
        yield folder

    def _run(self, edit: Edit, order: Order) -> int:
        def in_fork() -> None:
            # For a whole job the worker has left its own scene untouched.
            if order.edited is None:
                edit.prepare_scene()
            carry_out(order, edit, self._take_attempts)

        if CAN_FORK:
            import_modules(_preloaded(edit))
            with edit.timed():
                status = run_forked(in_fork)
            if status is not None:
                return status
        spare, self._spare = self._spare or SpareBlender([], []), None
        spare.begin(order)
        with edit.timed():
            return spare.finish()


def _preloaded(edit: Edit) -> list[str]:
    """Only what the task's own script imports, since importing a module runs it."""
    return installed_imports(edit.job.get("preload", ""), edit.modules)

"""Where the worker cannot fork, a script gets a Blender that was started while the last job rendered."""

import contextlib
import os
import pickle
import subprocess
import sys
import traceback
from pathlib import Path

import bpy

from ..scene.copies import keep_saves_plain, open_empty, open_file
from ..script.edit import Edit
from ..script.guard import install_guard
from ..script.packages import importing_from
from ..script.processes import die_with_parent
from ..script.run import import_modules
from .child import Order, carry_out
from .output import flush_output
from .protocol import blank_report

ENTRY = str(Path(__file__).parents[2] / "start_script.py")
FLAGS = ["--background", "--factory-startup", "--disable-autoexec", "-noaudio", "--python-use-system-env"]
# The line that ends what Blender prints as it starts and opens the scene.
READY = b"gymbal-script-begins"


class SpareBlender:
    def __init__(self, python_path: list[str], imports: list[str]) -> None:
        """While it waits, it loads the modules that the next script is likely to import."""
        program = [bpy.app.binary_path, *FLAGS, "--python"] if bpy.app.binary_path else [sys.executable]
        pipe = subprocess.PIPE
        # Windows cannot delete a folder that is a process's working directory.
        folder = os.environ["TMPDIR"]
        self._process = subprocess.Popen(
            [*program, ENTRY], stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, cwd=folder
        )
        self._send(python_path, imports)

    def dismiss(self) -> None:
        self._process.kill()
        self._process.communicate()

    def begin(self, order: Order) -> None:
        """Returns once the script is about to run."""
        self._send(order, os.getcwd())
        said = []
        for line in self._process.stdout or ():
            if line.rstrip().endswith(READY):
                return
            said.append(line)
        raise OSError(b"".join(said[-5:]).decode(errors="replace"))

    def finish(self) -> int:
        """Passes on what it prints. Returns the exit status, or a signal's number below 0."""
        with self._process as process:
            while process.stdout and (chunk := process.stdout.read1(2**16)):  # type: ignore[attr-defined]
                os.write(1, chunk)
        return process.returncode

    def _send(self, *message: object) -> None:
        if self._process.stdin:
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()


def serve_one_script() -> None:
    """The life of a spare Blender. It ends unused when the worker does, and with that its standard input."""
    try:
        die_with_parent()
        sys.stdout = sys.stderr = open(1, "w", 1, "utf-8", "replace", closefd=False)  # noqa: SIM115
        scratch = os.getcwd()
        with open(os.dup(0), "rb") as orders:
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            folders, imports = pickle.load(orders)
            with importing_from(folders):
                import_modules(imports)
            order, folder = pickle.load(orders)
        os.chdir(folder)
        _serve(order, scratch)
        flush_output()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def _serve(order: Order, scratch: str) -> None:
    keep_saves_plain()
    take_attempts = install_guard(scratch, os.environ.get("GYMBAL_READABLE", "").split(os.pathsep))
    edit = Edit(order.job, blank_report(), scratch, order.use_gpu, contextlib.nullcontext)
    with order.caches.in_use() if order.caches else contextlib.nullcontext():
        if order.scene:
            open_file(order.scene)
        else:
            open_empty()
        edit.prepare_scene()
        flush_output()
        os.write(1, READY + b"\n")
        with importing_from(order.job.get("pythonPath", [])):
            carry_out(order, edit, take_attempts)

"""Starts Gymbal without a window, for as long as this Blender runs."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import bpy

UNKNOWN = "Gymbal is not running. Start it once yourself: after that, Match can."
LAST_WORDS = 300


class LaunchError(Exception):
    """Its message is for the user."""


class Launched:
    def __init__(self, home: str) -> None:
        """Every Gymbal writes its command into its folder when it starts."""
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        # A Gymbal for which no Blender was chosen then renders with this one, and so can read its files.
        path = os.pathsep.join(filter(None, [os.path.dirname(bpy.app.binary_path), os.environ.get("PATH")]))
        try:
            command = json.loads(Path(home, "launcher.json").read_text("utf-8"))["command"]
            self._process = subprocess.Popen(
                [*command, "serve", "--with-parent"],
                env={**os.environ, "GYMBAL_HOME": home, "ELECTRON_RUN_AS_NODE": "1", "PATH": path},
                cwd=home,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=self._errors,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, ValueError, KeyError, TypeError):
            self._errors.close()
            raise LaunchError(UNKNOWN) from None

    def why_ended(self) -> str | None:
        if self._process.poll() is None:
            return None
        self._errors.seek(0)
        words = self._errors.read().decode(errors="replace").strip()[-LAST_WORDS:]
        return f"Gymbal did not start. Start it yourself. {words}".strip()

    def stop(self) -> None:
        """It ends when its input closes, and leaves its runs ready to resume."""
        assert self._process.stdin
        self._process.stdin.close()
        self._errors.close()

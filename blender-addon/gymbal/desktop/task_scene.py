"""One task in a participant's Blender: its scene in a temporary file, the goal's pictures, and the edits."""

import base64
import contextlib
import os
import secrets
import tempfile
from pathlib import Path

import bpy
import bpy.utils.previews

from ..queries.blind import make_blind
from ..scene.copies import open_file
from ..scene.snapshot import take_snapshot
from ..script.run import run_script
from ..worker.messages import Message
from .edits_script import edits_script
from .scenes import can_read, frame_as_scored, prepare
from .viewport import in_window, look_through_camera

# On the scene, so that it is still known after Save As.
MARK = "gymbal_task"


class TaskSceneError(Exception):
    """Its message is for the participant."""


def check_versions(offer: Message) -> None:
    ours, theirs = bpy.app.version[:2], (offer["worker"]["major"], offer["worker"]["minor"])
    remedy = f"Use Blender {theirs[0]}.{theirs[1]}, or work in the app."
    if offer["version"] != 1:
        raise TaskSceneError("This add-on is too old. Install the one that comes with this Gymbal.")
    if not can_read(theirs, ours):
        raise TaskSceneError(f"This Blender is too new for the one that scores your work. {remedy}")
    if offer["scene"]["kind"] == "file" and not can_read(ours, theirs):
        raise TaskSceneError(f"This Blender is too old to open the task's scene. {remedy}")


class TaskScene:
    def __init__(self, offer: Message, payload: bytes, name: str) -> None:
        """Replaces whatever Blender has open."""
        self._offer = offer
        self._mark = secrets.token_hex(8)
        self._folder = tempfile.mkdtemp(prefix="gymbal-task-")
        self._path = os.path.join(self._folder, f"{name}.blend")
        # The files that this has written, with their times of change.
        self._written: dict[str, int] = {}
        self.goal = bpy.utils.previews.new()
        try:
            self._open(payload)
            self._start = take_snapshot(self._scene())
            self._edits: str = offer["edits"]
            self._run(self._edits)
            self._last = take_snapshot(self._scene())
        except Exception:
            self.close()
            raise

    def is_open(self) -> bool:
        return self._scene() is not None

    def show_goal(self, views: list[Message]) -> None:
        """In the panel, and ready to be laid over each camera's view."""
        for number, view in enumerate(views):
            path = os.path.join(self._folder, f"goal{number + 1}.png")
            with open(path, "wb") as file:
                file.write(base64.b64decode(view["picture"].partition(",")[2]))
            self._written[path] = os.stat(path).st_mtime_ns
            self.goal.load(view["camera"], path, "IMAGE")
            camera = bpy.data.objects[view["camera"]].data
            camera.background_images.clear()
            overlay = camera.background_images.new()
            overlay.image = bpy.data.images.load(path)
            overlay.display_depth, overlay.frame_method = "FRONT", "FIT"
            camera.show_background_images = False
        # Otherwise the first undo would take the pictures away.
        self._reopen()

    def script(self) -> str:
        """The whole script that leads to the scene as it is now."""
        offer, now = self._offer, take_snapshot(self._scene())
        if now != self._last:
            is_same = bpy.app.version[:2] == (offer["worker"]["major"], offer["worker"]["minor"])
            self._edits = edits_script(self._start, now, is_same, offer["cameraEditable"])
            self._last = now
        script: str = offer["base"] + self._edits
        if len(script) > offer["limit"]:
            raise TaskSceneError(
                f"These edits are too large to save ({len(script) / 1e6:.1f} MB, over the limit of "
                f"{offer['limit'] / 1e6:.0f}). Undo the last change to a big mesh or image."
            )
        return script

    def close(self) -> None:
        """Leaves what the participant has saved, in the temporary file or beside it."""
        bpy.utils.previews.remove(self.goal)
        for path, stamp in self._written.items():
            with contextlib.suppress(OSError):
                if os.stat(path).st_mtime_ns == stamp:
                    os.remove(path)
        with contextlib.suppress(OSError):
            os.rmdir(self._folder)

    def _scene(self) -> bpy.types.Scene | None:
        return next((scene for scene in bpy.data.scenes if scene.get(MARK) == self._mark), None)

    def _open(self, payload: bytes) -> None:
        offer = self._offer
        prepare(offer["scene"], payload, self._path)
        self._load()
        if offer["scene"]["kind"] == "builder":
            self._run(offer["base"])
        with in_window():
            make_blind(offer["cameras"])
            bpy.context.scene[MARK] = self._mark
            frame_as_scored(offer["scene"])
        self._reopen()
        look_through_camera()

    def _run(self, script: str) -> None:
        with in_window():
            failure = run_script(script, [] if self._offer["scene"]["legacyNames"] else None)
        if failure:
            raise TaskSceneError(f"Your saved script fails in this Blender: {failure['message']}")

    def _reopen(self) -> None:
        """Undo then goes back this far and no further."""
        with in_window():
            bpy.ops.wm.save_as_mainfile(filepath=self._path, copy=True, relative_remap=False)
        self._load()

    def _load(self) -> None:
        # Blender's backup of the file still has every camera.
        for backup in Path(self._folder).glob("*.blend[0-9]*"):
            backup.unlink()
        self._written[self._path] = os.stat(self._path).st_mtime_ns
        open_file(self._path)

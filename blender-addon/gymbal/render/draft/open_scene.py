"""Keeps a draft's scene open, so that the next draft pays only for the numbers that it changes."""

import contextlib
import os
import re
from collections.abc import Iterator
from typing import Any

import bpy

from ...scene.copies import SceneCopies, open_file, stamp
from ...scene.handlers import handling
from ...scene.paths import read_paths
from ...scene.rules import restore
from ...script.edit import Context, Edit
from ...worker.protocol import NOTHING_BESIDE, Job
from ..persistent_data import StableNoise, has_simulation, keep_render_data
from .replay.recording import Recording
from .replay.replaying import RecordedScene, Replay
from .replay.values import Unsure
from .residue import Undo, snapshot_modules, take_snapshot
from .simplify import simplify, skip_viewport_modifiers

# A draft reopens the scene if one of these differs from the last draft's.
SET_UP = ("scene", "settings", "aspect", "rules", "legacyNames", "pythonPath", "beside")
# These would tell a proxy from Blender's own object, or be handed Blender's own.
NEEDS_REAL_OBJECTS = re.compile(r"bmesh|bvhtree|handlers|\btype\(")
MOST_REPLAYS = 4
NUMBER = re.compile(r"-?\d[\d.]*(e-?\d+)?")


class OpenScene:
    def __init__(self, copies: SceneCopies) -> None:
        self._copies = copies
        self._recorded: RecordedScene | None = None
        self._set_up: list[Any] = []
        self._stamps: dict[str, Any] = {}
        # Hashes of scripts, without their numbers, that ran only without proxies.
        self._unrecordable: set[int] = set()
        # The hash, without its numbers, of the script that was recorded.
        self._shape = 0
        self._undo_patches: Undo | None = None
        self.noise = StableNoise()

    def keep_for(self, job: Job) -> bool:
        """Whether the job can go on from the open scene. Otherwise that scene is forgotten."""
        is_usable = (
            self._recorded is not None
            and job["kind"] == "draft"
            and job["scene"] is not None
            and self._set_up == [job.get(name) for name in SET_UP]
            and self._copies.intact_copy(job["scene"]) == bpy.data.filepath
            and all(stamp(path) == known for path, known in self._stamps.items())
        )
        if not is_usable:
            self._recorded = None
        return is_usable

    def left_residue(self) -> bool:
        """Whether replays have patched a module. They are checked together, before another kind of job."""
        undo, self._undo_patches = self._undo_patches, None
        return undo is not None and undo()[1]

    def apply(self, edit: Edit) -> None:
        """Leaves the scene as the script would leave the untouched one. Call `keep_for` first."""
        path, recorded, self._recorded = bpy.data.filepath, self._recorded, None
        code = "\n".join([edit.job["script"], *edit.modules.values()])
        shape = hash(NUMBER.sub("", code))
        is_repeat = shape == self._shape
        if recorded and is_repeat:
            self._undo_patches = self._undo_patches or snapshot_modules()
        if recorded and _replay(edit, recorded, is_repeat):
            self._recorded = recorded
            return
        if recorded:
            del recorded
            open_file(path)
        self._shape, self.noise = shape, StableNoise()
        if shape in self._unrecordable or _has_moving_stage(edit.job) or NEEDS_REAL_OBJECTS.search(code):
            _apply(edit)
        elif not self._record(edit):
            open_file(path)
            _apply(edit)
            if edit.report["error"] is None:
                self._unrecordable.add(shape)
        if settings := edit.job.get("settings"):
            simplify(settings)
        keep_render_data()

    def _record(self, edit: Edit) -> bool:
        recording = Recording()
        _apply(edit, recording.running())
        # The proxies may be what made it fail.
        if recording.is_unsure or edit.report["error"]:
            return False
        if not has_simulation():
            skip_viewport_modifiers()
            self._recorded = RecordedScene(recording)
            self._set_up = [edit.job.get(name) for name in SET_UP]
            self._stamps = {path: stamp(path) for path in _files_read(edit.job)}
        return True


def _has_moving_stage(job: Job) -> bool:
    """A replay would leave such a stage where the recorded script put it."""
    stage = job["rules"].get("stage") if "rules" in job else None
    return stage is not None and stage["protocol"] != "studio"


def _apply(edit: Edit, *contexts: Context) -> None:
    """In the untouched scene."""
    edit.prepare_scene()
    edit.import_ahead()
    edit.apply(_watching(edit, with_modules=True), *contexts)
    if edit.report["error"] is None:
        restore(edit.job.get("rules"), edit.quality, edit.report, for_render=True)


@contextlib.contextmanager
def _watching(edit: Edit, with_modules: bool) -> Iterator[None]:
    undo_patches = take_snapshot(edit.scratch, with_modules)
    yield
    edit.report["spent"] = undo_patches()[1] or edit.report["spent"]


def _replay(edit: Edit, recorded: RecordedScene, is_repeat: bool) -> bool:
    with contextlib.suppress(Unsure):
        return any(recorded.follow(_run_against(recorded, edit, is_repeat)) for _ in range(MOST_REPLAYS))
    return False


def _run_against(recorded: RecordedScene, edit: Edit, is_repeat: bool) -> Replay:
    replay, updates = Replay(recorded.recording), []
    bpy.context.view_layer.update()
    # A library that got hold of Blender's own objects earlier could change the scene past the proxies.
    with handling(lambda: updates.append(True), "depsgraph_update_post"):
        # A repeat has the imports of the script before it, and `left_residue` watches its modules.
        if not is_repeat:
            edit.import_ahead()
        edit.run_script(_watching(edit, with_modules=not is_repeat), replay.running())
        bpy.context.view_layer.update()
    if replay.is_unsure or updates or edit.report["error"]:
        raise Unsure
    return replay


def _files_read(job: Job) -> list[str]:
    """The user's files. Those beside the open file are copies that each job makes anew."""
    own = os.path.dirname(bpy.data.filepath)
    paths = [
        path for held in read_paths() for path in held.files(held.absolute()).existing() or [held.absolute()]
    ]
    beside = (job.get("beside") or NOTHING_BESIDE)["files"]
    return [*(path for path in paths if not path.startswith(own)), *beside.values()]

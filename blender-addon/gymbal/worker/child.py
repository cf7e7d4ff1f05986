"""What a script's own process does: it runs the script, and leaves its scene and a report in files."""

import contextlib
import faulthandler
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..scene.handover import noting_frames, save_edited
from ..scene.private_caches import PrivateCaches
from ..script.edit import Edit
from ..script.run import Executor
from .jobs import JOBS
from .messages import to_json
from .protocol import Job
from .session import Session

# In the order's folder. `STACK` holds the Python stack after a timeout or a crash.
REPORT, BLEND, STACK = "report.json", "scene.blend", "stack.txt"


class Order(NamedTuple):
    job: Job
    folder: str
    # Where to save the scene for the renderer. None asks for the whole job.
    edited: str | None
    # The fields below are for a spare Blender. A fork inherits them.
    scene: str
    caches: PrivateCaches | None
    use_gpu: bool


def carry_out(order: Order, edit: Edit, take_attempts: Callable[[], list[str]]) -> None:
    """The scene is open and prepared."""
    stack = open(Path(order.folder, STACK), "wb")  # noqa: SIM115
    faulthandler.enable(stack, all_threads=False)

    @contextlib.contextmanager
    def timed() -> Iterator[None]:
        # This watchdog is a thread in C, so it also ends a script that is stuck inside Blender.
        faulthandler.dump_traceback_later(order.job["scriptSeconds"], file=stack, exit=True)
        yield
        faulthandler.cancel_dump_traceback_later()

    def apply(execute: Executor | None) -> None:
        edit.import_ahead()
        with noting_frames() if order.edited else contextlib.nullcontext():
            edit.apply(execute=execute)

    def hand_over(session: Session) -> None:
        session.run_script()
        save_edited(str(order.edited))

    def keep(_: object, payload: bytes) -> None:
        Path(order.folder, BLEND).write_bytes(payload)

    edit.timed = timed
    Session(edit, apply, keep).perform(hand_over if order.edited else JOBS[order.job["kind"]][0])
    edit.report["blocked"] = take_attempts()
    Path(order.folder, REPORT).write_text(to_json(edit.report), encoding="utf-8")

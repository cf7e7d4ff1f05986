"""Forks the worker for a script, and watches what the script's process may do to it."""

import contextlib
import ctypes
import os
import select
import signal
import stat
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from ..worker.output import flush_output

PR_SET_PDEATHSIG = 1
PR_SET_DUMPABLE = 4
PR_SET_CHILD_SUBREAPER = 36
# A fork that uses no CPU for this long may be waiting for a thread that only its parent has.
STALL_SECONDS = 3.0
SETTLE_SECONDS = 2.0
HIGHEST_DESCRIPTOR = 255
CAN_FORK = sys.platform == "linux" and os.environ.get("GYMBAL_FORK") != "off"


def die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def guard_against_children() -> None:
    """Stops children from reading or writing this process's memory, and adopts their orphaned processes."""
    if sys.platform == "linux":
        prctl = ctypes.CDLL(None).prctl
        prctl(PR_SET_DUMPABLE, 0)
        prctl(PR_SET_CHILD_SUBREAPER, 1)


def has_descendants() -> bool:
    if sys.platform != "linux":
        return False
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return False
    return True


class ExposedState:
    """What a child can change of this process: its files, its limits and its share of the cores."""

    def __init__(self, scratch: str) -> None:
        below = (
            os.path.join(at, name) for at, folders, files in os.walk(scratch) for name in folders + files
        )
        self.files = {path: _stamp(path) for path in (scratch, *below)}
        self._process: list[Any] = []
        if sys.platform == "linux":
            limits, priority = Path("/proc/self/limits").read_text(), os.getpriority(os.PRIO_PROCESS, 0)
            self._process = [limits, priority, os.sched_getaffinity(0), os.sched_getscheduler(0)]

    def is_kept_in(self, later: "ExposedState") -> bool:
        """New files do not count, since they can be deleted."""
        return self._process == later._process and self.files.items() <= later.files.items()


def _stamp(path: str) -> tuple[int, ...]:
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return ()
    return (status.st_mode,) if stat.S_ISDIR(status.st_mode) else (status.st_ctime_ns, status.st_mtime_ns)


def run_forked(work: Callable[[], None]) -> int | None:
    """Returns the exit status, or a signal's number below 0. None if it cannot fork, or the fork stalls."""
    if not CAN_FORK or not _threads_settle():
        return None
    flush_output()
    source, sink = os.pipe()
    parent, pid = os.getpid(), os.fork()
    if pid == 0:
        _be_child(work, sink, parent)
    os.close(sink)
    try:
        return _follow(pid, source)
    finally:
        os.close(source)


def _threads_settle() -> bool:
    """Waits until the other threads sleep. A lock that one of them held would stay locked in the fork."""
    own, deadline = str(threading.get_native_id()), time.monotonic() + SETTLE_SECONDS
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            others = (name for name in os.listdir("/proc/self/task") if name != own)
            if all(_status(f"self/task/{name}")[0] == "S" for name in others):
                return True
        time.sleep(0.0005)
    return False


def _status(process: str) -> list[str]:
    """The fields of proc(5)'s `stat`, from the state on."""
    return Path("/proc", process, "stat").read_text(errors="replace").rpartition(")")[2].split()


def _be_child(work: Callable[[], None], output: int, parent: int) -> NoReturn:
    try:
        die_with_parent()
        if os.getppid() != parent:
            os._exit(1)
        os.dup2(output, 1)
        os.dup2(output, 2)
        # It must not speak to the bridge in the worker's name.
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in range(3, HIGHEST_DESCRIPTOR + 1):
            with contextlib.suppress(OSError):
                if stat.S_IFMT(os.fstat(descriptor).st_mode) in (stat.S_IFSOCK, stat.S_IFIFO):
                    os.dup2(nowhere, descriptor)
        work()
        flush_output()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def _follow(pid: int, output: int) -> int | None:
    """Passes on what the child prints, until it ends or stalls."""
    ticks, active_at = [""], time.monotonic()
    while True:
        ended, status = os.waitpid(pid, os.WNOHANG)
        if select.select([output], [], [], 0 if ended else 0.1)[0]:
            chunk = os.read(output, 2**20)
            os.write(1, chunk)
            if not (chunk or ended):
                time.sleep(0.0005)
        if ended:
            return os.waitstatus_to_exitcode(status)
        state, *fields = _status(str(pid))
        if state != "S" or fields[10:12] != ticks:
            ticks, active_at = fields[10:12], time.monotonic()
        elif time.monotonic() - active_at > STALL_SECONDS:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
            return None

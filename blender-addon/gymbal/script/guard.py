"""Refuses and records what a script has no business doing. It works on every system, from inside Python.

It stops accidents and plain attempts. Only the operating system's sandbox stops a script that goes around it.
"""

import os
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

from ..render.kernel_cache import kernel_folder

ADDON_FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
SCRIPT = "<script>"
SYSTEM_FOLDERS = ("/usr/lib", "/usr/share", "/etc", "/sys", "/proc/self", "/proc/cpuinfo", "/proc/meminfo")
WRITE_FLAGS = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
READS = ("os.listdir", "os.scandir")
WRITES = (
    "os.remove",
    "os.mkdir",
    "os.rmdir",
    "os.chmod",
    "os.chown",
    "os.truncate",
    "os.utime",
    "shutil.rmtree",
)
MOVES = ("os.rename", "os.link", "os.symlink")
FORBIDDEN = {
    **dict.fromkeys(
        ("socket.connect", "socket.bind", "socket.sendto", "socket.getaddrinfo"), "use the network"
    ),
    **dict.fromkeys(("subprocess.Popen", "os.system", "os.exec", "os.fork", "os.forkpty"), "start a program"),
    **dict.fromkeys(("os.posix_spawn", "os.spawn", "os.startfile"), "start a program"),
    **dict.fromkeys(("os.kill", "os.killpg"), "signal a process"),
    **dict.fromkeys(("sys.addaudithook", "sys.settrace", "sys.setprofile"), "hook into the interpreter"),
    **dict.fromkeys(("gc.get_objects", "gc.get_referrers"), "search the interpreter's memory"),
    "ctypes.dlopen": "load native code",
}
WATCHED = frozenset(("open", "object.__setattr__", *READS, *WRITES, *MOVES, *FORBIDDEN))
KEPT_ATTEMPTS = 20


def install_guard(scratch: str, readable: list[str]) -> Callable[[], list[str]]:
    """Returns the function that takes the attempts since its last call."""
    attempts: list[str] = []
    own_code = ADDON_FOLDER

    def offence(event: str, args: tuple[Any, ...]) -> str | None:
        if event in FORBIDDEN:
            return FORBIDDEN[event]
        if event == "object.__setattr__":
            is_ours = getattr(getattr(args[0], "__code__", None), "co_filename", "").startswith(own_code)
            return "change the add-on's code" if is_ours else None
        writes = event in WRITES or event in MOVES or (event == "open" and bool(args[2] & WRITE_FLAGS))
        shown = [scratch, os.devnull, *readable, *SYSTEM_FOLDERS, sys.prefix, *library_path]
        for path in args[: 2 if event in MOVES else 1]:
            if isinstance(path, int | None):
                continue
            name = os.fsdecode(path)
            if not (is_writable(name, scratch) if writes else is_inside(name, shown)):
                return f"{'write' if writes else 'read'} {name}"
        return None

    def audit(event: str, args: tuple[Any, ...]) -> None:
        if event not in WATCHED:
            return
        asker = _asker(sys._getframe(1), scratch)
        if asker is None:
            # The script could add any folder to sys.path, so only what the add-on left there counts.
            library_path[:] = sys.path
        elif what := offence(event, args):
            # Libraries probe the system while they load, so only the script's own attempts are recorded.
            if asker == "script" and what not in attempts and len(attempts) < KEPT_ATTEMPTS:
                attempts.append(what)
            if asker == "script" or event not in FORBIDDEN:
                raise PermissionError(f"Gymbal does not let a script {what}.")

    def take() -> list[str]:
        taken, attempts[:] = list(attempts), []
        return taken

    library_path = list(sys.path)
    sys.addaudithook(audit)
    return take


def _asker(frame: FrameType | None, scratch: str) -> str | None:
    """Who acts: the script, an import that it started, or None for Gymbal's own code."""
    importing = is_own_module = False
    while frame is not None:
        if frame.f_code.co_filename == SCRIPT:
            return "import" if importing else "script"
        # A module from beside the script counts as the script, not as a library that is loading.
        is_own_module = is_own_module or frame.f_code.co_filename.startswith(scratch)
        importing = importing or (not is_own_module and "importlib._bootstrap" in frame.f_code.co_filename)
        frame = frame.f_back
    return None


def is_writable(path: str, scratch: str) -> bool:
    """The kernel cache is not writable, because the worker's next script would be rendered with it."""
    return is_inside(path, [scratch, os.devnull]) and not is_inside(path, [kernel_folder(scratch)])


def is_inside(path: str, folders: list[str]) -> bool:
    real = os.path.normcase(os.path.realpath(path))
    roots = (os.path.normcase(os.path.realpath(folder)) for folder in folders if folder)
    return any(real == root or real.startswith(root.rstrip(os.sep) + os.sep) for root in roots)

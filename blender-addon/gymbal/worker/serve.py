"""A headless Blender's life: connect, say hello, and run jobs until the bridge goes."""

import contextlib
import os
import signal
import sys
import threading
import time
import traceback
from typing import cast

import bpy

from ..render.devices import choose_device
from ..render.kernel_cache import prepare_kernel_cache
from ..script.guard import install_guard
from ..script.processes import die_with_parent
from . import messages
from .output import flush_output
from .protocol import Job
from .runner import JobRunner
from .websocket import WebSocket
from .windows_job import end_with_parent

LARGEST_FILE_BYTES = 16 * 2**30


def serve() -> None:
    try:
        _die_with_bridge()
        _serve_jobs()
    except ConnectionError as error:
        print(error, flush=True)
    except BaseException:
        traceback.print_exc()
    finally:
        # bpy can hang in the interpreter's ordinary exit, and the prints above raise once the bridge is gone.
        os._exit(1)


def _serve_jobs() -> None:
    if pipe := os.environ.pop("GYMBAL_OUTPUT_PIPE", None):
        with open(pipe, "r+b", 0) as stream:
            os.dup2(stream.fileno(), 1)
    # One stream keeps prints and errors in order. A script that closes it cannot close the copy.
    os.dup2(1, 2)
    output = os.dup(1)
    sys.stdout = sys.stderr = open(1, "w", 1, "utf-8", "replace", closefd=False)  # noqa: SIM115
    connection = WebSocket(os.environ.pop("GYMBAL_URL"), os.environ.pop("GYMBAL_TOKEN"))
    prepare_kernel_cache(os.getcwd())
    device = choose_device()
    _limit_resources(use_gpu=device != "CPU")
    take_attempts = install_guard(os.getcwd(), os.environ.get("GYMBAL_READABLE", "").split(os.pathsep))
    runner = JobRunner(connection, os.getcwd(), device != "CPU", take_attempts)
    version = ".".join(map(str, bpy.app.version))
    messages.send(connection, {"type": "hello", "role": "worker", "blender": version, "device": device})
    while True:
        job, _ = messages.receive(connection)
        began = time.process_time()
        report = runner.run(cast(Job, job))
        result = {**report, "cpuMs": (time.process_time() - began) * 1000}
        flush_output()
        os.write(output, f"\ngymbal-end-of-job {job['id']}\n".encode())
        messages.send(connection, {"type": "result", "id": job["id"], **result})
        if not report["spent"]:
            runner.prepare_next()


def _limit_resources(use_gpu: bool) -> None:
    if sys.platform == "win32":
        return
    import resource

    limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_FSIZE: LARGEST_FILE_BYTES}
    # GPU drivers map far more than they use, and macOS does not count mapped memory.
    if sys.platform == "linux" and not use_gpu:
        limits[resource.RLIMIT_DATA] = int(os.environ["GYMBAL_MEMORY_MB"]) * 2**20
    for kind, limit in limits.items():
        # A stricter limit, as on a cluster, stays.
        with contextlib.suppress(ValueError):
            resource.setrlimit(kind, (limit, limit))


def _die_with_bridge() -> None:
    """Holds even if the bridge is killed outright while a script loops for ever."""
    die_with_parent()
    # On Windows, a blocked read would stall the loading of DLLs.
    if sys.platform == "win32":
        end_with_parent()
    else:
        lifeline = os.dup(0)

        def watch() -> None:
            os.read(lifeline, 1)
            os.killpg(0, signal.SIGKILL)

        threading.Thread(target=watch, daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

"""What a worker prints, from Python and from Blender's own code."""

import contextlib
import ctypes
import os
import sys
from collections.abc import Iterator

STREAMS = (1, 2)


def flush_output() -> None:
    with contextlib.suppress(Exception):
        sys.stdout.flush()
    if sys.platform != "win32":
        ctypes.CDLL(None).fflush(None)


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    flush_output()
    kept = {stream: os.dup(stream) for stream in STREAMS}
    with open(os.devnull, "wb") as nowhere:
        for stream in STREAMS:
            os.dup2(nowhere.fileno(), stream)
    try:
        yield
    finally:
        flush_output()
        for stream, duplicate in kept.items():
            os.dup2(duplicate, stream)
            os.close(duplicate)

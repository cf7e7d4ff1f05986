"""Windows has no process groups. Node ends its own children, but not a launcher's, nor a worker's."""

import ctypes
import os
import struct
import sys
from ctypes import byref, c_void_p

SYNCHRONIZE = 0x100000
INFINITE = -1
WT_EXECUTEONLYONCE = 8
JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000
# JOBOBJECT_EXTENDED_LIMIT_INFORMATION of 64-bit Windows, with only LimitFlags set.
KILL_ON_CLOSE = struct.pack("16xI124x", JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE)


def end_with_parent() -> None:
    """This process ends when its parent does, and those that it starts end with it."""
    if sys.platform != "win32":
        return
    kernel = ctypes.WinDLL("kernel32")
    kernel.OpenProcess.restype = kernel.CreateJobObjectW.restype = c_void_p
    this_process = c_void_p(-1)
    job = c_void_p(kernel.CreateJobObjectW(None, None))
    kernel.SetInformationJobObject(
        job, JOB_OBJECT_EXTENDED_LIMIT_INFORMATION, KILL_ON_CLOSE, len(KILL_ON_CLOSE)
    )
    kernel.AssignProcessToJobObject(job, this_process)
    if parent := kernel.OpenProcess(SYNCHRONIZE, False, os.getppid()):
        # Windows calls TerminateProcess itself, so a script that holds the interpreter cannot delay it.
        kernel.RegisterWaitForSingleObject(
            byref(c_void_p()),
            c_void_p(parent),
            kernel.TerminateProcess,
            this_process,
            INFINITE,
            WT_EXECUTEONLYONCE,
        )

"""Where Cycles and the GPU drivers keep compiled kernels.

Only the worker that tries the GPU, and runs no script but Gymbal's, writes the lasting cache. Every other one
starts from a copy, so nothing that a script does to it reaches another worker.
"""

import contextlib
import os
import shutil
import sys

DRIVER_VARIABLES = {
    "CUDA_CACHE_PATH": "cuda",
    "OPTIX_CACHE_PATH": "optix",
    "SYCL_CACHE_DIR": "sycl",
    "NEO_CACHE_DIR": "neo",
}


def kernel_folder(scratch: str) -> str:
    return os.path.join(scratch, "cache", "cycles")


def prepare_kernel_cache(scratch: str) -> None:
    """Call it before any device is listed: a driver reads its variable when it is loaded."""
    lasting, is_writer = os.environ.pop("GYMBAL_KERNELS"), os.environ.pop("GYMBAL_KERNELS_WRITER", "")
    # There the drivers' own caches, in the user's profile, outlive a worker already.
    if sys.platform == "win32":
        return
    own = kernel_folder(scratch)
    os.mkdir(os.path.dirname(own))
    if is_writer:
        os.symlink(lasting, own)
    elif os.environ.get("GYMBAL_DEVICE", "").upper() != "CPU":
        # Another Gymbal may be writing it. What is missing gets compiled.
        with contextlib.suppress(OSError):
            shutil.copytree(lasting, own)
    os.environ["XDG_CACHE_HOME"] = os.path.dirname(own)
    for variable, name in DRIVER_VARIABLES.items():
        os.environ[variable] = os.path.join(own, name)
        os.makedirs(os.environ[variable], exist_ok=True)

"""Packages that only some jobs may import."""

import contextlib
import glob
import importlib
import importlib.metadata
import json
import os
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from types import ModuleType

import numpy

from ..worker.messages import Message

_set_aside: dict[tuple[str, ...], dict[str, ModuleType]] = {}


@contextlib.contextmanager
def importing_from(folders: list[str]) -> Iterator[None]:
    """What comes from `folders` stays loaded for the next job that names them, and hidden from others."""
    # Matplotlib and fontconfig keep caches, and a sandboxed worker has no home to keep them in.
    os.environ.setdefault("XDG_CACHE_HOME", tempfile.gettempdir())
    search_path = list(sys.path)
    sys.path[:0] = folders
    sys.modules.update(_set_aside.pop(tuple(folders), {}))
    try:
        yield
    finally:
        if folders:
            _set_aside[tuple(folders)] = unload_from(folders, set(sys.modules))
        sys.path[:] = search_path


def unload_from(folders: list[str], modules: set[str]) -> dict[str, ModuleType]:
    """Takes those of `modules` that come from `folders` out of `sys.modules`, and returns them."""
    inside = tuple(os.path.join(folder, "") for folder in folders)
    return _unload({name for name in modules if "." not in name and _location(name).startswith(inside)})


def _location(name: str) -> str:
    spec = getattr(sys.modules[name], "__spec__", None)
    return str(spec and (spec.origin or next(iter(spec.submodule_search_locations or []), "")))


def _unload(packages: set[str]) -> dict[str, ModuleType]:
    names = [name for name in sys.modules if name.partition(".")[0] in packages] if packages else []
    return {name: sys.modules.pop(name) for name in names}


def probe() -> Message:
    """What an installer must know of this Python, and the Infinigen that it has, if that is usable."""
    bundled = os.path.join(glob.escape(sysconfig.get_path("stdlib")), "ensurepip", "_bundled", "pip-*.whl")
    python = {
        "executable": sys.executable,
        "tag": f"{sys.implementation.cache_tag}-{sysconfig.get_platform()}",
        "numpy": ".".join(numpy.__version__.split(".")[:2]),
        "pipWheel": next(iter(glob.glob(bundled)), None),
    }
    return {"python": python, "infinigen": _own_infinigen(), "checkout": _editable_checkout()}


def _own_infinigen() -> str | None:
    try:
        importlib.import_module("infinigen.core.surface")
        if hasattr(importlib.import_module("infinigen.core.util.color"), "color_category"):
            package = sys.modules["infinigen"]
            return f"{getattr(package, '__version__', '')} {package.__file__}"
    except Exception as error:
        print(f"No usable Infinigen: {error}")
    _unload({"infinigen"})
    return None


def _editable_checkout() -> str | None:
    """The URL of the folder that `pip install -e` was run in, which a sandbox hides until it is named."""
    try:
        origin = json.loads(importlib.metadata.distribution("infinigen").read_text("direct_url.json") or "{}")
    except importlib.metadata.PackageNotFoundError:
        return None
    return origin["url"] if origin.get("dir_info", {}).get("editable") else None

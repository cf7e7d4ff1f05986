"""The modules and files that lie beside a task's start script."""

import base64
import contextlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ..worker.protocol import NOTHING_BESIDE, Job
from .packages import unload_from
from .run import script_path


@contextlib.contextmanager
def files_beside(job: Job) -> Iterator[None]:
    """Puts copies where `//`, `__file__` and the working directory lead, for one job."""
    beside, own = job.get("beside") or NOTHING_BESIDE, script_path()
    texts = {
        **beside["modules"],
        **({own.name: job["script"]} if "__file__" in job["script"] else {}),
    }
    copies, packed = beside["files"], beside.get("packed", {})
    taken = {*os.listdir(own.parent), os.pardir}
    added = set()
    try:
        for name in {**copies, **packed, **texts}:
            target = Path(os.path.normpath(own.parent / name))
            top = os.path.relpath(target, own.parent).split(os.sep)[0]
            if top in taken:
                continue
            added.add(own.parent / top)
            target.parent.mkdir(parents=True, exist_ok=True)
            if name in texts:
                target.write_text(texts[name], encoding="utf-8", errors="replace")
            elif name in packed:
                target.write_bytes(base64.b64decode(packed[name]))
            else:
                shutil.copyfile(copies[name], target)
        yield
    finally:
        for path in added:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)


@contextlib.contextmanager
def importing_beside(folder: str) -> Iterator[None]:
    """As Python does for a script's own folder. The modules are read afresh for the next script."""
    wrote_no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    loaded, searched = set(sys.modules), set(sys.path)
    sys.path.insert(0, folder)

    def is_below(path: str) -> bool:
        return f"{os.path.normpath(path)}{os.sep}".startswith(folder + os.sep)

    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_no_bytecode
        unload_from([folder], set(sys.modules) - loaded)
        # Scripts add their own folder again, and folders below it.
        sys.path[:] = [path for path in sys.path if path in searched or not is_below(path)]
        for path in [path for path in sys.path_importer_cache if is_below(path)]:
            del sys.path_importer_cache[path]

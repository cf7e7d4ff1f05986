"""Runs a custom system written for BlenderGym's own code, unchanged.

    gymbal run lighting1 --system "python examples/reference_system.py path/to/inference.py"

The file must define VLMSystem_run. If that renders for itself, add its render script and Blender as two
more arguments.
"""

import json
import os
import runpy
import sys
from pathlib import Path
from typing import Any


def request(**message: str) -> Any:
    # The leading line end keeps the request apart from anything that the system printed.
    print("\n" + json.dumps(message), flush=True)
    return json.loads(sys.stdin.readline())


def main(system_file: str, render_script: str | None = None, blender: str | None = None) -> None:
    folder = Path(os.environ["GYMBAL_TASK_DIR"])
    task = json.loads((folder / "task.json").read_text(encoding="utf-8"))
    sys.path.insert(0, str(Path(system_file).resolve().parent))
    system = runpy.run_path(system_file)["VLMSystem_run"]
    inputs = [
        str(folder / name) for name in ("blender_file.blend", "start.py", "renders/start", "renders/goal")
    ]
    proposals, _, selected, _ = system(*inputs, render_script, task["id"], task["family"], blender)

    ids = {}
    for path in [*(proposals or []), selected]:
        if path and str(path) not in ids:
            ids[str(path)] = request(action="try", script=Path(path).read_text(encoding="utf-8"))["id"]
    if selected:
        request(action="select", id=ids[str(selected)])


if __name__ == "__main__":
    main(*sys.argv[1:])

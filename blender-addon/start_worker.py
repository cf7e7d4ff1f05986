"""Entry point of a headless worker, for `blender -b --python` and for a Python that has bpy."""

import os
import sys

sys.dont_write_bytecode = True
sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))

from gymbal.worker.serve import serve  # noqa: E402

serve()

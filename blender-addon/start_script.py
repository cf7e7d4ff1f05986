"""Entry point of a Blender that runs one script for a worker, where the worker cannot fork."""

import os
import sys

sys.dont_write_bytecode = True
sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))

from gymbal.worker.spare import serve_one_script  # noqa: E402

serve_one_script()

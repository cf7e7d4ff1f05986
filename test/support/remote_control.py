"""Lets a test act in a Blender with a window: each line of input is Python, run on the main thread."""

import json
import os
import queue
import sys
import threading
import traceback

import bpy

requests: queue.SimpleQueue[str] = queue.SimpleQueue()


def read() -> None:
    for line in sys.stdin:
        requests.put(json.loads(line))
    os._exit(0)


def answer() -> float:
    while not requests.empty():
        scope = {"bpy": bpy}
        try:
            with bpy.context.temp_override(window=bpy.context.window_manager.windows[0]):
                exec(requests.get(), scope)
            reply = json.dumps({"result": scope.get("result")})
        except Exception:
            reply = json.dumps({"error": traceback.format_exc()})
        os.write(1, f"\nreply {reply}\n".encode())
    return 0.02


bpy.context.preferences.view.show_splash = False
threading.Thread(target=read, daemon=True).start()
bpy.app.timers.register(answer, persistent=True)

"""Reads the report of a script's process. The script may have written it, so nothing in it is trusted."""

import json
import signal
from pathlib import Path
from typing import Any

from ..worker.messages import Message
from .child import NOTES, REPORT

KINDS = ("syntax", "api", "exception", "exit")
LARGEST_BYTES = 64 * 2**20
LONGEST_TEXT = 20_000
MOST_NOTES = 200


def failure(kind: str, message: str) -> Message:
    return {"kind": kind, "message": message, "line": None}


def read_report(folder: str, status: int) -> Message:
    """Fields of the job's result, from how the process ended and what it left."""
    if status != 0:
        cause = {-each.value: each.name for each in signal.Signals}.get(status, f"exit status {status}")
        return {"error": failure("crash", f"Blender crashed ({cause}).")}
    path = Path(folder, REPORT)
    try:
        if not path.is_file() or path.stat().st_size > LARGEST_BYTES:
            raise ValueError(path)
        report = json.loads(path.read_bytes())
        return {
            "error": None if report["error"] is None else _read_failure(report["error"]),
            "value": json.loads(json.dumps(report.get("value"), allow_nan=False)),
            **{name: [_text(note) for note in report[name][:MOST_NOTES]] for name in NOTES},
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return {"error": failure("exit", "The script quit Blender.")}


def _read_failure(error: Message) -> Message:
    line = error.get("line")
    return {
        "kind": error["kind"] if error["kind"] in KINDS else "exception",
        "message": _text(error["message"]),
        "line": line if type(line) is int and 0 <= line < 2**31 else None,
        **{name: _text(error[name]) for name in ("traceback", "hint") if name in error},
    }


def _text(value: Any) -> str:
    return str(value)[:LONGEST_TEXT]

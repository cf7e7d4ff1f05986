"""Reads the report of a script's process. The script may have written it, so nothing in it is trusted."""

import json
import re
import signal
from pathlib import Path
from typing import Any

from ..script.guard import SCRIPT
from ..script.run import without_garbage_collection
from .child import REPORT, STACK
from .messages import Message
from .protocol import Failure, FailureKind, Report

KINDS = ("syntax", "api", "exception", "exit")
NOTES = ("translated", "restored", "warnings", "blocked")
LARGEST_BYTES = 256 * 2**20
LONGEST_TEXT = 20_000
MOST_NOTES = 200


def failure(kind: FailureKind, message: str, line: int | None = None) -> Failure:
    return {"kind": kind, "message": message, "line": line}


@without_garbage_collection()
def read_report(report: Report, folder: str, status: int, seconds: float) -> None:
    """Fills in `report`, from how the process ended and what it left."""
    if status != 0:
        report["error"] = _describe_end(_read(Path(folder, STACK)).decode(errors="replace"), status, seconds)
        return
    try:
        left = json.loads(_read(Path(folder, REPORT)))
        report["error"] = None if left["error"] is None else _read_failure(left["error"])
        report["value"] = left["value"]
        for name in NOTES:
            report[name] = [_text(note) for note in left[name][:MOST_NOTES]]  # type: ignore[literal-required]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        report["error"] = failure("exit", "The script quit Blender.")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.is_file() and path.stat().st_size <= LARGEST_BYTES else b""
    except OSError:
        return b""


def _describe_end(stack: str, status: int, seconds: float) -> Failure:
    """`stack` is what `faulthandler` wrote, with the innermost call first."""
    found = re.search(rf'File "{SCRIPT}", line (\d{{1,9}})\b', stack)
    line = int(found[1]) if found else None
    if stack.startswith("Timeout"):
        where = f" on line {line}" if line else ""
        message = f"The script took more than {seconds:g} s and was stopped{where}."
        return failure("timeout", f"{message} If it is only slow, raise --timeout.", line)
    cause = {-each.value: each.name for each in signal.Signals}.get(status, f"exit status {status}")
    return failure("crash", f"Blender crashed ({cause}).", line)


def _read_failure(error: Message) -> Failure:
    line = error.get("line")
    kind: FailureKind = error["kind"] if error["kind"] in KINDS else "exception"
    found = failure(kind, _text(error["message"]), line if type(line) is int and 0 <= line < 2**31 else None)
    if "traceback" in error:
        found["traceback"] = _text(error["traceback"])
    if "hint" in error:
        found["hint"] = _text(error["hint"])
    return found


def _text(value: Any) -> str:
    return str(value)[:LONGEST_TEXT]

"""Where a bridge listens: from the files that running bridges write, or from a pasted link."""

import contextlib
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qs, urlsplit


@dataclass(frozen=True)
class Address:
    port: int
    token: str = field(repr=False)
    path: str = "/api/blender"


def default_home() -> str:
    return os.environ.get("GYMBAL_HOME") or str(Path.home() / ".gymbal")


def announced_in(home: str) -> list[Address]:
    """Newest first."""
    found = []
    for path in Path(home, "bridges").glob("*.json"):
        # A bridge may remove its file at any moment.
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads(path.read_text("utf-8"))
            found.append((path.stat().st_mtime, Address(int(record["port"]), str(record["token"]))))
    return [address for _, address in sorted(found, key=lambda pair: -pair[0])]


def parse_link(text: str) -> Address:
    """Takes the link, or the whole line that `gymbal` printed. The ValueError is for the user to read."""
    found = re.search(r"http://[^\s\"']+", text)
    link = urlsplit(found[0] if found else "")
    token = parse_qs(link.query).get("token", [""])[0]
    if not re.fullmatch(r"[\w-]+", token, re.ASCII):
        raise ValueError("Copy the link that gymbal printed, with its ?token=, and try again.")
    if link.hostname not in ("127.0.0.1", "localhost"):
        raise ValueError("Gymbal answers only at localhost. From afar, open an SSH tunnel and use that.")
    return Address(link.port or 80, token)

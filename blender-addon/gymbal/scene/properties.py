"""Reads and sets Blender's properties by dotted path."""

from collections.abc import Iterable
from typing import Any


def _read(owner: Any, path: str) -> Any:
    for name in path.split("."):
        owner = getattr(owner, name)
    return owner


def read_values(owner: Any, paths: Iterable[str]) -> dict[str, Any]:
    return {path: _read(owner, path) for path in paths}


def assign(owner: Any, values: dict[str, Any]) -> list[str]:
    """Returns the paths that held something else."""
    changed = []
    for path, value in values.items():
        if _read(owner, path) != value:
            parent, _, name = path.rpartition(".")
            setattr(_read(owner, parent) if parent else owner, name, value)
            changed.append(path)
    return changed

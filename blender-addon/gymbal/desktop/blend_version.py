"""Tells whether this Blender can read a file, since one that is too new can crash it."""

import gzip
import importlib
import io
import re

Version = tuple[int, int]

# The last release of a series also reads the next series.
LAST_OF_SERIES = {3: 6, 4: 5}


def saved_with(blend: bytes) -> Version | None:
    """None where the header cannot be read."""
    if blend.startswith(b"\x1f\x8b"):
        blend = gzip.GzipFile(fileobj=io.BytesIO(blend)).read(17)
    elif blend.startswith(b"\x28\xb5\x2f\xfd"):
        try:
            zstandard = importlib.import_module("zstandard")
        except ImportError:
            return None  # Blender's own builds have it; a distribution's may not.
        blend = zstandard.ZstdDecompressor().stream_reader(io.BytesIO(blend)).read(17)
    found = re.match(rb"BLENDER(?:[-_][vV]|\d\d-\d\d[vV]\d)(\d)(\d\d)", blend)
    return (int(found[1]), int(found[2])) if found else None


def can_read(own: Version, file: Version) -> bool:
    return file[0] <= own[0] + (LAST_OF_SERIES.get(own[0]) == own[1])

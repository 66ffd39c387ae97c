"""A guess, from their first bytes, at which files are scans. A wrong one costs only time."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

from tabjax.readers.images import is_image

_HEAD = 1 << 16  # Bytes.
# A picture's dictionary is never compressed. A scanned page has a thousand pixels or more each way.
_LARGE_SIDES = re.compile(rb"/Width\s+\d{4}"), re.compile(rb"/Height\s+\d{4}")


def jobs_for_scans(paths: Sequence[Path], every_pdf: bool = False) -> int:
    """How many processes the scans keep busy. One that outweighs the rest is better off with all cores."""
    sizes = [size for path in set(paths) if (size := _size_if_scan(path, every_pdf))]
    return round(sum(sizes) / max(sizes)) if sizes else 0


def _size_if_scan(path: Path, every_pdf: bool) -> int:
    with contextlib.suppress(OSError):
        if path.is_file():  # A pipe can be read only once.
            with path.open("rb") as file:
                head = file.read(_HEAD)
            if is_image(head) or (head.startswith(b"%PDF-") and (every_pdf or _starts_with_scan(head))):
                return path.stat().st_size
    return 0


def _starts_with_scan(head: bytes) -> bool:
    return b"/Font" not in head and all(side.search(head) for side in _LARGE_SIDES)

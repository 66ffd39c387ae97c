"""Facts about a PDF file that pdfium's interface does not give."""

from __future__ import annotations

import io
from typing import IO

_MOST_JUNK = 65536  # Bytes before the signature.
_PDFIUM_JUNK = 1000  # pdfium itself skips this much.


def from_signature(data: bytes | IO[bytes]) -> bytes | IO[bytes]:
    """The file without what a web server printed before it. Its offsets count from the signature."""
    file = io.BytesIO(data) if isinstance(data, bytes) else data
    file.seek(0)
    start = file.read(_MOST_JUNK).find(b"%PDF-")
    if start <= _PDFIUM_JUNK:
        file.seek(0)
        return data
    file.seek(start)
    return file.read()

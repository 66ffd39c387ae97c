"""Facts about a PDF file that pdfium's interface does not give."""

from __future__ import annotations

import contextlib
import io
import re
from typing import IO

import pypdfium2 as pdfium
import pypdfium2.raw as raw

_MOST_JUNK = 65536  # Bytes before the signature.
_PDFIUM_JUNK = 1000  # pdfium itself skips this much.
_SEARCHED = 4_000_000  # Bytes at each end of the file.
_PAPER_SIDES = 400, 1300  # Points: from A5 to A3.
_USER_UNIT = re.compile(rb"/UserUnit\s*(\d{0,6}\.?\d+)")
_XFA_FORMS = {
    raw.FORMTYPE_XFA_FULL: "the PDF is a dynamic XFA form, whose content was not read",
    raw.FORMTYPE_XFA_FOREGROUND: "the PDF is an XFA form, and values that only its XFA data holds were not read",
}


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


def may_have_user_units(data: bytes | IO[bytes], document: pdfium.PdfDocument) -> bool:
    """Whether to ask for each page's unit. A compressed file does not show the key, but its pages' size is odd."""
    file = io.BytesIO(data) if isinstance(data, bytes) else data
    size = file.seek(0, io.SEEK_END)
    for start in {0, max(size - _SEARCHED, 0)}:
        file.seek(start)
        if b"/UserUnit" in file.read(_SEARCHED):
            return True
    try:
        shorter, longer = sorted(document.get_page_size(0))
    except pdfium.PdfiumError:
        return False
    return not (shorter > _PAPER_SIDES[0] and longer < _PAPER_SIDES[1]) and user_unit(document, 0) != 1


def user_unit(document: pdfium.PdfDocument, index: int) -> float:
    """Points to a unit of the page. pdfium ignores the key, but writes it out plainly with a copy of the page."""
    copy = io.BytesIO()
    with contextlib.suppress(pdfium.PdfiumError), pdfium.PdfDocument.new() as single:
        single.import_pages(document, [index])
        single.save(copy)
    found = _USER_UNIT.search(copy.getvalue())
    return float(found[1]) if found and float(found[1]) > 0 else 1.0


def form_warnings(document: pdfium.PdfDocument) -> tuple[str, ...]:
    cause = _XFA_FORMS.get(document.get_formtype())
    return (f"{cause}; print it to a new PDF from Adobe Reader",) if cause else ()

"""The e-invoices that a file is, or that are attached to it as a PDF."""

from __future__ import annotations

import ctypes
import dataclasses
from collections.abc import Iterator, Sequence
from typing import IO

import pypdfium2.raw as raw

from tabjax.decode.stated import Stated
from tabjax.document import REVIEW_PREFIX
from tabjax.errors import InputError
from tabjax.readers import limits
from tabjax.readers.einvoice import is_einvoice, read_einvoices
from tabjax.readers.opening import HEAD_BYTES, Source, head_of, is_file, opened, source_name
from tabjax.readers.pdf import PDFIUM_LOCK, open_pdf
from tabjax.readers.pdf_file import from_signature
from tabjax.readers.sources import is_pdf

_MOST_ATTACHMENTS = 100
# The names that the standards prescribe.
_EINVOICE_NAMES = ("factur-x.xml", "zugferd-invoice.xml", "xrechnung.xml")


@dataclasses.dataclass(frozen=True)
class Xml:
    invoices: Sequence[Stated] = ()
    warnings: Sequence[str] = ()
    alone: bool = False  # The file is XML, and has no pages.


def stated_in(source: Source, password: str | None, attached: bool = True) -> Xml:
    """`source` must bear being read again. Without `attached`, a PDF is not looked into."""
    if not is_file(source):
        return Xml()
    name = source_name(source)
    with opened(source, name) as file:
        head = head_of(file)
        if is_pdf(head):
            return _of_attachments(_attachments(file, name, password)) if attached else Xml()
        if is_einvoice(head):
            return Xml(*read_einvoices(file.read(limits.TEXT_BYTES + 1), name), alone=True)
    return Xml()


def _of_attachments(attachments: list[tuple[str, bytes]]) -> Xml:
    invoices: list[Stated] = []
    warnings: list[str] = []
    for name, data in attachments:
        if is_einvoice(data[:HEAD_BYTES]) or name.lower() in _EINVOICE_NAMES:
            try:
                found, notes = read_einvoices(data, name)
            except InputError as error:
                warnings.append(f"{REVIEW_PREFIX}the attached e-invoice cannot be compared with the pages: {error}")
            else:
                invoices += found
                warnings += [f"{name}: {note}" for note in notes]
        elif not name.lower().endswith(".joboptions"):  # Distiller's settings.
            warnings.append(f"the attached file {name[:100]!r} is not read")
    return Xml(invoices, warnings)


def _attachments(file: IO[bytes], name: str, password: str | None) -> list[tuple[str, bytes]]:
    """Only the content of what may be XML is kept."""
    try:
        with PDFIUM_LOCK, open_pdf(from_signature(file), name, password) as document:
            return list(_contents(document))
    except InputError:
        return []  # Reading its pages will name the cause.


def _contents(document: object) -> Iterator[tuple[str, bytes]]:
    for index in range(min(raw.FPDFDoc_GetAttachmentCount(document), _MOST_ATTACHMENTS)):
        if not (attachment := raw.FPDFDoc_GetAttachment(document, index)):
            continue
        wide = ctypes.create_string_buffer(raw.FPDFAttachment_GetName(attachment, None, 0) + 2)
        raw.FPDFAttachment_GetName(attachment, ctypes.cast(wide, ctypes.POINTER(raw.FPDF_WCHAR)), len(wide))
        name, size = wide.raw.decode("utf-16-le", "replace").rstrip("\0"), ctypes.c_ulong()
        if not name.lower().endswith(".xml") or not raw.FPDFAttachment_GetFile(attachment, None, 0, size):
            yield name, b""
            continue
        content = ctypes.create_string_buffer(size.value if size.value <= limits.TEXT_BYTES else 0)
        raw.FPDFAttachment_GetFile(attachment, content, len(content), size)
        yield name, content.raw

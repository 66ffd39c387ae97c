"""Opening a source and choosing its reader by content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator

from tabjax.decode.stated import BLANK_PAGE
from tabjax.errors import InputError
from tabjax.page import Page, no_boxes
from tabjax.readers import archives, limits, mail
from tabjax.readers.draft import mended
from tabjax.readers.einvoice import is_einvoice
from tabjax.readers.encodings import opening_text
from tabjax.readers.images import is_image, read_image
from tabjax.readers.opening import Source, head_of, is_file, opened, source_name
from tabjax.readers.pdf import read_pdf
from tabjax.readers.selection import Pages, Selection, parse_pages
from tabjax.readers.text_formats import read_text, text_parser
from tabjax.readers.words import holds_words, parse_words

_PDF_START = re.compile(rb"%PDF-\d\.\d[^\r\n]*\s+(%[^\r\n]*\s+){0,8}\d+ \d+ obj")
_SUFFIXES = (
    ".pdf", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".heic", ".heif", ".avif", ".hocr", ".alto",
    ".zip", ".eml", ".mbox", ".msg", ".p7m",
)  # fmt: skip
_READABLE = "a PDF, an image, an e-invoice, a mail, a ZIP archive, hOCR, ALTO, PAGE XML, Tesseract TSV or words JSON"
_UNREADABLE = {
    b"PK\x03\x04": "an Office document; save it as PDF",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as PDF",
    b"{\\rtf": "an RTF document; save it as PDF",
    b"\x1f\x8b": "a gzip archive; unpack it",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    b"Rar!\x1a": "a RAR archive; unpack it",
    b"x\x9f>\x22": "Outlook's winmail.dat; save its attachments",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


def read(
    source: Source,
    pages: Pages = "all",
    password: str | None = None,
    ocr: str = "auto",
    images: bool = False,
    ocr_language: str | None = None,
) -> Iterator[Page]:
    """The selected pages of `source`, read one at a time. With `images`, pages of PDFs and scans carry a picture.

    `ocr_language`, such as "el" or "ru+en", has scans read by Tesseract.
    """
    if ocr not in ("auto", "always", "never"):
        raise InputError(f'ocr must be "auto", "always" or "never", not {ocr!r}')
    name, selection = source_name(source), parse_pages(pages)
    if is_file(source):
        return _read_file(source, name, selection, password, ocr, images, ocr_language)
    numbered = _numbered(source if isinstance(source, Iterable) else [source], name)
    return (mended(page, name) for page in selection.pick(numbered, lambda page: page.number, name))


def is_document(path: str | os.PathLike) -> bool:
    """Whether a file in a folder looks like an input, sound or not, rather than like notes or results."""
    return why_no_document_at(path) is None


def why_no_document_at(path: str | os.PathLike) -> str | None:
    try:
        with open(path, "rb") as file:
            return why_no_document(head_of(file), os.fsdecode(path))
    except OSError:
        return None  # Reading it will name the cause.


def why_no_document(head: bytes, name: str) -> str | None:
    """None for a file that looks like an input, or is named like one. Containers are for the caller to tell."""
    parser = text_parser(head)
    readable = holds_words(opening_text(head)) if parser is parse_words else bool(parser) or is_einvoice(head)
    if readable or is_image(head) or is_pdf(head) or name.lower().endswith(_SUFFIXES):
        return None
    return _known_kind(head) or "in no input format"


def _numbered(pages: Iterable[object], name: str) -> Iterator[Page]:
    """Pages keep their numbers as long as these rise."""
    number = 0
    for page in pages:
        if not isinstance(page, Page):
            raise InputError(f"{name}: expected one path, bytes, a binary file or Pages, not {type(page).__name__}")
        number = max(page.number, number + 1)
        yield page.replace(number=number)


def _read_file(
    source: object, name: str, selection: Selection, password: str | None, ocr: str, images: bool, language: str | None
) -> Iterator[Page]:
    with opened(source, name) as file:
        size = file.seek(0, os.SEEK_END)
        limits.check(name, size, limits.FILE_BYTES, "bytes a file")
        head = head_of(file)
        if (
            archives.is_zip(file, head)
            or mail.is_mail(head)
            or mail.is_mailbox(head)
            or mail.is_outlook_mail(file, head)
        ):
            raise InputError(f"{name}: this is a mail or a ZIP archive; `tabjax extract` reads the documents in it")
        file.seek(0)
        parser = None if head.startswith(b"%PDF-") else text_parser(head)
        if is_image(head):
            yield from read_image(file, name, selection, ocr, images, language)
        elif is_pdf(head) and not (parser and not _PDF_START.search(head)):
            yield from read_pdf(file, name, selection, password, ocr, images, language)
        elif is_einvoice(head):
            yield Page(BLANK_PAGE.width, BLANK_PAGE.height, (), no_boxes(), warnings=("an e-invoice has no words",))
        elif parser:
            limits.check(name, size, limits.TEXT_BYTES, "bytes a text file")
            yield from read_text(file.read(), name, parser, selection)
        else:
            raise InputError(f"{name}: {_refusal(head)}")


def is_pdf(head: bytes) -> bool:
    """Web servers put warnings before the signature. An archive may hold a PDF uncompressed."""
    return (b"%PDF-" in head[:1024] or bool(_PDF_START.search(head))) and not head.startswith(tuple(_UNREADABLE))


def _refusal(head: bytes) -> str:
    if not opening_text(head):
        return "the file is empty"
    return f"this is {known}" if (known := _known_kind(head)) else f"not {_READABLE}"


def _known_kind(head: bytes) -> str | None:
    return next((kind for signature, kind in _UNREADABLE.items() if head.startswith(signature)), None)

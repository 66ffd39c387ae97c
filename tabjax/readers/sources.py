"""Opening a source and choosing its reader by content."""

from __future__ import annotations

import contextlib
import io
import os
import re
import stat
from collections.abc import Iterable, Iterator
from typing import IO

from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.readers import limits
from tabjax.readers.draft import mended
from tabjax.readers.encodings import opening_text
from tabjax.readers.images import is_image, read_image
from tabjax.readers.pdf import read_pdf
from tabjax.readers.selection import Pages, Selection, parse_pages
from tabjax.readers.text_formats import read_text, text_parser
from tabjax.readers.words import parse_words

Source = str | os.PathLike | bytes | IO[bytes] | Page | Iterable[Page]
_BYTES = (bytes, bytearray, memoryview)
_HEAD_BYTES = 65536
_PDF_START = re.compile(rb"%PDF-\d\.\d[^\r\n]*\s+(%[^\r\n]*\s+){0,8}\d+ \d+ obj")
_SUFFIXES = (".pdf", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".heic", ".heif", ".avif", ".hocr", ".alto")
_READABLE = "a PDF, an image, hOCR, ALTO, PAGE XML, Tesseract TSV or words JSON"
_UNREADABLE = {
    b"PK\x03\x04": "a ZIP archive or an Office document; unpack it or save it as PDF",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as PDF",
    b"{\\rtf": "an RTF document; save it as PDF",
    b"\x1f\x8b": "a gzip archive; unpack it",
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
    if isinstance(source, (str, os.PathLike, *_BYTES)) or hasattr(source, "read"):
        return _read_file(source, name, selection, password, ocr, images, ocr_language)
    numbered = _numbered(source if isinstance(source, Iterable) else [source], name)
    return (mended(page, name) for page in selection.pick(numbered, lambda page: page.number, name))


def source_name(source: Source) -> str:
    """What messages and results call the source."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if isinstance(path, str | os.PathLike):
        return os.fsdecode(path).encode(errors="replace").decode()  # A file's name need not be valid Unicode.
    return "<bytes>" if isinstance(source, _BYTES) else "<stream>" if hasattr(source, "read") else "<pages>"


def is_document(path: str | os.PathLike) -> bool:
    """Whether a file in a folder looks like an input, sound or not, rather than like notes or results."""
    try:
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return True  # Reading it will name the cause.
    parser = text_parser(head)
    if parser is parse_words:
        return all(f'"{key}"' in opening_text(head) for key in ("pages", "words"))
    return bool(parser) or is_image(head) or _is_pdf(head) or os.fsdecode(path).lower().endswith(_SUFFIXES)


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
    with _opened(source, name) as file:
        size = file.seek(0, os.SEEK_END)
        limits.check(name, size, limits.FILE_BYTES, "bytes a file")
        file.seek(0)
        head = file.read(_HEAD_BYTES)
        file.seek(0)
        parser = None if head.startswith(b"%PDF-") else text_parser(head)
        if is_image(head):
            yield from read_image(file, name, selection, ocr, images, language)
        elif _is_pdf(head) and not (parser and not _PDF_START.search(head)):
            yield from read_pdf(file, name, selection, password, ocr, images, language)
        elif parser:
            limits.check(name, size, limits.TEXT_BYTES, "bytes a text file")
            yield from read_text(file.read(), name, parser, selection)
        else:
            raise InputError(f"{name}: {_refusal(head)}")


@contextlib.contextmanager
def _opened(source: object, name: str) -> Iterator[IO[bytes]]:
    """A file that can seek. One on disk stays there, so a large PDF takes no memory."""
    with contextlib.ExitStack() as stack:
        try:
            if isinstance(source, str | os.PathLike):
                file: IO[bytes] = stack.enter_context(open(source, "rb"))
                if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                    file = _copied(file, name)
            else:
                file = io.BytesIO(source) if isinstance(source, _BYTES) else _copied(source, name)
        except FileNotFoundError:
            raise InputError(f"{name}: no such file") from None
        except IsADirectoryError:
            raise InputError(f"{name}: this is a folder, not a file") from None
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
        yield file


def _copied(stream: object, name: str) -> IO[bytes]:
    if isinstance(stream, io.TextIOBase) or not hasattr(stream, "read"):
        raise InputError(f'{name}: the file must be opened in binary mode, "rb"')
    if isinstance(stream, io.IOBase) and stream.seekable():
        stream.seek(0)  # Uploads and buffers just written are usually left at their end.
    copy = io.BytesIO()
    while chunk := stream.read(1 << 20):
        copy.write(chunk)
        limits.check(name, copy.tell(), limits.FILE_BYTES, "bytes a file")
    return copy


def _is_pdf(head: bytes) -> bool:
    """Web servers put warnings before the signature. An archive may hold a PDF uncompressed."""
    return (b"%PDF-" in head[:1024] or bool(_PDF_START.search(head))) and not head.startswith(tuple(_UNREADABLE))


def _refusal(head: bytes) -> str:
    if not opening_text(head):
        return "the file is empty"
    known = next((kind for signature, kind in _UNREADABLE.items() if head.startswith(signature)), None)
    return f"this is {known}" if known else f"not {_READABLE}"

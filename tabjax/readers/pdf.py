"""PDF files, through pdfium."""

from __future__ import annotations

import contextlib
import dataclasses
import threading
from collections.abc import Generator, Iterator, Sequence
from typing import IO

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Float, UInt8

from tabjax.errors import InputError, MissingExtraError
from tabjax.page import Page, PaymentCode, no_boxes
from tabjax.readers import limits
from tabjax.readers.overlap import Task, overlapped
from tabjax.readers.payment_codes import can_read_codes, code_places, find_codes
from tabjax.readers.pdf_file import form_warnings, from_signature, may_have_user_units, user_unit
from tabjax.readers.pdf_graphics import Graphics, box_array, page_graphics
from tabjax.readers.pdf_pictures import pictures_to_read
from tabjax.readers.pdf_rendering import cutout
from tabjax.readers.pdf_scans import (
    BACKDROP,
    Trouble,
    text_trouble,
    with_picture_rules,
    with_picture_words,
    with_scanned_words,
)
from tabjax.readers.pdf_text import page_words
from tabjax.readers.selection import ALL, Selection

PDFIUM_LOCK = threading.RLock()  # pdfium allows one call at a time in a process.
_PAGES_PER_OPENING = 100  # pdfium keeps every font and stream that it has parsed until the document closes.
_PICTURE_DPI, _OCR_DPI = 144, 200
_CODE_PIXELS = 500  # Along a QR code: four to a module of the largest that a payment needs.
_LONGEST_SIDE = 18  # Inches. Larger pages, often scans with a point to the pixel, are rendered more coarsely.


def read_pdf(
    data: bytes | IO[bytes],
    name: str,
    selection: Selection = ALL,
    password: str | None = None,
    ocr: str = "never",
    images: bool = False,
    language: str | None = None,
) -> Iterator[Page]:
    data = from_signature(data)
    with PDFIUM_LOCK, open_pdf(data, name, password) as document:
        numbers = selection.numbers(len(document), name)
        units, warnings = may_have_user_units(data, document), form_warnings(document)

    def tasks() -> Generator[Task[tuple[Page, bool]], None, None]:
        for start in range(0, len(numbers), _PAGES_PER_OPENING):
            document = open_pdf(data, name, password)
            try:
                for number in numbers[start : start + _PAGES_PER_OPENING]:
                    yield _begun_page(document, number, name, ocr, images, language, units)
            finally:
                with PDFIUM_LOCK:
                    document.close()

    any_words, unread_scans = False, False
    with contextlib.closing(tasks()) as begun, contextlib.closing(overlapped(begun)) as pages:
        for page, unread in pages:
            any_words, unread_scans = any_words or len(page) > 0, unread_scans or unread
            if unread_scans and not any_words and page.number == numbers[-1]:
                raise MissingExtraError(f"{name}: reading a scan", "ocr")
            yield _warned(page, warnings if page.number == numbers[0] else ())


def open_pdf(data: bytes | IO[bytes], name: str, password: str | None) -> pdfium.PdfDocument:
    with PDFIUM_LOCK:
        try:
            document = pdfium.PdfDocument(data, password)
        except pdfium.PdfiumError as error:
            if error.err_code == raw.FPDF_ERR_PASSWORD and password:
                try:  # One password is given for a whole folder, and some files open without any.
                    return open_pdf(data, name, None)
                except InputError:
                    raise InputError(f"{name}: the password is wrong") from None
            causes = {
                raw.FPDF_ERR_PASSWORD: "the PDF needs a password",
                raw.FPDF_ERR_SECURITY: "the PDF is encrypted by a method that cannot be opened with a password",
                raw.FPDF_ERR_SUCCESS: "the PDF has no pages",
            }
            raise InputError(f"{name}: {causes.get(error.err_code, 'the PDF is damaged or truncated')}") from error
        if document.get_formtype() == raw.FORMTYPE_ACRO_FORM:
            document.init_forms()
        return document


def _begun_page(
    document: pdfium.PdfDocument, number: int, name: str, ocr: str, images: bool, language: str | None, units: bool
) -> Task[tuple[Page, bool]]:
    """Does all that takes pdfium. The task gives the page, and whether it needs OCR that is not installed."""
    with PDFIUM_LOCK:
        try:
            pdf_page = _in_points(document, number - 1) if units else _load(document, number - 1)
            page, graphics, picture_share = _printed_page(pdf_page, number, f"{name}: page {number}")
            trouble = Trouble.OVERRULED if ocr == "always" else text_trouble(page, picture_share)
            pictures = [] if trouble else pictures_to_read(pdf_page, page, graphics)
            if any(kind is Trouble.PICTURE for kind, _ in pictures):
                trouble, pictures = Trouble.PICTURE, []
            views = [cutout(pdf_page, box, _OCR_DPI / 72) for _, box in pictures if ocr != "never"]
            layered = picture_share >= BACKDROP and not len(page.rules) and not trouble and not pictures
            scan = _render(pdf_page, _OCR_DPI) if (trouble or layered) and ocr != "never" else None
            image = _render(pdf_page, _PICTURE_DPI) if images else None
            page = page.replace(image=image, payment_codes=_payment_codes(pdf_page, page, graphics))
            pdf_page.close()
        except pdfium.PdfiumError as error:
            raise InputError(f"{name}: page {number} is damaged; select the other pages to read them") from error
    causes = [trouble.value] if trouble else list(dict.fromkeys(kind.value for kind, _ in pictures))

    def finished() -> tuple[Page, bool]:
        if not causes:
            return page if scan is None else with_picture_rules(page, scan), False
        if ocr == "never":
            return _warned(page, [f'page {number}: {cause}, and ocr is "never"' for cause in causes]), False
        try:
            if trouble and scan is not None:
                return with_scanned_words(page, scan, trouble, name, language), False
            with_words = page
            for view in views:
                with_words = with_picture_words(with_words, view, name, language)
            return with_words, False
        except MissingExtraError:
            if ocr == "always":
                raise
            warnings = [str(MissingExtraError(f"page {number}: {cause}, and reading it", "ocr")) for cause in causes]
            return _warned(page, warnings), True

    return Task(finished, slow=scan is not None)


def _warned(page: Page, warnings: Sequence[str]) -> Page:
    return page.replace(warnings=(*page.warnings, *warnings)) if warnings else page


def _payment_codes(pdf_page: pdfium.PdfPage, page: Page, graphics: Graphics) -> tuple[PaymentCode, ...]:
    places = code_places(box_array(graphics.pictures), np.concatenate([page.rules, page.fills, page.drawings]))
    codes: dict[PaymentCode, PaymentCode] = {}
    for place in places if len(places) and can_read_codes() else ():
        side = max(place[2:] - place[:2])
        view = cutout(pdf_page, place + np.array([-1, -1, 1, 1]) * (10 + 0.15 * side), _CODE_PIXELS / side)
        for code in find_codes(view.image, view.on_page):
            codes.setdefault(dataclasses.replace(code, box=(0, 0, 0, 0)), code)
    return tuple(codes.values())


def _in_points(document: pdfium.PdfDocument, index: int) -> pdfium.PdfPage:
    """The page scaled by its /UserUnit, in memory only."""
    unit, pdf_page = user_unit(document, index), _load(document, index)
    if unit == 1:
        return pdf_page
    visible = [unit * side for side in pdf_page.get_bbox()]
    raw.FPDFPage_TransFormWithClip(pdf_page, raw.FS_MATRIX(unit, 0, 0, unit, 0, 0), None)
    pdf_page.set_mediabox(*visible)
    pdf_page.set_cropbox(*visible)
    pdf_page.close()
    return document[index]


def _load(document: pdfium.PdfDocument, index: int) -> pdfium.PdfPage:
    """The page with its filled form fields and typed notes made part of its content, in memory only."""
    pdf_page = document[index]
    kinds = []
    for position in range(raw.FPDFPage_GetAnnotCount(pdf_page)):
        annotation = raw.FPDFPage_GetAnnot(pdf_page, position)
        kinds.append(raw.FPDFAnnot_GetSubtype(annotation))
        raw.FPDFPage_CloseAnnot(annotation)
    others = [i for i, kind in enumerate(kinds) if kind not in (raw.FPDF_ANNOT_WIDGET, raw.FPDF_ANNOT_FREETEXT)]
    if len(others) == len(kinds):
        return pdf_page
    for position in reversed(others):
        raw.FPDFPage_RemoveAnnot(pdf_page, position)
    visible = pdf_page.get_bbox()  # Flattening forgets boxes that the page inherits.
    pdf_page.set_mediabox(*visible)
    pdf_page.set_cropbox(*visible)
    raw.FPDFPage_Flatten(pdf_page, raw.FLAT_NORMALDISPLAY)
    pdf_page.close()
    return document[index]


def _printed_page(pdf_page: pdfium.PdfPage, number: int, where: str) -> tuple[Page, Graphics, float]:
    """What the page's content says and paints, and the share of the page that pictures cover."""
    size = np.array(pdf_page.get_size())
    if not np.all((size > 0) & (size <= limits.COORDINATE)):
        raise InputError(f"{where}: the page has no usable size")
    to_display = _display_matrix(pdf_page)
    graphics = page_graphics(pdf_page, to_display)
    page = page_words(pdf_page, to_display, graphics, number, where)
    shapes = graphics.rules, graphics.fills, graphics.curves, graphics.pictures
    rules, fills, curves, pictures = (_cropped(box_array(boxes), size) if boxes else no_boxes() for boxes in shapes)
    shares = (pictures[:, 2:] - pictures[:, :2]).prod(1) / size.prod()
    drawings = np.concatenate([curves, pictures[shares < BACKDROP]])
    return page.replace(rules=rules, fills=fills, drawings=drawings, number=number), graphics, float(shares.sum())


def _cropped(boxes: Float[np.ndarray, "box 4"], size: Float[np.ndarray, " 2"]) -> Float[np.ndarray, "kept 4"]:
    visible = ((boxes[:, 2:] >= 0) & (boxes[:, :2] <= size)).all(1) & np.isfinite(boxes).all(1)
    return boxes[visible].clip(0, np.tile(size, 2)).astype(np.float32)


def _render(pdf_page: pdfium.PdfPage, dpi: int) -> UInt8[np.ndarray, "y x"]:
    scale = dpi * min(1 / 72, _LONGEST_SIDE / max(pdf_page.get_size()))
    bitmap = pdf_page.render(scale, grayscale=True)
    image = bitmap.to_numpy().reshape(bitmap.height, bitmap.width).copy()
    bitmap.close()
    return image


def _display_matrix(pdf_page: pdfium.PdfPage) -> Float[np.ndarray, "3 3"]:
    """Maps row vectors (x, y, 1) in PDF space to the page as displayed: cropped, rotated, y down."""
    left, bottom, right, top = pdf_page.get_bbox()
    a, b, c, d, e, f = {
        0: (1, 0, 0, -1, -left, top),
        90: (0, 1, 1, 0, -bottom, -left),
        180: (-1, 0, 0, 1, right, -bottom),
        270: (0, -1, -1, 0, top, right),
    }[pdf_page.get_rotation()]
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]], float)

"""The pictures on a PDF page of text that have to be read too: tables, letterheads and scans."""

from __future__ import annotations

import re

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Float

from tabjax.page import Page, hull, shared_areas
from tabjax.readers.pdf_calls import Handle, unchecked
from tabjax.readers.pdf_graphics import Graphics, box_array
from tabjax.readers.pdf_rendering import cutout, left_out
from tabjax.readers.pdf_scans import Trouble
from tabjax.readers.picture_text import is_table, line_count, phrases

_SMALLEST = 90, 15  # Points. Smaller pictures are icons.
_SCALE = 1.5  # Pixels a point.
_MOST_PICTURES = 400
_HEAD, _FOOT = 0.25, 0.85  # Of the page's height.
_LONG_LINE = 200  # Points of text in one line: more than a logo's slogan.
_AMOUNT = re.compile(r"\d[.,]\d\d\b|[$€£¥₹]")
_render_mode = unchecked(raw.FPDFTextObj_GetTextRenderMode)

Finding = tuple[Trouble, Float[np.ndarray, " 4"]]


def pictures_to_read(pdf_page: pdfium.PdfPage, page: Page, graphics: Graphics) -> list[Finding]:
    """What each is, and the box of the page to read."""
    if not graphics.pictures:
        return []
    boxes = _joined(np.nan_to_num(box_array(graphics.pictures)).clip(0, (page.width, page.height) * 2))
    boxes = boxes[(boxes[:, 2:] - boxes[:, :2] >= _SMALLEST).all(1)]
    if not len(boxes) or _is_ocr_layer(graphics):
        return []
    bill = any(map(_AMOUNT.search, page.texts))  # Only there does it matter who sent the page.
    large = boxes[:, 3] - boxes[:, 1] > 2 * _SMALLEST[1]
    boxes = boxes[large | (bill & ((boxes[:, 1] < _HEAD * page.height) | (boxes[:, 3] > _FOOT * page.height)))]
    with left_out(graphics.text_order if len(boxes) else ()):
        return [finding for box in boxes for finding in _findings(pdf_page, page, box, bill)]


def _is_ocr_layer(graphics: Graphics) -> bool:
    modes = [_render_mode(Handle(address)) for address in graphics.text_order]
    return 2 * modes.count(raw.FPDF_TEXTRENDERMODE_INVISIBLE) > len(modes) > 25


def _joined(boxes: Float[np.ndarray, "picture 4"]) -> Float[np.ndarray, "joined 4"]:
    """Printer drivers cut one picture into strips or tiles."""
    joined = boxes[:0]
    for box in boxes[np.argsort(boxes[:, 1])][:_MOST_PICTURES]:
        while (touching := ((joined[:, :2] <= box[2:] + 0.5) & (joined[:, 2:] >= box[:2] - 0.5)).all(1)).any():
            box, joined = np.array(hull(np.vstack([joined[touching], box]))), joined[~touching]
        joined = np.vstack([joined, box])
    return joined


def _findings(pdf_page: pdfium.PdfPage, page: Page, box: Float[np.ndarray, " 4"], bill: bool) -> list[Finding]:
    point = max(np.hypot(page.width, page.height) / 1500, 1)  # Scans often have a point to the pixel.
    view = cutout(pdf_page, box, _SCALE / point)
    found, share = phrases(view.image, _SCALE)
    whole_page = (box[2:] - box[:2]).prod() > 0.25 * page.width * page.height
    if whole_page and share < 0.5 and len(page) < 150:
        sideways, sideways_share = phrases(view.image.T, _SCALE)
        if sideways_share > 0.5:
            found, share = sideways[:, [1, 0, 3, 2]], sideways_share
    found = view.on_page(found)
    areas = (found[:, 2:] - found[:, :2]).prod(1)
    typed = shared_areas(found, page.boxes[:5000]).sum(1) > 0.4 * areas
    if len(found) == 0 or areas[typed].sum() > 0.4 * areas.sum():
        return []  # The page's own words spell the picture out.
    found = found[~typed]
    wordy = found[(found[:, 2:] - found[:, :2]).max(1) > 30 * point]  # Longer than the labels of a drawing.
    outweighs = _length(found) > _length(page.boxes) and _length(wordy) > 0.5 * _length(page.boxes)
    if whole_page and share > 0.5 and len(wordy) >= 12 and outweighs:
        return [(Trouble.PICTURE, box)]
    in_head, in_foot = found[:, 3] < _HEAD * page.height, found[:, 1] > _FOOT * page.height
    stationery = whole_page and (in_head | in_foot).mean() > 0.8
    if share > 0.75 and not stationery and is_table(found / point):
        return [(Trouble.LETTERHEAD if bill and (in_foot.all() or in_head.all()) else Trouble.TABLE, box)]
    findings, at_edge = [], box[3] < 1.4 * _HEAD * page.height or box[1] > 0.9 * _FOOT * page.height
    for band in (found[in_head], found[in_foot]) if bill and (whole_page or at_edge) else ():
        small = band[(band[:, 3] - band[:, 1] < 15 * point) & (band[:, 2] - band[:, 0] > 3 * (band[:, 3] - band[:, 1]))]
        if (line_count(small) >= 3 and _length(small) > 0.7 * _LONG_LINE) or _length(small) > _LONG_LINE * point:
            around = np.array(hull(band)) + np.array([-8, -8, 8, 8]) * point
            findings.append((Trouble.LETTERHEAD, around))
    return findings


def _length(boxes: Float[np.ndarray, "box 4"]) -> float:
    return float((boxes[:, 2:] - boxes[:, :2]).max(1, initial=0).sum())

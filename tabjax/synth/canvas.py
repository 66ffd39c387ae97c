"""A PDF to draw on, whose words come back labelled. Coordinates are points from the top left of the page."""

from __future__ import annotations

import dataclasses
import functools
import io
import math
from collections.abc import Sequence
from typing import Any

from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen import canvas as reportlab_canvas

from tabjax.metrics.truth import truth_entries
from tabjax.page import Page
from tabjax.readers.pdf import read_pdf
from tabjax.synth.cid_fonts import CidFont
from tabjax.synth.fonts import load_font, printable, text_width
from tabjax.synth.labelling import PLAIN, Run, Tag, label_words
from tabjax.synth.right_to_left import LETTER as RIGHT_TO_LEFT_LETTER
from tabjax.synth.right_to_left import visual_order

Colour = tuple[float, float, float]  # Red, green and blue from 0 to 1.
Point = tuple[float, float]
BLACK: Colour = (0.0, 0.0, 0.0)
WHITE: Colour = (1.0, 1.0, 1.0)
A4 = (595.0, 842.0)
LETTER = (612.0, 792.0)
ASCENT, DESCENT = 0.8, 0.2  # A word's box around its baseline, in font sizes, as the PDF reader gives it.
ANCHORS = {"left": 0.0, "centre": 0.5, "right": 1.0}


@dataclasses.dataclass(frozen=True, eq=False)
class Sample:
    pdf: bytes
    pages: list[Page]  # As the PDF reader sees them, with labels.
    truth: dict[str, Any]  # What a perfect extraction holds.


@functools.lru_cache(256)
def _rgb(colour: Colour) -> str:
    return " ".join(f"{part:.2f}" for part in colour)


class Canvas:
    """Call `new_page`, draw, and `finish` once. Operators are written directly: reportlab's calls are much slower."""

    def __init__(self, right_to_left: bool = False) -> None:
        """With `right_to_left`, x counts from the right edge, which mirrors any layout."""
        self._right_to_left = right_to_left
        self._pdf = reportlab_canvas.Canvas(io.BytesIO(), invariant=1, pageCompression=0)
        self._runs: list[list[Run]] = []
        self.width, self.height = A4

    def new_page(self, width: float = A4[0], height: float = A4[1]) -> None:
        if self._runs:
            self._pdf.showPage()
        self.width, self.height = width, height
        self._pdf.setPageSize((width, height))
        self._runs.append([])

    def text(
        self,
        x: float,
        y: float,
        text: str,
        font: str,
        size: float,
        tag: Tag = PLAIN,
        *,
        colour: Colour = BLACK,
        align: str = "left",
        angle: float = 0.0,
        spacing: float = 0.0,
    ) -> float:
        """Draws one line on the baseline `y`, turned clockwise by `angle` degrees about (x, y); returns its width.

        `align` says whether `x` is the line's "left", "centre" or "right". `spacing` is added between letters.
        """
        text = printable(text, font)
        width = text_width(text, font, size, spacing)
        if not text.strip():
            return width
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        x, y = x - ANCHORS[align] * width * cos, y - ANCHORS[align] * width * sin
        if self._right_to_left:
            x, y, angle, sin = self.width - x - width * cos, y + width * sin, -angle, -sin
        if self._right_to_left or RIGHT_TO_LEFT_LETTER.search(text):
            text = visual_order(text)
        turn = f"{cos:.4f} {-sin:.4f} {sin:.4f} {cos:.4f}" if angle else "1 0 0 1"
        self._pdf.addLiteral(
            f"BT {_rgb(colour)} rg {spacing:.2f} Tc {turn} {x:.2f} {self.height - y:.2f} Tm "
            f"{self._shown(text, font, size)} ET"
        )
        box = (x, y - ASCENT * size, x + width, y + DESCENT * size)
        if angle:
            corners = [(along, down * size) for along in (0, width) for down in (-ASCENT, DESCENT)]
            xs = [x + along * cos - down * sin for along, down in corners]
            ys = [y + along * sin + down * cos for along, down in corners]
            box = (min(xs), min(ys), max(xs), max(ys))
        self._runs[-1].append(Run(box, angle, tag))
        return width

    def _shown(self, text: str, name: str, size: float) -> str:
        font, document = load_font(name), self._pdf._doc
        if isinstance(font, TTFont):
            pieces = [(font.getSubsetInternalName(i, document), part) for i, part in font.splitString(text, document)]
        else:
            encoding = "utf-16-be" if isinstance(font, CidFont) else "cp1252"
            pieces = [(document.getInternalFontName(name), text.encode(encoding))]
        return " ".join(f"{resource} {size:.2f} Tf <{part.hex()}> Tj" for resource, part in pieces)

    def _paint(self, path: str, fill: Colour | None, stroke: Colour | None, width: float, dash: float = 0.0) -> None:
        if fill is None and stroke is None:
            return
        state = f"{_rgb(fill)} rg " if fill else ""
        if stroke:
            state += f"{_rgb(stroke)} RG {width:.2f} w [{f'{dash:.2f}' if dash else ''}] 0 d "
        painted = f"{state}{path} {'B' if fill and stroke else 'f' if fill else 'S'}"
        self._pdf.addLiteral(f"q -1 0 0 1 {self.width:.2f} 0 cm {painted} Q" if self._right_to_left else painted)

    def line(
        self, x0: float, y0: float, x1: float, y1: float, width: float = 0.5, colour: Colour = BLACK, dash: float = 0.0
    ) -> None:
        self._paint(f"{x0:.2f} {self.height - y0:.2f} m {x1:.2f} {self.height - y1:.2f} l", None, colour, width, dash)

    def rect(
        self,
        x0: float,
        y0: float,
        x1: float,
        y1: float,
        *,
        fill: Colour | None = None,
        stroke: Colour | None = None,
        width: float = 0.5,
        radius: float = 0.0,
    ) -> None:
        """A rectangle, with corners rounded by `radius`."""
        if not radius:
            self._paint(f"{x0:.2f} {self.height - y1:.2f} {x1 - x0:.2f} {y1 - y0:.2f} re", fill, stroke, width)
            return
        path = self._pdf.beginPath()
        path.roundRect(x0, self.height - y1, x1 - x0, y1 - y0, min(radius, (x1 - x0) / 2, (y1 - y0) / 2))
        self._paint(path.getCode(), fill, stroke, width)

    def curve(
        self, points: Sequence[Point], *, fill: Colour | None = None, stroke: Colour | None = None, width: float = 0.5
    ) -> None:
        """Straight pieces through `points`; closed when filled."""
        path = " ".join(f"{x:.2f} {self.height - y:.2f} {'l' if i else 'm'}" for i, (x, y) in enumerate(points))
        self._paint(f"{path} h" if fill else path, fill, stroke, width)

    def ellipse(
        self, x0: float, y0: float, x1: float, y1: float, *, fill: Colour | None = None, stroke: Colour | None = None
    ) -> None:
        path = self._pdf.beginPath()
        path.ellipse(x0, self.height - y1, x1 - x0, y1 - y0)
        self._paint(path.getCode(), fill, stroke, 0.7)

    def finish(self, **truth: Any) -> Sample:
        """The PDF and its labelled pages. `truth` is added to the tables that the labels give."""
        self._pdf.showPage()
        pdf = self._pdf.getpdfdata()
        pages = [
            page.replace(labels=label_words(page, runs))
            for page, runs in zip(read_pdf(pdf, "generated.pdf"), self._runs, strict=True)
        ]
        return Sample(pdf, pages, {"tables": [table for page in pages for table in truth_entries(page)], **truth})

"""A page with its tables, cells, fields and items drawn on it, and an invoice's values in a panel beside it."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tabjax.document import NOWHERE, Box, Document, Field, LineItem, PageInfo, Table, Tax, item_parts
from tabjax.writers import wording
from tabjax.writers.pictures import font
from tabjax.writers.plain import one_line

if TYPE_CHECKING:  # Pillow is slow to import, and a typed PDF does without it.
    from PIL import Image, ImageDraw

SIGNATURE = "tabjax overlay"  # Stands in the PNG's first bytes, so that a later run does not take it for a scan.

Colour = tuple[int, int, int]
_BLUE, _GREEN, _VIOLET, _AMBER, _RED = (37, 99, 235), (5, 140, 100), (124, 58, 237), (217, 119, 6), (220, 38, 38)
_INK, _MUTED, _PANEL, _WHITE = (23, 30, 44), (100, 112, 130), (244, 246, 250), (255, 255, 255)
_PANEL_WIDTH, _MARGIN, _LINE, _TEXT = 760, 36, 34, 21


def overlay_png(document: Document, page: PageInfo, picture: Image.Image) -> bytes:
    from PIL import ImageDraw, PngImagePlugin

    drawn = picture.convert("RGB")
    draw = ImageDraw.Draw(drawn, "RGBA")
    scale = picture.width / max(page.width, 1e-6)
    fields = [(number, field) for number, field in enumerate(document.fields, 1) if field.page == page.number]
    for table in document.tables:
        if table.page == page.number:
            _draw_table(draw, table, scale)
    rows: list[LineItem | Tax] = [*document.line_items, *document.taxes]
    for row in rows:
        for part in item_parts(row).values():
            if part.page == page.number and part.box != NOWHERE:
                _highlight(draw, _scaled(part.box, scale, 3), _colour(part, _GREEN))
    badges: list[tuple[float, float]] = []
    printed = [(number, field) for number, field in fields if field.box != NOWHERE]
    for _, field in printed:
        _highlight(draw, _scaled(field.box, scale, 3), _colour(field, _VIOLET))
    for number, field in printed:
        badges.append(_badge_place(picture, _scaled(field.box, scale, 3), badges))
        _badge(draw, badges[-1], number, _colour(field, _VIOLET))
    if wording.verdict(document) or wording.table_warnings(document):
        drawn = _with_panel(drawn, document, page.number, fields)
    buffer, info = io.BytesIO(), PngImagePlugin.PngInfo()
    info.add_text("Software", SIGNATURE)
    drawn.save(buffer, "PNG", pnginfo=info)
    return buffer.getvalue()


def _colour(field: Field, sure: Colour) -> Colour:
    return _AMBER if wording.is_doubtful(field) else sure


def _scaled(box: Box, scale: float, padding: float = 0) -> Box:
    (x0, x1), (y0, y1) = sorted(box[::2]), sorted(box[1::2])
    return x0 * scale - padding, y0 * scale - padding, x1 * scale + padding, y1 * scale + padding


def _highlight(draw: ImageDraw.ImageDraw, box: Box, colour: Colour) -> None:
    draw.rounded_rectangle(box, 4, fill=(*colour, 30), outline=(*colour, 220), width=2)


def _draw_table(draw: ImageDraw.ImageDraw, table: Table, scale: float) -> None:
    outer = _scaled(table.box, scale, 8)
    for cell in table.cells:
        # Cells on the rim reach out to the frame, which stands off the print.
        edges = [
            rim if abs(edge - rim) < 9 else edge for edge, rim in zip(_scaled(cell.box, scale), outer, strict=True)
        ]
        colour = _AMBER if cell.text and wording.is_doubtful(cell) else _BLUE
        opacity = 52 if cell.row < table.header_rows else 26 if cell.row % 2 else 12
        draw.rectangle(edges, fill=(*colour, opacity), outline=(*colour, 150))
    draw.rectangle(outer, outline=_AMBER if wording.is_doubtful(table) else _BLUE, width=3)


def _badge_place(picture: Image.Image, box: Box, taken: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The spot beside `box` that hides least: no other badge, and as little print as can be."""
    x0, y0, x1, y1 = box
    middle = y0 + min(y1 - y0, 28) / 2

    def hidden(spot: tuple[float, float]) -> float:
        x, y = spot
        on_page = 13 <= x <= picture.width - 13 and 13 <= y <= picture.height - 13
        if not on_page or any(abs(x - other_x) < 25 and abs(y - other_y) < 17 for other_x, other_y in taken):
            return float("inf")
        return sum(picture.crop((round(x - 11), round(y - 9), round(x + 11), round(y + 9))).histogram()[:128]) // 8

    beside = [(x1 + 15, middle), (x0 - 15, middle), (x1 - 12, y1 + 11), (x1 - 12, y0 - 11), (x1 + 43, middle)]
    return min(beside, key=hidden)


def _badge(draw: ImageDraw.ImageDraw, centre: tuple[float, float], number: int, colour: Colour) -> None:
    x, y = centre
    draw.rounded_rectangle((x - 13, y - 10, x + 13, y + 10), 6, fill=colour)
    draw.text(centre, str(number), fill=_WHITE, font=font(15), anchor="mm")


def _with_panel(
    drawn: Image.Image, document: Document, page_number: int, fields: Sequence[tuple[int, Field]]
) -> Image.Image:
    from PIL import Image, ImageDraw

    items = [item for item in document.line_items if any(p.page == page_number for p in item_parts(item).values())]
    notes = [*document.warnings, *wording.table_warnings(document)]
    warnings = [line for warning in notes[:8] for line in textwrap.wrap(warning, 64, max_lines=2)]
    needed = 2 * _MARGIN + _LINE * (len(fields) + len(items) + len(document.checks) + len(warnings) + 13)
    canvas = Image.new("RGB", (drawn.width + _PANEL_WIDTH, max(drawn.height, needed)), _PANEL)
    canvas.paste(drawn)
    draw = ImageDraw.Draw(canvas)
    left, right, y = drawn.width + _MARGIN, canvas.width - _MARGIN, _MARGIN + 26

    def write(text: str, x: float, end: float, colour: Colour = _INK, size: int = _TEXT, anchor: str = "lm") -> None:
        draw.text((end if anchor == "rm" else x, y), _fitted(text, end - x, size), colour, font(size), anchor)

    def heading(title: str) -> None:
        nonlocal y
        y += 2 * _LINE
        write(title, left, right, _MUTED, 17)
        draw.line((left, y + 16, right, y + 16), fill=(214, 220, 230), width=2)
        y += 6

    settled = wording.verdict(document) and not document.needs_review
    draw.rounded_rectangle((left, y - 26, right, y + 26), 10, fill=_GREEN if settled else _AMBER)
    write(wording.verdict(document) or "A table is in doubt", left + 20, right, _WHITE, 26)
    y += _LINE + 14
    write(wording.description(document), left, right, _MUTED, 17)
    if fields:
        heading("FIELDS")
    for number, field in fields:
        y += _LINE
        _badge(draw, (left + 13, y), number, _colour(field, _VIOLET))
        write(field.name, left + 40, left + 285, _MUTED)
        write(wording.noted_value(field).replace("\n", ", "), left + 295, right, _colour(field, _INK))
    if items:
        heading("LINE ITEMS")
    for item in items:
        y += _LINE
        count = " × ".join(wording.shown_value(part) for part in (item.quantity, item.unit_price) if part)
        write(wording.shown_value(item.description) if item.description else "", left, right - 320)
        write(count, right - 310, right - 140, _MUTED, 19, "rm")
        if item.amount:
            write(wording.shown_value(item.amount), right - 135, right, _colour(item.amount, _INK), anchor="rm")
    if document.checks:
        heading("CHECKS")
    for check in document.checks:
        y += _LINE
        write("passed" if check.passed else "failed", left, left + 100, _GREEN if check.passed else _RED)
        write(check.name, left + 100, right)
    if warnings:
        heading("WARNINGS")
    for line in warnings:
        y += _LINE
        write(line, left, right, size=19)
    return canvas


def _fitted(text: str, width: float, size: int) -> str:
    text = one_line(text)[:200]
    while len(text) > 1 and font(size).getlength(text) > width:
        text = text[:-2].rstrip() + "…"
    return text

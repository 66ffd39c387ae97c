"""HTML to a PDF through Chromium, with the place of each piece of text."""

from __future__ import annotations

import atexit
import ctypes
import functools
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as calls

from tabjax.errors import InputError
from tabjax.synth.fonts import font_files
from tabjax.system.cache import cache_dir
from tabjax.system.files import write_whole

Box = tuple[float, float, float, float]
_GENERIC_FONTS = {"sans-serif": "Roboto", "serif": "STIXGeneral", "monospace": "DejaVu Sans Mono"}


class Piece(NamedTuple):
    """A text node, and what the elements around it say; see marks.js."""

    text: str
    value: str | None  # Of a number or a date.
    fields: list[tuple[str, int]]  # Each name, and the number of the element that bears it.
    role: str | None
    item: int | None
    table: int | None
    table_kind: str | None
    cell: tuple[int, int, int, int] | None
    section: str | None  # thead, tbody or tfoot.
    is_loose: bool  # In an item of several rows, which may as well be one.
    is_laid_out: bool  # In a table that only arranges text.


def _font_settings() -> Path:
    """A fontconfig file that hides the system's fonts, so that a seed gives the same page on every machine."""
    folders = "".join(f"<dir>{folder}</dir>" for folder in sorted({file.parent for file in font_files().values()}))
    aliases = "".join(
        f"<alias><family>{generic}</family><prefer><family>{font}</family></prefer></alias>"
        for generic, font in _GENERIC_FONTS.items()
    )
    path = cache_dir() / "fonts" / "fonts.conf"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, f"<fontconfig>{folders}<cachedir>{path.parent}</cachedir>{aliases}</fontconfig>".encode())
    return path


@functools.cache
def _tab() -> Any:
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not program:
        raise InputError("specimens: they are printed by Chromium, which is not on the PATH")
    driver = sync_playwright().start()
    atexit.register(driver.stop)
    browser = driver.chromium.launch(
        executable_path=program, args=["--disable-gpu"], env={**os.environ, "FONTCONFIG_FILE": str(_font_settings())}
    )
    return browser.new_page(offline=True)


def printed(html: str) -> tuple[bytes, list[Piece]]:
    tab, marks = _tab(), Path(__file__).with_name("marks.js").read_text(encoding="utf-8")
    found = tab.evaluate(f"html => {{ document.body.innerHTML = html; return JSON.stringify((\n{marks})()); }}", html)
    return tab.pdf(prefer_css_page_size=True, print_background=True), [Piece(**piece) for piece in json.loads(found)]


def piece_boxes(pdf: bytes) -> Iterator[list[tuple[int, Box]]]:
    """For each page, the number of each piece on it, with a box for each of its lines."""
    with pdfium.PdfDocument(pdf) as document:
        for page in document:
            position, link, area, found = ctypes.c_int(0), calls.FPDF_LINK(), calls.FS_RECTF(), []
            address, height = ctypes.create_string_buffer(32), page.get_height()
            while calls.FPDFLink_Enumerate(page, position, link):
                calls.FPDFAction_GetURIPath(document, calls.FPDFLink_GetAction(link), address, len(address))
                calls.FPDFLink_GetAnnotRect(link, area)
                top, bottom = sorted((height - area.top, height - area.bottom))
                found.append((int(address.value.removeprefix(b"piece:")), (area.left, top, area.right, bottom)))
            yield found

"""A PDF page's words, with their boxes and styles."""

from __future__ import annotations

import ctypes
import itertools
import re

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Float, Int

from tabjax.page import Page, no_boxes
from tabjax.readers import limits, pdf_repairs, pdf_words
from tabjax.readers.pdf_calls import Handle, unchecked
from tabjax.readers.pdf_glyphs import Glyphs, hulls, page_glyphs
from tabjax.readers.pdf_graphics import Graphics, box_array, object_bounds
from tabjax.readers.pdf_spaces import with_typed_spaces
from tabjax.readers.pdf_visibility import visible_glyphs

_BOLD_NAME = re.compile(rb"bold|black|heavy|demi|cmbx|sfbx|-medi|[-,]bd", re.IGNORECASE)
_EURO_FONT = re.compile(rb"fey[mb][rlo]10", re.IGNORECASE)  # LaTeX's eurosym keeps its sign under the letter e.
_NAME_BYTES = ctypes.c_ulong(256)
_font_info = unchecked(raw.FPDFText_GetFontInfo)
_LINE_END_HYPHENS = [2, 0xFFFE]
_UNREADABLE_SIZE = 0.15  # Of the page's usual font size. Such text is a hidden mark of the program that wrote it.


def page_words(
    pdf_page: pdfium.PdfPage, to_display: Float[np.ndarray, "3 3"], graphics: Graphics, number: int, where: str
) -> Page:
    """The page with its words alone."""
    nothing = np.zeros(0, np.float32)
    width, height = pdf_page.get_size()
    page = Page(width, height, (), no_boxes(), font_sizes=nothing, bold=nothing > 0, angles=nothing)
    text_page = pdf_page.get_textpage()
    try:
        limits.check(where, text_page.count_chars(), limits.CHARACTERS_PER_PAGE, "characters a page")
        with np.errstate(all="ignore"):  # Words with absurd coordinates are left out at the end.
            glyphs = page_glyphs(text_page, to_display)
            if glyphs and _gave_width_to_lone_glyphs(glyphs, graphics):
                text_page.close()
                text_page = pdf_page.get_textpage()
                glyphs = page_glyphs(text_page, to_display)
            if glyphs:
                visible = visible_glyphs(pdf_page, glyphs, graphics)
                if len(visible.glyphs):
                    glyphs = pdf_repairs.in_printed_order(visible.glyphs, graphics.text_order)
                    page = _with_words(page, with_typed_spaces(glyphs, graphics), box_array(graphics.rules))
                if visible.overwritten:
                    warning = f'page {number}: "{visible.overwritten[:40]}" is covered, and other digits stand over it'
                    page = page.replace(warnings=(warning,))
    finally:
        text_page.close()
    limits.check(where, len(page), limits.WORDS_PER_PAGE, "words a page")
    return page


def _gave_width_to_lone_glyphs(glyphs: Glyphs, graphics: Graphics) -> bool:
    """pdfium skips text without width, which a lone glyph is if its font is neither embedded nor installed.

    Latin fonts always have a stand-in. Others are stroked, in memory, as a stroke has width.
    """
    if not ((glyphs.codes >= 0x3040) & (glyphs.codes < 0xD7B0)).any():  # Chinese, Japanese and Korean.
        return False
    skipped = map(Handle, graphics.text_order.keys() - set(glyphs.runs.objects.tolist()))
    flat = [item for item in skipped if np.diff(object_bounds(item)[::2]) < 0.01]
    for item in (ctypes.cast(item, raw.FPDF_PAGEOBJECT) for item in flat):
        raw.FPDFTextObj_SetTextRenderMode(item, raw.FPDF_TEXTRENDERMODE_FILL_STROKE)
        raw.FPDFPageObj_Transform(item, 1, 0, 0, 1, 0, 0)  # Measures it anew.
    return bool(flat)


def _with_words(page: Page, glyphs: Glyphs, rules: Float[np.ndarray, "rule 4"]) -> Page:
    pdf_repairs.mend_minus_signs(glyphs)
    pdf_repairs.mend_arabic_ligatures(glyphs)
    attached = pdf_repairs.mark_scripts(glyphs)
    text = pdf_words.with_combining_accents(_text(glyphs.codes), glyphs.boxes)
    starts = pdf_words.word_starts(text, glyphs, attached, rules)
    texts = pdf_words.spelt(text, starts)

    # A word's height and style are those of its first glyph that is no superscript.
    largest = np.repeat(np.maximum.reduceat(glyphs.sizes, starts), np.diff(starts, append=len(text)))
    full_size = np.flatnonzero(~(glyphs.sizes < pdf_repairs.SCRIPT_SIZE * largest))
    leading = full_size[np.searchsorted(full_size, starts)]
    runs = glyphs.run[leading]
    sizes, angles, quarters = glyphs.runs.sizes[runs], glyphs.runs.angles[runs], glyphs.runs.quarters[runs]
    boxes = hulls(glyphs.boxes, starts)
    across = np.stack([quarters % 2 == 1, quarters % 2 == 0] * 2, 1) & (quarters >= 0)[:, None]
    boxes = np.where(across & glyphs.runs.trusted[runs, None], glyphs.boxes[leading], boxes)
    sizes = np.where(glyphs.runs.trusted[runs] | (quarters < 0), sizes, (boxes * across) @ (-1, -1, 1, 1))

    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    shown = ((centres >= 0) & (centres <= (page.width, page.height))).all(1)
    shown &= (np.abs(boxes) <= limits.COORDINATE).all(1)
    shown &= (sizes > min(_UNREADABLE_SIZE * np.median(sizes), 1.5)) & ~pdf_words.overprinted(texts, boxes)
    fonts = _font_names(glyphs, leading[shown])
    bold = {font: bool(_BOLD_NAME.search(font)) for font in set(fonts)}
    texts = list(itertools.compress(texts, shown.tolist()))
    if euro := set(filter(_EURO_FONT.search, bold)):
        texts = [re.sub("^e", "€", word) if font in euro else word for word, font in zip(texts, fonts, strict=True)]
    return page.replace(
        texts=tuple(texts),
        boxes=np.ascontiguousarray(boxes[shown], np.float32),
        font_sizes=sizes[shown].astype(np.float32),
        bold=np.array([bold[font] for font in fonts], bool),
        angles=angles[shown].astype(np.float32),
    )


def _text(codes: Int[np.ndarray, " character"]) -> str:
    hyphens = (codes == _LINE_END_HYPHENS[0]) | (codes == _LINE_END_HYPHENS[1])
    codes = np.where((codes < 32) | (codes > 0x10FFFF), 0xFFFD, codes)
    codes[hyphens] = ord(pdf_words.LINE_END_HYPHEN)
    return pdf_repairs.text_of(codes)


def _font_names(glyphs: Glyphs, chosen: Int[np.ndarray, " chosen"]) -> list[bytes]:
    """Asks once for each text object, which has a single font."""
    objects = glyphs.runs.objects[glyphs.run[chosen]].tolist()
    name = ctypes.create_string_buffer(_NAME_BYTES.value)
    handle = ctypes.byref(glyphs.text_page.raw.contents)
    names = {
        item: name.value if _font_info(handle, index, name, _NAME_BYTES, None) else b""
        for item, index in dict(zip(objects, glyphs.indices[chosen].tolist(), strict=True)).items()
    }
    return [names[item] for item in objects]

"""A PDF page's words, with their boxes and styles."""

from __future__ import annotations

import ctypes
import itertools
import re
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Float, Int

from tabjax.page import Page, no_boxes
from tabjax.readers import limits, pdf_words
from tabjax.readers.pdf_calls import unchecked

ASCENT, DESCENT = 0.8, 0.2  # In font sizes. Fonts' own figures vary too much to compare words by them.
_BOLD_NAME = re.compile(rb"bold|black|heavy|demi|cmbx|sfbx|-medi|[-,]bd", re.IGNORECASE)
_EURO_FONT = re.compile(rb"fey[mb][rlo]10", re.IGNORECASE)  # LaTeX's eurosym keeps its sign under the letter e.
_LINE_END_HYPHENS = [2, 0xFFFE]
_BLANKS = [code for code in range(0x3001) if chr(code).isspace() and not 0x1C <= code < 0x20] + [0x200B, 0xFEFF]
_IS_BLANK = np.isin(np.arange(0x10000), _BLANKS)
_UNREADABLE_SIZE = 0.15  # Of the page's usual font size. Such text is a hidden mark of the program that wrote it.


def page_words(pdf_page: pdfium.PdfPage, to_display: Float[np.ndarray, "3 3"], where: str) -> Page:
    """The page with its words alone."""
    text_page = pdf_page.get_textpage()
    try:
        limits.check(where, text_page.count_chars(), limits.CHARACTERS_PER_PAGE, "characters a page")
        with np.errstate(invalid="ignore", over="ignore"):  # Words with absurd coordinates are left out at the end.
            page = _words(text_page, to_display, *pdf_page.get_size())
    finally:
        text_page.close()
    limits.check(where, len(page), limits.WORDS_PER_PAGE, "words a page")
    return page


def _words(text_page: pdfium.PdfTextPage, to_display: Float[np.ndarray, "3 3"], width: float, height: float) -> Page:
    codes = _each(raw.FPDFText_GetUnicode, text_page, np.arange(text_page.count_chars()), ctypes.c_uint)
    printed = np.flatnonzero(~_IS_BLANK.take(codes, mode="clip"))
    rects = np.zeros((len(printed), 2, 2), np.float32)
    _each(raw.FPDFText_GetLooseCharBox, text_page, printed, ctypes.c_int, rects)
    one, other = (rects[:, k] @ to_display[:2, :2] + to_display[2, :2] for k in (0, 1))
    glyphs = np.hstack([np.minimum(one, other), np.maximum(one, other)])
    if not len(printed):
        nothing = np.zeros(0, np.float32)
        return Page(width, height, (), no_boxes(), font_sizes=nothing, bold=nothing > 0, angles=nothing)

    def typed_space(pair: int) -> bool:
        return any(not raw.FPDFText_IsGenerated(text_page, i) for i in range(printed[pair] + 1, printed[pair + 1]))

    text = pdf_words.with_combining_accents(_text(codes[printed]), glyphs)
    starts = pdf_words.word_starts(text, glyphs, np.diff(printed) > 1, typed_space)
    texts = [pdf_words.spelt(text[start:stop]) for start, stop in itertools.pairwise([*starts.tolist(), len(text)])]
    boxes = np.hstack([np.minimum.reduceat(glyphs[:, :2], starts), np.maximum.reduceat(glyphs[:, 2:], starts)])

    along, up, origins = (vectors @ to_display[:2, :2] for vectors in _frames(text_page, printed[starts]))
    angles = np.degrees(np.arctan2(along[:, 1], along[:, 0])).round(1) % 360
    sizes = _set_heights(boxes, origins + to_display[2, :2], up, angles)
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    shown = ((centres >= 0) & (centres <= (width, height))).all(1) & (np.abs(boxes) <= limits.COORDINATE).all(1)
    shown &= (sizes > min(_UNREADABLE_SIZE * np.median(sizes), 1.5)) & ~pdf_words.overprinted(texts, boxes)
    fonts = _font_names(text_page, printed[starts[shown]])
    bold = {font: bool(_BOLD_NAME.search(font)) for font in set(fonts)}
    texts = list(itertools.compress(texts, shown.tolist()))
    if euro := set(filter(_EURO_FONT.search, bold)):
        texts = [re.sub("^e", "€", word) if font in euro else word for word, font in zip(texts, fonts, strict=True)]
    return Page(
        width,
        height,
        tuple(texts),
        boxes[shown].astype(np.float32),
        font_sizes=sizes[shown].astype(np.float32),
        bold=np.array([bold[font] for font in fonts], bool),
        angles=angles[shown].astype(np.float32),
    )


def _each(
    function: Any, text_page: pdfium.PdfTextPage, characters: Int[np.ndarray, " n"], returns: Any, *outputs: np.ndarray
) -> np.ndarray:
    """Calls pdfium for each character, to write a row of each of `outputs`."""
    starts = [itertools.repeat(ctypes.c_char.from_address(output.ctypes.data)) for output in outputs]
    offsets = [itertools.count(0, output.strides[0]) for output in outputs]
    rows = [map(ctypes.byref, start, offset) for start, offset in zip(starts, offsets, strict=True)]
    handle = itertools.repeat(ctypes.byref(text_page.raw.contents))
    return np.fromiter(map(unchecked(function, returns), handle, characters.tolist(), *rows), returns, len(characters))


def _text(codes: Int[np.ndarray, " character"]) -> str:
    hyphens = (codes == _LINE_END_HYPHENS[0]) | (codes == _LINE_END_HYPHENS[1])
    codes = np.where((codes < 32) | (codes > 0x10FFFF), 0xFFFD, codes)
    codes[hyphens] = ord(pdf_words.LINE_END_HYPHEN)
    return codes.astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")


def _frames(text_page: pdfium.PdfTextPage, characters: Int[np.ndarray, " n"]) -> list[Float[np.ndarray, "n 2"]]:
    """Each character's writing direction, its up direction one font size long, and its origin."""
    matrices, origins = np.zeros((len(characters), 6), np.float32), np.zeros((len(characters), 2))
    _each(raw.FPDFText_GetMatrix, text_page, characters, ctypes.c_int, matrices)
    _each(raw.FPDFText_GetCharOrigin, text_page, characters, ctypes.c_int, origins[:, 0], origins[:, 1])
    sizes = _each(raw.FPDFText_GetFontSize, text_page, characters, ctypes.c_double)[:, None]
    return [matrices[:, :2] * sizes, matrices[:, 2:4] * sizes, origins]


def _font_names(text_page: pdfium.PdfTextPage, characters: Int[np.ndarray, " n"]) -> list[bytes]:
    """Asks once for each text object, which has a single font."""
    objects = _each(raw.FPDFText_GetTextObject, text_page, characters, ctypes.c_size_t).tolist()
    name = ctypes.create_string_buffer(256)
    names = {
        item: name.value if raw.FPDFText_GetFontInfo(text_page.raw, character, name, len(name), None) else b""
        for item, character in dict(zip(objects, characters.tolist(), strict=True)).items()
    }
    return [names[item] for item in objects]


def _set_heights(boxes: np.ndarray, origins: np.ndarray, up: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Sets, in place, each box's extent across its line from baseline and font size, and returns the sizes."""
    words = np.arange(len(boxes))
    across = 1 - np.round(angles / 90).astype(int) % 2
    rise, baseline = up[words, across], origins[words, across]
    measured = boxes[words, across + 2] - boxes[words, across]
    square = np.abs((angles + 45) % 90 - 45) < 0.5
    # Type 3 fonts state sizes in units of their own.
    trusted = square & (np.abs(rise) > 0.25 * measured) & (np.abs(rise) < 4 * measured)
    ends = np.sort([baseline + ASCENT * rise, baseline - DESCENT * rise], axis=0)
    boxes[words[trusted], across[trusted]] = ends[0, trusted]
    boxes[words[trusted], across[trusted] + 2] = ends[1, trusted]
    return np.where(square & ~trusted, measured, np.hypot(*up.T))

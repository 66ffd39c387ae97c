"""A PDF page's glyphs as arrays, straight from pdfium."""

from __future__ import annotations

import ctypes
import dataclasses
import functools
import itertools
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Bool, Float, Int

from tabjax.readers.pdf_calls import unchecked

ASCENT, DESCENT = 0.8, 0.2  # In font sizes. Fonts' own figures vary too much to compare words by them.
DROPPED_SPACE, FALSE_SPACE = 1, -1
_BLANKS = [code for code in range(0x3001) if chr(code).isspace() and not 0x1C <= code < 0x20] + [0x200B, 0xFEFF]
_IS_BLANK = np.isin(np.arange(0x10000), _BLANKS)


@dataclasses.dataclass(frozen=True)
class Runs:
    """Glyphs that touch and are set alike. Asking pdfium once for each run is several times quicker."""

    boxes: Float[np.ndarray, "run 4"]
    sizes: Float[np.ndarray, " run"]
    trusted: Bool[np.ndarray, " run"]  # Whether the size is the stated one, and the box follows from it.
    angles: Float[np.ndarray, " run"]  # Degrees clockwise.
    quarters: Int[np.ndarray, " run"]  # The angle in quarter turns, or -1 for slanted text.
    baselines: Float[np.ndarray, " run"]  # Grows down the page as the run's reader holds it.
    objects: Int[np.ndarray, " run"]  # The address of the text object of the run's first glyph.


@dataclasses.dataclass(frozen=True)
class Glyphs:
    """Everything but white space. A ligature is several entries with one box."""

    text_page: pdfium.PdfTextPage
    to_display: Float[np.ndarray, "3 3"]
    runs: Runs
    codes: Int[np.ndarray, " glyph"]
    indices: Int[np.ndarray, " glyph"]  # In `text_page`.
    ranks: Int[np.ndarray, " glyph"]  # The same, not counting white space.
    boxes: Float[np.ndarray, "glyph 4"]
    run: Int[np.ndarray, " glyph"]
    corrections: Int[np.ndarray, " glyph"]  # Of pdfium's white space before it: DROPPED_SPACE, FALSE_SPACE or 0.

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, glyphs: np.ndarray) -> Glyphs:
        return self.replace(**{name: getattr(self, name)[glyphs] for name in _PER_GLYPH})

    def replace(self, **changes: Any) -> Glyphs:
        return dataclasses.replace(self, **changes)

    @functools.cached_property
    def sizes(self) -> Float[np.ndarray, " glyph"]:
        return self.runs.sizes[self.run]

    @functools.cached_property
    def spans(self) -> Float[np.ndarray, "2 glyph"]:
        """Where each glyph starts and ends, in the direction of writing."""
        if not self.runs.quarters.any():
            return np.ascontiguousarray(self.boxes.T[::2])
        quarters, glyphs = self.runs.quarters[self.run].clip(0), np.arange(len(self))
        ends = np.stack([self.boxes[glyphs, quarters], self.boxes[glyphs, (quarters + 2) % 4]])
        return np.where(quarters < 2, ends, -ends)

    @functools.cached_property
    def rises(self) -> Float[np.ndarray, " pair"]:
        """How far the baseline rises from each glyph to the next; infinite if they do not run the same way."""
        quarters, baselines = self.runs.quarters[self.run], self.runs.baselines[self.run]
        return np.where((quarters[1:] == quarters[:-1]) & (quarters[1:] >= 0), baselines[:-1] - baselines[1:], np.inf)

    @functools.cached_property
    def spaced(self) -> Bool[np.ndarray, " pair"]:
        """Neighbours with white space between them, be it in the file or pdfium's guess."""
        return ((np.diff(self.indices) > 1) + self.corrections[1:] > 0) & (np.diff(self.ranks) == 1)

    def typed_space(self, pair: int) -> bool:
        if self.corrections[pair + 1] == DROPPED_SPACE:
            return True
        between = range(self.indices[pair] + 1, self.indices[pair + 1]) if self.spaced[pair] else ()
        return any(not raw.FPDFText_IsGenerated(self.text_page, index) for index in between)

    def objects(self, glyphs: np.ndarray) -> Int[np.ndarray, " chosen"]:
        return each(raw.FPDFText_GetTextObject, self.text_page, self.indices[glyphs], ctypes.c_size_t)

    def ink(self, glyphs: Int[np.ndarray, " chosen"]) -> Float[np.ndarray, "chosen 4"]:
        """The boxes of the glyphs' outlines."""
        sides = np.zeros((len(glyphs), 4))  # Left, right, bottom, top.
        each(raw.FPDFText_GetCharBox, self.text_page, self.indices[glyphs], ctypes.c_int, *sides.T)
        return _displayed(sides[:, [0, 2, 1, 3]], self.to_display)


_PER_GLYPH = ("codes", "indices", "ranks", "boxes", "run", "corrections")


def page_glyphs(text_page: pdfium.PdfTextPage, to_display: Float[np.ndarray, "3 3"]) -> Glyphs | None:
    """Across its line, a glyph's box comes from its baseline and font size."""
    codes = each(raw.FPDFText_GetUnicode, text_page, np.arange(text_page.count_chars()), ctypes.c_uint)
    indices = np.flatnonzero(_is_printed(codes, text_page))
    if not len(indices):
        return None
    rects = np.zeros((len(indices), 4), np.float32)
    each(raw.FPDFText_GetLooseCharBox, text_page, indices, ctypes.c_int, rects)
    boxes = _displayed(rects, to_display)
    first = np.append(True, (np.diff(indices) > 1) | ~_continues(boxes))
    starts, run = np.flatnonzero(first), np.cumsum(first) - 1
    runs = _runs(text_page, to_display, indices[starts], hulls(boxes, starts), np.diff(starts, append=len(indices)))
    across = np.stack([runs.quarters % 2 == 1, runs.quarters % 2 == 0] * 2, 1) & runs.trusted[:, None]
    boxes = np.where(across.T.take(run, 1), runs.boxes.T.take(run, 1), boxes.T).T
    ranks, corrections = np.arange(len(indices)), np.zeros(len(indices), np.int8)
    return Glyphs(text_page, to_display, runs, codes[indices], indices, ranks, boxes, run, corrections)


def hulls(boxes: Float[np.ndarray, "box 4"], starts: Int[np.ndarray, " group"]) -> Float[np.ndarray, "group 4"]:
    return np.concatenate([np.minimum.reduceat(boxes.T[:2], starts, 1), np.maximum.reduceat(boxes.T[2:], starts, 1)]).T


def each(
    function: Any, text_page: pdfium.PdfTextPage, characters: Int[np.ndarray, " n"], returns: Any, *outputs: np.ndarray
) -> np.ndarray:
    """Calls pdfium for each character, to write a row of each of `outputs`."""
    starts = [itertools.repeat(ctypes.c_char.from_address(output.ctypes.data)) for output in outputs]
    offsets = [itertools.count(0, output.strides[0]) for output in outputs]
    rows = [map(ctypes.byref, start, offset) for start, offset in zip(starts, offsets, strict=True)]
    handle = itertools.repeat(ctypes.byref(text_page.raw.contents))
    return np.fromiter(
        map(_quick(function.__name__, returns), handle, characters.tolist(), *rows), returns, len(characters)
    )


@functools.cache
def _quick(name: str, returns: Any) -> Any:
    return unchecked(getattr(raw, name), returns)


def _is_printed(codes: Int[np.ndarray, " character"], text_page: pdfium.PdfTextPage) -> Bool[np.ndarray, " character"]:
    """For a glyph without Unicode, pdfium gives its number in the font, which may be that of a tab or a line feed."""
    printed = ~_IS_BLANK.take(codes, mode="clip")
    controls = (codes >= 9) & (codes <= 13)
    line_ends = np.flatnonzero((codes[:-1] == 13) & (codes[1:] == 10))
    controls[line_ends] = controls[line_ends + 1] = False
    for index in np.flatnonzero(controls).tolist():
        if raw.FPDFText_HasUnicodeMapError(text_page, index) == 1:
            _, bottom, _, top = text_page.get_charbox(index)
            printed[index] = top - bottom > 0.05
    return printed


def _displayed(rects: Float[np.ndarray, "box 4"], to_display: Float[np.ndarray, "3 3"]) -> Float[np.ndarray, "box 4"]:
    """Stored side by side, not box by box, which makes all that follows quicker."""
    one, other = to_display[:2, :2].T @ rects.T.reshape(2, 2, -1) + to_display[2, :2, None]
    return np.concatenate([np.minimum(one, other), np.maximum(one, other)]).T


def _continues(boxes: Float[np.ndarray, "glyph 4"]) -> Bool[np.ndarray, " pair"]:
    """Whether each glyph touches the next, and their fonts reach equally far above and below the line."""
    x0, y0, x1, y1 = sides = np.ascontiguousarray(boxes.T)
    same_x0, same_y0, same_x1, same_y1 = np.abs(np.diff(sides)) < 0.02
    along_x = same_y0 & same_y1 & (np.abs(x0[1:] - x1[:-1]) < 0.05 * (y1 - y0)[1:])
    gap_y = np.maximum(y0[1:] - y1[:-1], y0[:-1] - y1[1:])
    return along_x | (same_x0 & same_x1 & (np.abs(gap_y) < 0.05 * (x1 - x0)[1:]))


def _runs(
    text_page: pdfium.PdfTextPage,
    to_display: Float[np.ndarray, "3 3"],
    firsts: Int[np.ndarray, " run"],
    boxes: Float[np.ndarray, "run 4"],
    lengths: Int[np.ndarray, " run"],
) -> Runs:
    origins = np.zeros((len(firsts), 2))
    objects = each(raw.FPDFText_GetTextObject, text_page, firsts, ctypes.c_size_t)
    each(raw.FPDFText_GetCharOrigin, text_page, firsts, ctypes.c_int, *origins.T)
    new_object = np.append(True, objects[1:] != objects[:-1])
    matrices = np.zeros((new_object.sum(), 6), np.float32)
    each(raw.FPDFText_GetMatrix, text_page, firsts[new_object], ctypes.c_int, matrices)
    matrices *= each(raw.FPDFText_GetFontSize, text_page, firsts[new_object], ctypes.c_double)[:, None]
    matrices = matrices.take(np.cumsum(new_object) - 1, 0)
    along, up = (matrices[:, k : k + 2] @ to_display[:2, :2] for k in (0, 2))
    origins = origins @ to_display[:2, :2] + to_display[2, :2]
    angles = np.degrees(np.arctan2(along[:, 1], along[:, 0])).round(1) % 360
    quarters = np.round(angles / 90).astype(int) % 4
    square = np.abs((angles + 45) % 90 - 45) < 0.5

    runs, across = np.arange(len(firsts)), 1 - quarters % 2
    rise, baseline = up[runs, across], origins[runs, across]
    height, width = (boxes[runs, axis + 2] - boxes[runs, axis] for axis in (across, 1 - across))
    # Type 3 fonts state sizes in units of their own, and fonts with mathematics state extents of several lines.
    # A stated size is believed if it fits either the glyphs' height or their width.
    size = np.abs(rise)
    fits_width = (width > 0.15 * lengths * size) & (width < 1.3 * lengths * size)
    trusted = square & (fits_width | ((size > 0.25 * height) & (size < 4 * height)))
    ends = np.sort([baseline + ASCENT * rise, baseline - DESCENT * rise], axis=0)
    boxes[runs[trusted], across[trusted]] = ends[0, trusted]
    boxes[runs[trusted], across[trusted] + 2] = ends[1, trusted]
    sizes = np.where(square & ~trusted, height, np.hypot(*up.T))
    baselines = np.where((quarters == 0) | (quarters == 3), baseline, -baseline)
    return Runs(boxes, sizes, trusted, angles, np.where(square, quarters, -1), baselines, objects)

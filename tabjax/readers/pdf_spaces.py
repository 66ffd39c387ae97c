"""The spaces that a PDF types, where pdfium's differ.

Browsers that set each glyph on a whole pixel make a text object of each, spaces too. pdfium drops an object without
ink, and guesses spaces from the gaps. But the widest gaps in such words are wider than the narrowest between them.
"""

from __future__ import annotations

import ctypes
import itertools

import numpy as np
import pypdfium2.raw as raw
from jaxtyping import Bool, Float, Int

from tabjax.readers.pdf_calls import Handle, unchecked
from tabjax.readers.pdf_glyphs import DROPPED_SPACE, FALSE_SPACE, Glyphs
from tabjax.readers.pdf_graphics import Graphics, box_array, object_bounds, text_box

# Lengths are in font sizes.
_SAME_LINE = 0.1
_NARROWEST_SPACE, _PLAIN_SPACE, _WIDEST_SPACE = 0.05, 0.22, 0.75
_NARROWEST_GUESS = 0.1  # pdfium goes by advances. If the gap looks narrower than this, the boxes reach over it.
_AFTER_DIGITS = np.array(list(b".,:%)]"))
_font = unchecked(raw.FPDFTextObj_GetFont, ctypes.c_size_t)


def with_typed_spaces(glyphs: Glyphs, graphics: Graphics) -> Glyphs:
    """With the spaces that pdfium dropped, and without the white space that it guessed inside words."""
    (starts, ends), sizes, objects = glyphs.spans, glyphs.sizes[1:], glyphs.runs.objects[glyphs.run]
    gaps = (starts[1:] - ends[:-1]) / sizes
    in_line = (np.abs(glyphs.rises) < _SAME_LINE * sizes) & (np.diff(glyphs.ranks) == 1)
    pairs = np.flatnonzero((objects[1:] != objects[:-1]) & in_line & (gaps < _WIDEST_SPACE))
    if not len(pairs):
        return glyphs
    # A run knows the object of its first glyph only.
    left, right = _paint_order(glyphs.objects(pairs), graphics), _paint_order(objects[pairs + 1], graphics)
    corrections = np.zeros(len(glyphs), np.int8)
    skips = (right - left > 1) & (left >= 0) & (gaps[pairs] > _NARROWEST_SPACE)
    if skips.any():
        dropped, skipped = pairs[skips], np.fromiter(graphics.text_order, np.uint64)[left[skips] + 1]
        spaces = np.fromiter(map(_is_blank, map(Handle, skipped.tolist())), bool)  # pdfium skips copies too.
        narrow = spaces & (gaps[dropped] < _PLAIN_SPACE)
        spaces[narrow] = _take_room(skipped[narrow], dropped[narrow] + 1, glyphs, graphics)
        corrections[dropped[spaces] + 1] = DROPPED_SPACE
        left[skips] += narrow & ~spaces  # A blank that takes no room parts nothing.
    guessed = pairs[(right - left == 1) & glyphs.spaced[pairs] & (gaps[pairs] < _PLAIN_SPACE)]
    if len(guessed):
        guessed = guessed[_inside_words(glyphs, guessed, gaps[guessed], types_spaces=bool(corrections.any()))]
        corrections[[pair + 1 for pair in guessed.tolist() if not glyphs.typed_space(pair)]] = FALSE_SPACE
    return glyphs.replace(corrections=corrections) if corrections.any() else glyphs


def _paint_order(objects: Int[np.ndarray, " chosen"], graphics: Graphics) -> Int[np.ndarray, " chosen"]:
    return np.fromiter(map(graphics.text_order.get, objects.tolist(), itertools.repeat(-1)), int, len(objects))


def _is_blank(item: Handle) -> bool:
    x0, y0, x1, y1 = object_bounds(item)
    return x1 - x0 < 0.01 and y1 - y0 < 0.01


def _take_room(
    blanks: Int[np.ndarray, " blank"], following: Int[np.ndarray, " blank"], glyphs: Glyphs, graphics: Graphics
) -> Bool[np.ndarray, " blank"]:
    """Whether each blank object stands before the glyph that follows it. An unused soft hyphen stands in its place."""
    places = box_array([text_box(item, graphics, glyphs.to_display) for item in blanks.tolist()])[:, :2]
    room = np.maximum(glyphs.boxes[following, :2] - places, places - glyphs.boxes[following, 2:]).max(1)
    return room > _NARROWEST_SPACE * glyphs.sizes[following]


def _inside_words(
    glyphs: Glyphs, pairs: Int[np.ndarray, " pair"], gaps: Float[np.ndarray, " pair"], types_spaces: bool
) -> Bool[np.ndarray, " pair"]:
    """Which of pdfium's guesses at narrow gaps in a line are wrong. Its spaces stand unless the page types its own."""
    # If pdfium takes a sparse page for vertical writing, it puts the two characters of a line end after every object.
    ends_line = glyphs.indices[pairs + 1] - glyphs.indices[pairs] > 2
    if not (types_spaces or ends_line.any()):
        return ends_line
    # Tight cells have no space typed between them either, and a number fused with the next cell is a wrong one.
    left, right = glyphs.codes[pairs], glyphs.codes[pairs + 1]
    ends_number = (left >= ord("0")) & (left <= ord("9")) & (right[:, None] != _AFTER_DIGITS).all(1)
    doubtful = ends_line | (types_spaces & ~ends_number & (gaps >= _NARROWEST_GUESS))
    return (ends_line & (np.abs(gaps) < _NARROWEST_GUESS)) | (doubtful & _set_one_by_one(glyphs, pairs))


def _set_one_by_one(glyphs: Glyphs, pairs: Int[np.ndarray, " pair"]) -> Bool[np.ndarray, " pair"]:
    """Whether both glyphs are text objects of their own, of one font and size."""
    near = pairs + np.arange(-1, 3)[:, None]
    objects = glyphs.objects(near.clip(0, len(glyphs) - 1).ravel()).reshape(near.shape)
    before, left, right, after = np.where((near >= 0) & (near < len(glyphs)), objects, 0)
    left_font, right_font = (np.array([_font(Handle(item)) for item in side.tolist()]) for side in (left, right))
    same_size = np.abs(glyphs.sizes[pairs] - glyphs.sizes[pairs + 1]) < 0.01
    return (before != left) & (right != after) & (left_font == right_font) & same_size

"""Mending the order and the characters of glyphs, so that text reads as it is printed."""

from __future__ import annotations

import functools
import itertools
import re
import unicodedata

import numpy as np
from jaxtyping import Bool, Int

from tabjax.readers.pdf_glyphs import Glyphs

# Lengths are in font sizes.
_SAME_LINE = 0.1
SCRIPT_SIZE = 0.86  # Of the text that a superscript belongs to, at most.
_SCRIPT_GAP, _ATTACHED = 0.45, 0.18
_LEAST_RISE, _MOST_RISE = 0.17, 0.75
_SUPERSCRIPTS = str.maketrans("0123456789+-−–=()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾")
_MIRRORS = str.maketrans("()[]", ")(][")
_OUTWARD_BRACKET = re.compile(r"^[)\]]|[(\[]$")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_BAR_CATEGORIES = ("Pd", "Pc", "Sm", "Lo", "Lm", "Sk", "So")  # These hold the characters that rightly look like bars.


def text_of(codes: Int[np.ndarray, " glyph"]) -> str:
    return codes.clip(max=0x10FFFF).astype("<u4").tobytes().decode("utf-32-le", "surrogatepass")


def in_printed_order(glyphs: Glyphs, paint_order: dict[int, int]) -> Glyphs:
    """Lines whose glyphs were drawn out of turn, sorted by place; texts that run into each other, kept apart."""
    starts, ends = glyphs.spans
    in_line = np.abs(glyphs.rises) < _SAME_LINE * glyphs.sizes[1:]
    middles = (starts + ends) / 2
    steps_back = in_line & (middles[1:] < ends[:-1]) & (starts[1:] < middles[:-1]) & ~_share_box(glyphs)
    if not steps_back.any():
        return glyphs
    order, limits = np.arange(len(glyphs)), np.flatnonzero(np.concatenate([[True], ~in_line, [True]]))
    for line in np.unique(np.searchsorted(limits, np.flatnonzero(steps_back), "right")).tolist():
        members = np.arange(limits[line - 1], limits[line])
        text = text_of(glyphs.codes[members])
        if not text.isascii() and any(map(has_own_order, set(text))):
            if any(map(_is_right_to_left, text)):
                order[members] = _with_numbers_whole(glyphs, members)
            continue
        by_place = members[np.argsort(middles[members], kind="stable")]
        left, right = by_place[:-1], by_place[1:]
        ligature = (right == left + 1) & (starts[right] == starts[left])
        if not ((middles[right] < ends[left]) & (starts[right] < middles[left]) & ~ligature).any():
            order[members] = by_place
        else:  # pdfium has sorted the line's pieces by place, which shuffles two texts together.
            painted = [paint_order.get(item, 0) for item in glyphs.objects(members).tolist()]
            order[members] = members[np.argsort(painted, kind="stable")]
    return glyphs.take(order)


def _with_numbers_whole(glyphs: Glyphs, line: Int[np.ndarray, " glyph"]) -> Int[np.ndarray, " glyph"]:
    """In a right-to-left line, pdfium turns "INV-12" and "(17%)" round piece by piece. Brackets are mended in place."""
    starts, ends = glyphs.spans
    by_place = line[np.argsort(starts[line], kind="stable")]
    gaps = starts[by_place[1:]] - np.maximum.accumulate(ends[by_place])[:-1]
    words = np.split(by_place, np.flatnonzero(gaps > _ATTACHED * glyphs.sizes[by_place[1:]]) + 1)
    for word in words:
        text = text_of(glyphs.codes[word])
        if any(map(has_own_order, text)):
            word.sort()
        elif any(map(str.isalnum, text)):
            text = _OUTWARD_BRACKET.sub(lambda match: match[0].translate(_MIRRORS), text)
            glyphs.codes[word] = list(map(ord, text))
    return np.concatenate(sorted(words, key=min))


def _is_right_to_left(character: str) -> bool:
    return unicodedata.bidirectional(character) in ("R", "AL")


def has_own_order(character: str) -> bool:
    """Right-to-left letters, and accents and vowel signs, are rightly not in the order of their places."""
    return unicodedata.category(character) in ("Mn", "Mc", "Sk", "Lm") or _is_right_to_left(character)


def _share_box(glyphs: Glyphs) -> Bool[np.ndarray, " pair"]:
    starts, ends = glyphs.spans
    return (starts[1:] == starts[:-1]) & (ends[1:] == ends[:-1]) & (glyphs.rises == 0)


def mend_minus_signs(glyphs: Glyphs) -> None:
    """Names, in place, each glyph that is drawn as a minus sign though its font gives no character or a wrong one."""
    codes = glyphs.codes
    suspects = (codes < 32) | ((codes >= 0x7F) & (codes < 0xA0)) | ((codes >= 0xE000) & (codes < 0xF900))
    suspects |= codes == 0xFFFD
    # A sign from a font of symbols is a run of its own.
    new_run = np.append(True, np.diff(glyphs.run) != 0)
    before_digit = (codes[1:] >= ord("0")) & (codes[1:] <= ord("9")) & ~glyphs.spaced
    suspects[:-1] |= new_run[:-1] & new_run[1:] & before_digit
    chosen = np.flatnonzero(suspects)
    chosen = chosen[glyphs.runs.quarters[glyphs.run[chosen]] >= 0]
    if not len(chosen):
        return
    ink, boxes, sizes = glyphs.ink(chosen), glyphs.boxes[chosen], glyphs.sizes[chosen]
    rows, across = np.arange(len(chosen)), 1 - glyphs.runs.quarters[glyphs.run[chosen]] % 2
    extents = (ink[:, 2:] - ink[:, :2]) / sizes[:, None]
    thickness, length = extents[rows, across], extents[rows, 1 - across]
    off_centre = np.abs((ink - boxes)[rows, across] + (ink - boxes)[rows, across + 2]) / 2 / sizes
    bars = (thickness > 0.01) & (thickness < 0.13) & (length > 0.22) & (length < 1.05) & (off_centre < 0.15)
    for glyph, long in zip(chosen[bars].tolist(), (length[bars] > 0.42).tolist(), strict=True):
        ends_line = codes[glyph] == 2 and not (np.abs(glyphs.rises[glyph : glyph + 1]) < 1).any()
        if not ends_line and unicodedata.category(text_of(codes[glyph : glyph + 1])) not in _BAR_CATEGORIES:
            codes[glyph] = ord("−" if long else "-")


def mend_arabic_ligatures(glyphs: Glyphs) -> None:
    """pdfium reverses right-to-left text letter by letter, also within a glyph that stands for several letters.

    It spares glyphs that are mapped to presentation forms, and does not say which those were. So the page's
    ligatures are turned back, in place, unless more of them are known ligatures as they stand.
    """
    arabic = (glyphs.codes >= 0x621) & (glyphs.codes <= 0x6D3)
    if not arabic.any():
        return
    joined = _share_box(glyphs) & arabic[1:] & arabic[:-1]
    edges = np.flatnonzero(np.diff(joined, prepend=False, append=False)).reshape(-1, 2)
    ligatures = [glyphs.codes[first : last + 1] for first, last in edges.tolist()]
    known = _arabic_ligatures()
    votes = [(text[::-1] in known) - (text in known) for text in map(text_of, ligatures)]
    for ligature, vote in zip(ligatures, votes, strict=True):
        if (vote or sum(votes)) >= 0:
            ligature[:] = ligature[::-1].copy()


@functools.cache
def _arabic_ligatures() -> frozenset[str]:
    forms = itertools.chain(range(0xFBEA, 0xFDFC), range(0xFEF5, 0xFEFD))
    return frozenset(unicodedata.normalize("NFKC", chr(code)) for code in forms) | {"لله"}


def mark_scripts(glyphs: Glyphs) -> Bool[np.ndarray, " pair"]:
    """Spells raised digits as superscripts, in place, and returns the pairs in which a script touches its base.

    Lowered digits are spelt as subscripts only after a digit, where they would change a number.
    """
    (starts, ends), sizes, rises = glyphs.spans, glyphs.sizes, glyphs.rises
    larger = np.maximum(sizes[1:], sizes[:-1])
    steps = np.minimum(sizes[1:], sizes[:-1]) < SCRIPT_SIZE * larger
    gaps = (starts[1:] - ends[:-1]) / larger
    beside = (gaps > -0.3) & (gaps < _SCRIPT_GAP)
    attached = np.zeros(len(steps), bool)
    pairs = np.flatnonzero(steps & beside & (np.abs(rises) > 0.08 * larger) & (np.abs(rises) < _MOST_RISE * larger))
    if not len(pairs):
        return attached
    limits = np.flatnonzero(np.concatenate([[True], steps | ~beside | (np.abs(rises) > 0.05 * larger), [True]]))
    for pair, limit in zip(pairs.tolist(), np.searchsorted(limits, pairs + 1).tolist(), strict=True):
        follows = sizes[pair + 1] < sizes[pair]
        script = glyphs.codes[slice(*limits[limit : limit + 2] if follows else limits[limit - 1 : limit + 1])]
        rise, text = (rises[pair] if follows else -rises[pair]) / larger[pair], text_of(script)
        if sum(map(str.isalpha, text)) > 3 or len(text) > 12:
            continue  # Small print that happens to stand beside large.
        if rise > _LEAST_RISE and any(map(str.isdigit, text)):
            script[:] = list(map(ord, text.translate(_SUPERSCRIPTS)))
        elif rise < 0 and follows and text_of(glyphs.codes[pair : pair + 1]).isdigit():
            script[:] = list(map(ord, text.translate(_SUBSCRIPTS)))
        attached[pair] = follows and gaps[pair] < _ATTACHED and not glyphs.typed_space(pair)
    return attached

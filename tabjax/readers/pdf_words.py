"""Where words begin among positioned characters, and how they are spelt."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.readers.pdf_glyphs import Glyphs
from tabjax.readers.pdf_repairs import has_own_order

LINE_END_HYPHEN = "\x02"  # What pdfium makes of it, with no line break after it.

_LINE_HEIGHT = 1.1  # In font sizes. Gaps are in line heights.
_WORD_GAP = 0.2
_TOUCHING = 0.08
_WIDEST_SPACED_LETTERS, _WIDEST_SPACED_DIGITS = 0.55, 0.35  # Wider apart, they are cells of narrow columns.
_MOST_COMPARISONS = 5_000_000
_SMALL_LETTERS = re.compile("[a-eg-ik-zß-ÿ]{2}")
_LEADER = re.compile(r"[._·…]{4,}")
_PRESENTATION_FORMS = re.compile("[\ufb00-\ufdff\ufe70-\ufefc\u2f00-\u2fd5]+")  # Ligatures, Arabic shapes, radicals.
_ACCENTS = dict(
    zip("¨´`ˆ˜ˇ˘˚˝˙¸˛", "\u0308\u0301\u0300\u0302\u0303\u030c\u0306\u030a\u030b\u0307\u0327\u0328", strict=True)
)
_ACCENT = re.compile(f"[{''.join(_ACCENTS)}]")


def word_starts(
    text: str, glyphs: Glyphs, attached: Bool[np.ndarray, " pair"], rules: Float[np.ndarray, "rule 4"]
) -> Int[np.ndarray, " word"]:
    """Characters that follow white space, a visible gap, a rule, or either end of a dot leader.

    `text` has a character for each glyph. `attached` marks the neighbours that belong together in any case.
    """
    boxes, spaced = glyphs.boxes, glyphs.spaced
    low, high = np.ascontiguousarray(boxes.T).reshape(2, 2, -1)
    apart = np.maximum(low[:, 1:] - high[:, :-1], low[:, :-1] - high[:, 1:])
    extents = _LINE_HEIGHT * np.maximum(*(high - low)).clip(1e-6)
    heights = np.maximum(extents[1:], extents[:-1])
    gaps = np.maximum(*apart) / heights
    # Only their size may set a watermark's letters apart from the words under them. Sizes are taken over two
    # characters, since in some fonts the box of a hyphen is no larger than its ink.
    before, after = np.append(extents[0], heights)[:-1], np.append(heights, extents[-1])[1:]
    growth = np.maximum(before / after, after / before).clip(max=heights / np.minimum(extents[1:], extents[:-1]))
    breaks = spaced | (gaps > np.where(np.diff(glyphs.ranks) == 1, _WORD_GAP, _TOUCHING))
    breaks |= growth > np.where(gaps < -0.1, 1.6, 3)
    in_line = np.minimum(*apart) < -0.5 * heights
    breaks[_void_spaces(text, glyphs)] = False
    breaks[_letter_spacing(text, gaps, breaks, in_line, glyphs.typed_space)] = False
    breaks = (breaks | _overruns(text, glyphs)) & ~attached
    breaks[_ruled_apart(glyphs, np.flatnonzero(~breaks & (gaps > 0.02) & (np.diff(glyphs.run) != 0)), rules)] = True
    starts = np.concatenate([[True], breaks, [True]])
    for start, stop in (match.span() for match in _LEADER.finditer(text)):
        starts[start] |= not spaced[start : start + 3].any()
        starts[stop] |= not spaced[stop - 4 : stop - 1].any()
    starts[[match.end() for match in re.finditer(LINE_END_HYPHEN, text)]] = True
    return np.flatnonzero(starts[:-1])


def _void_spaces(text: str, glyphs: Glyphs) -> list[int]:
    """Spaces inside a word that take no room, as are left where a line could have been broken."""
    starts, ends = glyphs.spans
    pairs = np.flatnonzero(glyphs.spaced & (np.abs(starts[1:] - ends[:-1]) < 0.004 * glyphs.sizes[1:]))
    if len(pairs) > 0.1 * glyphs.spaced.sum():
        return []  # An OCR layer whose words are stretched to meet.
    # The box of an f reaches over a real space.
    return [p for p in pairs.tolist() if glyphs.rises[p] == 0 and _SMALL_LETTERS.fullmatch(text[p : p + 2])]


def _ruled_apart(
    glyphs: Glyphs, pairs: Int[np.ndarray, " pair"], rules: Float[np.ndarray, "rule 4"]
) -> Int[np.ndarray, " ruled"]:
    """The pairs in which one text ends just before an upright rule and another begins just after it."""
    rules = rules[rules[:, 3] - rules[:, 1] > rules[:, 2] - rules[:, 0]]
    if not 0 < len(pairs) * len(rules) < _MOST_COMPARISONS:
        return pairs[:0]
    left, right, x = glyphs.boxes[pairs, :, None], glyphs.boxes[pairs + 1, :, None], (rules[:, 0] + rules[:, 2]) / 2
    between = (left[:, 2] - 0.3 <= x) & (x <= right[:, 0] + 0.3)
    pairs = pairs[(between & (rules[:, 1] <= left[:, 1] + 1) & (rules[:, 3] >= left[:, 3] - 1)).any(1)]
    return pairs[glyphs.objects(pairs) != glyphs.objects(pairs + 1)] if len(pairs) else pairs


def _overruns(text: str, glyphs: Glyphs) -> Bool[np.ndarray, " pair"]:
    """Where one text ends and another begins underneath it, as when a cell's text runs into the next cell."""
    starts, ends = glyphs.spans
    overlaps = (ends[:-1] - starts[1:]) / glyphs.sizes[1:]
    back = (overlaps > 0.2) & (np.abs(glyphs.rises) < 0.3 * glyphs.sizes[1:])
    back &= (starts[1:] != starts[:-1]) | (ends[1:] != ends[:-1])  # Not the letters of a ligature.
    for pair in np.flatnonzero(back).tolist():
        near = slice(max(pair - 1, 0), pair + 3)
        # In a font whose stated widths are too large, every glyph overlaps the next and is a run of its own.
        deep = overlaps[pair] > 0.5 or len(set(glyphs.run[near].tolist())) == 2
        kerned = any(has_own_order(c) or unicodedata.east_asian_width(c) in "WF" for c in text[near])
        back[pair] = deep and not kerned and len(set(glyphs.objects(np.array([pair, pair + 1])).tolist())) == 2
    return back


def _letter_spacing(
    text: str, gaps: np.ndarray, breaks: np.ndarray, in_line: np.ndarray, typed: Callable[[int], bool]
) -> list[int]:
    """The gaps that only space the letters of a word: even ones in a run of characters that all stand alone."""
    touching = (gaps <= _TOUCHING) & ~breaks
    alone = ~np.append(touching, False) & ~np.append(False, touching)
    in_run = alone[:-1] & alone[1:] & in_line & (gaps > _TOUCHING) & (gaps < 1.2 * _WIDEST_SPACED_LETTERS)
    joined: list[int] = []
    pairs: list[int] = []
    if not in_run.any():
        return joined
    for start, stop in np.flatnonzero(np.diff(in_run, prepend=False, append=False)).reshape(-1, 2).tolist():
        characters = text[start : stop + 1]
        if 2 * sum(map(str.isalnum, characters)) <= len(characters):
            continue
        untyped = [pair for pair in range(start, stop) if not typed(pair)]
        if stop - start == 1:
            pairs += untyped
            continue
        if not untyped and len(characters) > 3 and characters.isalpha() and characters.isupper():
            untyped = list(range(start, stop))  # A heading typed with a space after each letter.
        if 2 * len(untyped) > stop - start:
            usual = float(np.median(gaps[untyped]))
            if usual < (_WIDEST_SPACED_LETTERS if any(map(str.isalpha, characters)) else _WIDEST_SPACED_DIGITS):
                joined += [pair for pair in untyped if gaps[pair] < usual + 0.15]
    # Two characters show no rhythm, so they join only where longer words are spaced just so.
    known = set(np.round(gaps[joined], 2).tolist())
    return joined + [pair for pair in pairs if np.round(gaps[pair], 2) in known]


def with_combining_accents(text: str, boxes: Float[np.ndarray, "character 4"]) -> str:
    """The text, of the same length, with each accent that is printed over a letter (as TeX does) combining with it."""
    characters = list(text)
    for match in _ACCENT.finditer(text):
        at = match.start()
        middle = (boxes[at, :2] + boxes[at, 2:]) / 2
        for letter in (at + 1, at - 1):
            is_letter = 0 <= letter < len(text) and text[letter].isalpha()
            if is_letter and np.all((boxes[letter, :2] < middle) & (middle < boxes[letter, 2:])):
                first = min(at, letter)
                characters[first : first + 2] = text[letter].replace("ı", "i"), _ACCENTS[match[0]]
                break
    return "".join(characters)


def spelt(text: str, starts: Int[np.ndarray, " word"]) -> list[str]:
    """The words as they would be typed."""
    text, bounds = text.replace(LINE_END_HYPHEN, "-").replace("\xad", "-"), starts.tolist()
    text = "\n".join([text[start:stop] for start, stop in zip(bounds, [*bounds[1:], None], strict=True)])
    if not text.isascii():
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        text = _PRESENTATION_FORMS.sub(lambda match: unicodedata.normalize("NFKC", match[0]).replace(" ", ""), text)
        text = unicodedata.normalize("NFC", text)
    return text.split("\n")


def overprinted(texts: list[str], boxes: Float[np.ndarray, "word 4"]) -> Bool[np.ndarray, " word"]:
    """The words that repeat another in the same place, as for fake bold, a shadow or a second layer of text."""
    ids: dict[str, int] = {}
    kinds = np.fromiter(map(ids.setdefault, texts, range(len(texts))), int, len(texts))
    centres, slack = (boxes[:, :2] + boxes[:, 2:]) / 2, 0.3 * (boxes[:, 2:] - boxes[:, :2]).min(1)
    # Along a slanted axis the words of a row or of a column lie apart, and copies lie next to each other.
    order = np.lexsort((centres @ (1, 0.618), kinds))
    copies = np.zeros(len(texts), bool)
    kinds, (x, y), slack = kinds[order], centres[order].T, slack[order]
    for step in range(1, 5):
        distances = np.maximum(np.abs(x[step:] - x[:-step]), np.abs(y[step:] - y[:-step]))
        copies[order[step:][(kinds[step:] == kinds[:-step]) & (distances < slack[:-step])]] = True
    return copies

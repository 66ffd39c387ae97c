"""The title or caption that belongs to a table."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Sequence

import numpy as np
from jaxtyping import Bool, Int

from tabjax.document import Box
from tabjax.geometry.lines import joined_text, text_lines
from tabjax.page import Page, hull

_NOUNS = (
    "tab|tabl|table|tabelle|tableau|tabel|tabell|tabla|tabella|tabela|tabelul|tabulka|tabuľka|tablica|tablo|taula|"
    "taulukko|tabula|lentelė|cuadro|quadro|exhibit|schedule|таблица|таблиця|табела|табл|πίνακας|bảng|جدول|טבלה|"
    "ตารางที่|तालिका|表|표"
)
_NUMBER = r"(?:\w{1,3}[-.–]|[A-Z])?\d+|(?-i:[IVX]+|[A-Z])\b"
_CAPTION = re.compile(rf"[\[<【]?(?:{_NOUNS})(?:\.?\s+(?:{_NUMBER})|\.?\d+|\s*:)|\d+\.?\s*(?:táblázat|lentelė)", re.I)
_IN_A_SENTENCE = re.compile(r"[\w.-]*,? [a-z]")  # As in "Table 3 shows".
_FIGURE = re.compile(r"(?:fig|figure|figura|abbildung|abb|chart|source|note)s?\b", re.I)
_MOST_LINES = 4
# In text heights.
_REACH = 3.0
_LINE_GAP = 0.7
_WORD_GAP = 4.0


def opens_caption(text: str) -> bool:
    """Whether `text` starts like "Table 3:"."""
    match = _CAPTION.match(text)
    return bool(match and not _IN_A_SENTENCE.match(text, match.end()))


@dataclasses.dataclass(frozen=True)
class _Block:
    words: Int[np.ndarray, " member"]
    distance: float
    numbered: bool


def captions(page: Page, boxes: Sequence[Box], free: Bool[np.ndarray, " word"], unit: float) -> list[str | None]:
    """For each table: a numbered caption above or below it, or else a short title in bold or larger type above it.

    Only `free` words are used, and none for two tables.
    """
    offers = [
        (not block.numbered, block.distance, index, block.words)
        for index, box in enumerate(boxes)
        for block in (_above(page, box, free, unit), _below(page, box, free, unit))
        if block
    ]
    found: list[str | None] = [None] * len(boxes)
    unused = free.copy()
    for *_, index, words in sorted(offers, key=lambda offer: offer[:3]):
        if found[index] is None and unused[words].all():
            found[index] = " ".join(joined_text(page, words).split())
            unused[words] = False
    return found


def _lines_from(page: Page, box: Box, free: np.ndarray, unit: float, step: int) -> Iterator[tuple[np.ndarray, float]]:
    """The lines above (step -1) or below (1) a table, nearest first, each with its distance from the one before."""
    edge = box[2 + step]
    ahead = step * ((page.boxes[:, 1] + page.boxes[:, 3]) / 2 - edge) / unit
    near = np.flatnonzero((ahead > 0) & (ahead < _REACH + 2 * _MOST_LINES))
    for line in text_lines(page.boxes[near])[::step]:
        words = _facing_part(page, near[line], box, free, unit)
        if not len(words):
            continue
        if not free[words].all():
            return
        extent = hull(page.boxes[words])
        yield words, step * (extent[2 - step] - edge) / unit
        edge = extent[2 + step]


def _facing_part(page: Page, line: np.ndarray, box: Box, free: np.ndarray, unit: float) -> np.ndarray:
    """The part of a line over a table, with the words that run on beyond its sides."""
    x0, _, x1, _ = page.boxes[line].T
    phrases = np.cumsum(np.append(0, x0[1:] - x1[:-1] > 0.9 * unit))
    facing = phrases[(x1 > box[0]) & (x0 < box[2])]
    if len(facing):
        return line[(phrases >= facing[0]) & (phrases <= facing[-1])]
    # A caption at the margin may end before a centred table begins.
    return line if free[line].all() and phrases[-1] <= 1 and opens_caption(joined_text(page, line)) else line[:0]


def _above(page: Page, box: Box, free: np.ndarray, unit: float) -> _Block | None:
    lines: list[np.ndarray] = []
    gaps: list[float] = []
    for line, gap in _lines_from(page, box, free, unit, -1):
        gaps.append(gap)
        if len(lines) == _MOST_LINES or gap > (2 * _LINE_GAP if lines else _REACH):
            break
        if opens_caption(joined_text(page, line)):
            return _Block(np.concatenate([line, *lines]), gaps[0], True)
        lines.append(line)
    title: list[np.ndarray] = []
    for line, gap in zip(lines, gaps, strict=False):
        if not _stands_out(page, line, unit) or (title and gap > _LINE_GAP):
            break
        title.append(line)
    if not 0 < len(title) <= 2 or _FIGURE.match(text := joined_text(page, np.concatenate(title))) or text[-1] == ".":
        return None
    return _Block(np.concatenate(title), gaps[0], False)


def _stands_out(page: Page, line: np.ndarray, unit: float) -> bool:
    boxes = page.boxes[line]
    emphasised = (page.bold is not None and page.bold[line].all()) or (boxes[:, 3] - boxes[:, 1]).min() > 1.25 * unit
    return bool(emphasised and (boxes[1:, 0] - boxes[:-1, 2] < _WORD_GAP * unit).all())


def _below(page: Page, box: Box, free: np.ndarray, unit: float) -> _Block | None:
    following = _lines_from(page, box, free, unit, 1)
    first, distance = next(following, (np.zeros(0, int), np.inf))
    if distance > _REACH or not opens_caption(joined_text(page, first)):
        return None
    lines = [first]
    for line, gap in following:
        if gap > _LINE_GAP or len(lines) == _MOST_LINES:
            break
        lines.append(line)
    return _Block(np.concatenate(lines), distance, True)

"""Tokens, the phrases that the method aligns, and their line classes (Saout's section III-A)."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Iterable, Sequence

import numpy as np
from jaxtyping import Float, Int

from tabjax.document import Box
from tabjax.geometry.lines import text_lines
from tabjax.page import Page

# Distances are in text heights, beyond the usual space between words.
TOKEN_GAP = 0.4  # A wider gap always ends a token.
SLIGHT_GAP = 0.12  # A wider gap ends a token between two numbers, or where a column ends.
_DEFAULT_SPACE = 0.28

_NUMBER = re.compile(r"[^\w]*\d[\d\s.,:/%+\-–−±()\[\]*†‡$€£]*[a-zA-Z]{0,2}\W*|[-–—−†‡#*]{1,3}|\.\.|[nN][./]?[aA]\.?")
_LEADER = re.compile(r"[.…·_=\-–—]{4,}|…{2,}")
BULLETS = "•●○▪■□◦►➢"
_PREFIX = re.compile(rf"[$€£¥{BULLETS}\ue000-\uf8ff]")  # Set apart from its text, but no cell of its own.


def is_number(text: str) -> bool:
    """Also true of the marks that stand for a missing number."""
    return len(text) < 40 and _NUMBER.fullmatch(text) is not None


@dataclasses.dataclass(eq=False)
class Token:
    """Words side by side on one text line. Alignment fills in the rows and columns; a spanning token has several."""

    words: list[int]
    text: str
    x0: float
    y0: float
    x1: float
    y1: float
    rows: range = range(0)
    columns: range = range(0)

    @property
    def x(self) -> float:
        return (self.x0 + self.x1) / 2

    @property
    def y(self) -> float:
        return (self.y0 + self.y1) / 2

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    @property
    def is_number(self) -> bool:
        return is_number(self.text)

    def joined(self, right: Token) -> Token:
        box = self.x0, min(self.y0, right.y0), max(self.x1, right.x1), max(self.y1, right.y1)
        return Token(self.words + right.words, f"{self.text} {right.text}", *box)


Line = list[Token]  # From the left.


def extent(tokens: Iterable[Token]) -> Box:
    x0, y0, x1, y1 = zip(*((token.x0, token.y0, token.x1, token.y1) for token in tokens), strict=True)
    return min(x0), min(y0), max(x1), max(y1)


def text_height(lines: Sequence[Line]) -> float:
    return max(float(np.median([token.height for line in lines for token in line])), 1e-6)


def word_lines(page: Page, words: Int[np.ndarray, " member"]) -> list[Line]:
    """One token per word, in the classes of r_horizontal (equation 1), without leaders and typed rules.

    A word joins a line when it is level with the line's mean, so a drift down the page starts a new line.
    """
    boxes = page.boxes.astype(float)
    if page.angles is not None:  # A word on its side would tie all the lines beside it together.
        sideways = np.round(page.angles / 90) % 2 == 1
        middle, half = boxes[sideways, 1::2].mean(1), (boxes[sideways, 2] - boxes[sideways, 0]) / 2
        boxes[sideways, 1], boxes[sideways, 3] = middle - half, middle + half
    lines = (
        _without_leaders([Token([i], page.texts[i], *boxes[i].tolist()) for i in words[line].tolist()])
        for line in text_lines(boxes[words])
    )
    return [line for line in lines if line]


def _without_leaders(line: Line) -> Line:
    dots = [False, *(word.text in (".", "…") for word in line), False]
    return [
        word
        for i, word in enumerate(line)
        if not _LEADER.fullmatch(word.text) and not (dots[i + 1] and (dots[i] or dots[i + 2]))
    ]


def token_lines(
    words: Sequence[Line], walls: Float[np.ndarray, "rule 4"], cuts: Sequence[float] = (), max_gap: float = TOKEN_GAP
) -> list[Line]:
    """Words joined into tokens. None crosses one of the vertical `walls`, and a slight gap is enough at `cuts`."""
    space = _usual_space(words)
    lines = []
    for line in words:
        y = line[0].y
        wall_xs = walls[(walls[:, 1] <= y) & (y <= walls[:, 3]), ::2].mean(1).tolist()
        tokens = [dataclasses.replace(line[0])]
        for left, right in itertools.pairwise(line):
            gap = (right.x0 - left.x1) / max(left.height, right.height, 1e-6) - space
            narrow = (left.is_number and right.is_number) or any(left.x1 <= cut <= right.x0 for cut in cuts)
            joins = gap <= (SLIGHT_GAP if narrow else max_gap) or _is_prefix(tokens[-1], right, gap)
            if joins and not any(left.x < x < right.x for x in wall_xs):
                tokens[-1] = tokens[-1].joined(right)
            else:
                tokens.append(dataclasses.replace(right))
        lines.append(tokens)
    return lines


def _is_prefix(token: Token, right: Token, gap: float) -> bool:
    if not _PREFIX.fullmatch(token.text) or token.text == right.text:
        return False
    return right.is_number and gap < 6 if token.text in "$€£¥" else gap < 2


def _usual_space(words: Sequence[Line]) -> float:
    """The gap before lower-case words, which seldom start a cell. It is twice as wide in typewriter fonts."""
    gaps = [
        (right.x0 - left.x1) / max(left.height, right.height, 1e-6)
        for line in words
        for left, right in itertools.pairwise(line)
        if right.text[:1].islower()
    ]
    spaces = [gap for gap in gaps if gap < 0.8]
    return float(np.median(spaces)) if spaces else _DEFAULT_SPACE

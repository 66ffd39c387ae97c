"""Collecting the words of a text format into a sound Page."""

from __future__ import annotations

import contextlib
import dataclasses
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
from jaxtyping import Bool, Float

from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.readers import limits

Box = Sequence[float]
_SURROGATE = re.compile("[\ud800-\udfff]")
MIN_SKEW = 0.3  # Degrees. Less is within the noise of word boxes.


@dataclasses.dataclass(frozen=True)
class Word:
    text: str
    box: Box
    angle: float = 0.0
    font_size: float | None = None
    bold: bool | None = None
    line: object = None  # Equal for the words of one printed line, where the format has lines.
    confidence: float | None = None  # The engine's, from 0 to 1.


@dataclasses.dataclass
class Draft:
    """A page while it is parsed. Without a size, it is as large as its words need."""

    name: str
    number: int
    width: float | None = None
    height: float | None = None
    words: list[Word] = dataclasses.field(default_factory=list)
    rules: list[Box] = dataclasses.field(default_factory=list)
    fills: list[Box] = dataclasses.field(default_factory=list)
    drawings: list[Box] = dataclasses.field(default_factory=list)
    warnings: list[str] = dataclasses.field(default_factory=list)

    @property
    def where(self) -> str:
        return f"{self.name}: page {self.number}"

    def add(self, word: Word) -> None:
        """Adds a word, or each word of a phrase with its share of the box."""
        text = unicodedata.normalize("NFC", _SURROGATE.sub("\ufffd", word.text)).replace("\0", "").strip()
        for part in re.finditer(r"\S+", text):
            box = word.box
            if part[0] != text:
                direction = word.angle + 180 * is_right_to_left(text)
                box = share(box, direction, part.start() / len(text), part.end() / len(text))
            self.words.append(Word(part[0], box, word.angle, word.font_size, word.bold, word.line, word.confidence))
            limits.check(self.where, len(self.words), limits.WORDS_PER_PAGE, "words a page")

    def page(self) -> Page:
        words, boxes = self.words, _array(word.box for word in self.words)
        sizes = [word.font_size for word in words]
        angles = np.array([word.angle for word in words], np.float32)
        extent = np.max(boxes[_usable(boxes)].reshape(-1, 2), axis=0, initial=1).tolist()
        page = Page(
            width=self.width or extent[0],
            height=self.height or extent[1],
            texts=tuple(word.text for word in words),
            boxes=boxes,
            rules=_array(self.rules),
            fills=_array(self.fills),
            drawings=_array(self.drawings),
            font_sizes=np.array(sizes, np.float32) if sizes and None not in sizes else None,
            bold=np.array([bool(w.bold) for w in words]) if any(w.bold is not None for w in words) else None,
            angles=angles if angles.any() else _skew_angles(words, boxes),
            number=self.number,
            warnings=tuple(self.warnings),
            confidences=_confidences(words),
        )
        return mended(page, self.name)


def mended(page: Page, name: str) -> Page:
    """The page with boxes that the rest can rely on: finite, the right way round, and not empty."""
    where = f"{name}: page {page.number}"
    if not (0 < page.width <= limits.COORDINATE and 0 < page.height <= limits.COORDINATE):
        raise InputError(f"{where}: width and height must be above 0 and at most {limits.COORDINATE:,.0f}")
    limits.check(where, len(page), limits.WORDS_PER_PAGE, "words a page")
    limits.check(where, sum(map(len, page.texts)), limits.CHARACTERS_PER_PAGE, "characters a page")
    shapes = {key: _array(getattr(page, key)) for key in ("rules", "fills", "drawings")}
    limits.check(where, sum(map(len, shapes.values())), limits.SHAPES_PER_PAGE, "shapes a page")
    page = page.replace(boxes=_array(page.boxes), **{k: _ordered(b[_usable(b)]) for k, b in shapes.items()})
    if len(page.boxes) != len(page):
        raise InputError(f"{where}: there are {len(page)} words but {len(page.boxes)} boxes")
    if not (usable := _usable(page.boxes)).all():
        lost = [page.texts[i][:30] for i in np.flatnonzero(~usable)]
        warning = f"page {page.number}: left out {len(lost)} word(s) without a finite box, first {lost[0]!r}"
        page = page.take(usable).replace(warnings=(*page.warnings, warning))
    boxes = _ordered(page.boxes)
    speck = max(page.width, page.height) / 1000
    boxes[:, 2:] += np.where(boxes[:, 2:] == boxes[:, :2], np.float32(speck), np.float32(0))
    return page.replace(boxes=boxes)


def number(text: str | None, what: str, where: str) -> float:
    """The number that an attribute or a column holds, with a decimal point or comma."""
    try:
        return float((text or "").replace(",", "."))
    except ValueError:
        problem = "is missing" if not text else f"is {text[:30]!r}, not a number"
        raise InputError(f"{where}: {what} {problem}") from None


def confidence(text: str | None, full: float) -> float | None:
    """From an attribute or a column in which `full` is certainty. Engines write -1 for what they do not know."""
    with contextlib.suppress(ValueError):
        value = float((text or "").replace(",", ".")) / full
        return value if 0 <= value <= 1 else None
    return None


def is_right_to_left(text: str) -> bool:
    return next((unicodedata.bidirectional(c) for c in text[:50] if c.isalpha()), "L") in ("R", "AL")


def _confidences(words: list[Word]) -> Float[np.ndarray, " word"] | None:
    """Some programs write 0 throughout."""
    if not any(word.confidence for word in words):
        return None
    return np.nan_to_num([1 if w.confidence is None else w.confidence for w in words]).clip(0, 1).astype(np.float32)


def _array(boxes: Iterable[Box] | np.ndarray) -> Float[np.ndarray, "box 4"]:
    with np.errstate(over="ignore"):
        return np.asarray(boxes if isinstance(boxes, np.ndarray) else list(boxes), np.float32).reshape(-1, 4)


def _usable(boxes: Float[np.ndarray, "box 4"]) -> Bool[np.ndarray, " box"]:
    return np.all(np.abs(boxes) <= limits.COORDINATE, axis=1)


def _ordered(boxes: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "box 4"]:
    return np.sort(boxes.reshape(-1, 2, 2), axis=1).reshape(-1, 4)


def share(box: Box, angle: float, start: float, end: float) -> Box:
    """The part of a box between two fractions of its length in the direction of `angle`."""
    (x0, x1), (y0, y1) = sorted(box[::2]), sorted(box[1::2])
    quarter = round(angle / 90) % 4
    if quarter >= 2:
        start, end = 1 - end, 1 - start
    if quarter % 2:
        return x0, y0 + start * (y1 - y0), x1, y0 + end * (y1 - y0)
    return x0 + start * (x1 - x0), y0, x0 + end * (x1 - x0), y1


def _skew_angles(words: list[Word], boxes: Float[np.ndarray, "word 4"]) -> Float[np.ndarray, " word"] | None:
    """The slope that the page's long lines share, for every word. Engines report boxes as they lie in the scan."""
    lines: dict[object, list[int]] = {}
    for index in np.flatnonzero(_usable(boxes)).tolist():
        if words[index].line is not None:
            lines.setdefault(words[index].line, []).append(index)
    slopes = []
    for line in lines.values():
        first, last = boxes[line[0]], boxes[line[-1]]
        run, rise = (last[:2] + last[2:] - first[:2] - first[2:]) / 2
        if abs(run) > 12 * abs(first[3] - first[1]):
            slopes.append(math.degrees(math.atan2(rise * np.sign(run), abs(run))))
    if len(slopes) < 3:
        return None
    low, skew, high = np.percentile(slopes, [25, 50, 75])
    return np.full(len(words), skew, np.float32) if abs(skew) >= MIN_SKEW and low * high > 0 else None

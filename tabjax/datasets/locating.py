"""Where a corrected entry is printed. People correct texts and values, so a box is only a hint."""

from __future__ import annotations

import dataclasses
import difflib
import functools
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np

from tabjax.datasets.matching import Finder, letters
from tabjax.decode.values.conventions import SURE, Conventions
from tabjax.decode.values.fields import is_date, is_number, with_value
from tabjax.document import Box, Field
from tabjax.geometry.lines import joined_text
from tabjax.geometry.upright import upright_views
from tabjax.page import Page, hull

Words = tuple[int, ...]

_EITHER_WAY = (Conventions(".", -SURE), Conventions(",", SURE))
_LONGEST_VALUE = 5  # Words, as in "4 de mayo de 2024".
_WRAP = 3.0  # Text heights that the next line of a text may lie below, or beside, the lines before it.
_MISREAD = 0.7  # The least likeness between a text and what OCR made of it.


class Entry(NamedTuple):
    name: str
    text: str  # Either of text and value may be empty.
    value: str
    page: int  # 0 if not given.
    box: Box | None


@dataclasses.dataclass(frozen=True)
class Place:
    page: int  # The page's number.
    words: Words
    box: Box
    boxed: bool  # Whether it lies in the entry's own box.

    @property
    def claims(self) -> set[tuple[int, int]]:
        return {(self.page, word) for word in self.words}


def _squeezed(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def _comparable(name: str, value: str) -> object:
    try:
        return number if is_number(name) and (number := Decimal(value)).is_finite() else letters(value)
    except InvalidOperation:
        return letters(value)


@functools.lru_cache(2**16)
def _values(name: str, text: str) -> frozenset[object]:
    """What the text may mean, whichever decimal mark and order of day and month the document has."""
    fields = (with_value(Field(name, text, None, 0, (0, 0, 0, 0), 0), way) for way in _EITHER_WAY)
    return frozenset(_comparable(name, field.value) for field in fields if field.value)


class Locator:
    """Searches one page, turned upright as training and extraction turn it."""

    def __init__(self, page: Page) -> None:
        self._view = upright_views(page)[0]
        self.page = self._view.page
        self._finder = Finder(self.page)
        self.text_height = self._finder.text_height
        self._next = {word: line[i + 1 :] for line in self._finder.lines for i, word in enumerate(line)}
        self._rank = {word: rank for rank, word in enumerate(self._next)}  # In reading order.
        self._keys: dict[Callable, list[str]] = {key: list(map(key, self.page.texts)) for key in (_squeezed, letters)}

    def place(self, entry: Entry, words: Words) -> Place:
        boxed = set(words) <= set(self.in_box(entry))
        return Place(self.page.number, words, hull(self.page.boxes[list(words)]), boxed)

    def in_box(self, entry: Entry) -> Words:
        if entry.box is None or entry.page not in (0, self.page.number):
            return ()
        box, centres = self._view.from_display(np.array([entry.box])), self.page.boxes.reshape(-1, 2, 2).mean(1)
        return tuple(np.flatnonzero(((box[:, :2] <= centres) & (centres <= box[:, 2:])).all(1)).tolist())

    def box_text(self, entry: Entry) -> str:
        return joined_text(self.page, np.array(self.in_box(entry), int))

    def unchanged(self, entry: Entry) -> list[Words]:
        """The words in the entry's box, if they are exactly its text."""
        return [self.in_box(entry)] if entry.text and _squeezed(self.box_text(entry)) == _squeezed(entry.text) else []

    def by_text(self, text: str, key: Callable[[str], str] = _squeezed) -> list[Words]:
        """Runs of words that spell the text, along a line and on into the lines below."""
        keys, wanted, found = self._keys[key], key(text), []
        for first in range(len(keys)):
            words, rest, options = [], wanted, [first]
            while (word := next((w for w in options if keys[w] and rest.startswith(keys[w])), -1)) >= 0:
                words.append(word)
                rest = rest.removeprefix(keys[word])
                options = self._continuations(words, keys) if rest else []
            if words and not rest:
                found.append(tuple(words))
        return found

    def _continuations(self, words: list[int], keys: list[str]) -> list[int]:
        """The likeliest first. Neighbouring columns often repeat a text, so words straight below beat others."""
        boxes, reach = self.page.boxes, _WRAP * self.text_height
        (x0, _, x1, _), (_, _, right, bottom) = hull(boxes[words]), boxes[words[-1]]
        aside = np.maximum(boxes[:, 0] - x1, x0 - boxes[:, 2])
        below = (boxes[:, 1::2].mean(1) > bottom) & (boxes[:, 1] < bottom + reach) & (aside < reach)
        wrapped = sorted(np.flatnonzero(below).tolist(), key=lambda w: (aside[w] > 0, self._rank[w]))
        in_line = [w for w in self._next[words[-1]] if keys[w]][:1]
        return in_line + wrapped if in_line and boxes[in_line[0], 0] - right < self.text_height else wrapped + in_line

    def by_value(self, name: str, wanted: frozenset[object]) -> list[Words]:
        """The shortest runs of words that may mean one of the values."""
        if not is_number(name) and not is_date(name):
            return [words for value in wanted for words in self.by_text(str(value), letters)]
        kind = "amount" if is_number(name) else "date"
        found = [words for words, text in self._runs_with_digits if _values(kind, text) & wanted]
        return [words for words in found if not any(set(other) < set(words) for other in found)]

    def glued(self, entry: Entry) -> list[Words]:
        """Words that hold the text beside something else, such as "No.123". A short text needs its box."""
        text = _squeezed(entry.text)
        words = range(len(self.page)) if len(text) > 3 else self.in_box(entry)
        return [(word,) for word in words if text and text in self._keys[_squeezed][word]]

    def misread(self, entry: Entry, text: str) -> list[Words]:
        """Words that look like the text: those in its box, or else a long passage anywhere."""
        if difflib.SequenceMatcher(None, letters(self.box_text(entry)) or "?", letters(text)).ratio() >= _MISREAD:
            return [self.in_box(entry)]
        passages = self._finder.passage(text) if sum(map(str.isalpha, text)) > 8 else []
        return [match.words for match in passages[:1] if match.score >= _MISREAD]

    @functools.cached_property
    def _runs_with_digits(self) -> list[tuple[Words, str]]:
        def runs(word: int) -> Iterator[Words]:
            words: Words = (word,)
            yield words
            for following in self._next[word][: _LONGEST_VALUE - 1]:
                if self.page.boxes[following, 0] - self.page.boxes[words[-1], 2] > self.text_height:
                    return
                yield (words := (*words, following))

        texts = ((words, " ".join(self.page.texts[w] for w in words)) for i in self._next for words in runs(i))
        return [(words, text) for words, text in texts if any(map(str.isdecimal, text))]


def places(locators: Sequence[Locator], entry: Entry) -> list[Place]:
    """Everywhere in the document that the entry may be, by the surest way that finds it at all.

    Of a text and a value that disagree, one was corrected: the value if the text is still what its box holds.
    """
    name, text, value = entry.name, entry.text, entry.value
    meant = _values(name, text) | {_comparable(name, text)} if text else frozenset()
    given = frozenset({_comparable(name, value)} if value else ())
    stale = given and not given & meant and any(_squeezed(text) in _squeezed(at.box_text(entry)) for at in locators)
    ways: list[Callable[[Locator], list[Words]]]
    if not text or (stale and name != "currency"):
        ways = [
            lambda at: at.by_value(name, given),
            lambda at: at.by_value(name, _values(name, value)),  # A value typed as it is printed.
            lambda at: at.glued(entry._replace(text=value)),
            lambda at: at.misread(entry, value),
        ]
    else:
        ways = [
            lambda at: at.unchanged(entry) + at.by_text(text),
            lambda at: at.by_value(name, given & meant or meant),
            lambda at: at.glued(entry),
            lambda at: at.misread(entry, text),
        ]
    for way in ways:
        found = [at.place(entry, words) for at in locators for words in dict.fromkeys(map(_sorted, way(at)))]
        if found:
            return found
    return []


def _sorted(words: Words) -> Words:
    return tuple(sorted(words))

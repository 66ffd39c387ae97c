"""What a page shows of the document that it belongs to, and of its place in it."""

from __future__ import annotations

import dataclasses
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tabjax.decode.findings import PageFindings
from tabjax.decode.printed import letters
from tabjax.decode.transcript import TextLine
from tabjax.document import Field

_PAGE = (
    r"page|pg|sheet|seite|blatt|p[aáà]gina|p[aáà]g|hoja|folha|blad|side|sida|sivu|stran(?:ica|a)?|strona|str|oldal|"
    r"sayfa|halaman|trang|lapa|puslapis|страница|сторінка|стр|σελίδα|σελ|صفحة|עמוד|第"
)
_OF = r"/|\(|页 ?[,/]? ?共|[^\W\d]{1,8}"
_COUNTER = re.compile(
    rf"(?<![^\W\d])(?:{_PAGE})[ .:#]{{0,3}}(\d{{1,3}})(?![.,]?\d)(?: ?(?:{_OF}) ?(\d{{1,3}})(?![.,/]?\d))?"
)
_BARE_COUNTER = re.compile(r"\W*(\d{1,3})(?: ?(?:/|\(|of|von|sur|de|di|van|z) ?(\d{1,3}))?\W*")
_CARRIED = re.compile(
    r"\b(cont(inued|inuation|'d)|(carried|brought) (forward|over)|[bc]/f|übertrag|fortsetzung|[àa] reporter|"
    r"suma (y sigue|anterior)|riport(o|are)|a transportar|vervolg|przeniesienia|overført|átvitel|перенос)\b|承前|繰越"
)
_HEAD, _FOOT = 0.3, 0.85  # Of the page's height.
_SENTENCE = 8  # Words on a line.


class Counter(NamedTuple):
    """Page 2 of 3."""

    current: int
    total: int | None


@dataclasses.dataclass(frozen=True, eq=False)
class PageSigns:
    size: tuple[float, float]  # The shorter side first.
    n_words: int
    text_height: float
    counter: Counter | None
    best: Mapping[str, tuple[float, str]]  # Of each field, the confidence and the letters of the best candidate.
    bill: float | None  # The network's probability that it is no page of a report or a letter.
    joined: str  # The letters and digits of all its words.
    words: frozenset[str]
    numbers: frozenset[str]  # Those long enough to tell a document.
    margins: frozenset[tuple[str, int, int]]  # The words of the head and the foot, with their places.
    prose: float  # The share of words in lines that read like sentences.
    digits: float  # The share of words with digits.
    carries_on: bool  # Its upper half speaks of a sum carried forward, or the like.
    breaks_off: bool  # Its lower half does.

    def confidence(self, *names: str) -> float:
        return max(self.best.get(name, (0.0, ""))[0] for name in names)

    def value(self, name: str) -> str:
        return self.best.get(name, (0.0, ""))[1]


def page_signs(page: PageFindings) -> PageSigns:
    lines = [
        TextLine(unicodedata.normalize("NFKC", line.text).casefold(), line.box) for line in page.transcript.lines()
    ]
    words, boxes = list(map(letters, page.transcript.words())), page.transcript.boxes.astype(float)
    candidates = sorted(page.evidence.candidates if page.evidence else (), key=lambda field: field.confidence)
    kinds = page.evidence.kinds if page.evidence else None
    has_digit = [not word.isalpha() and bool(word) for word in words]
    in_margins = np.flatnonzero((boxes[:, 3] < _HEAD) | (boxes[:, 1] > _FOOT)).tolist()
    places = np.round(boxes[:, :2] * 25).astype(int).tolist()
    sentences = [line.text.split() for line in lines if sum(map(str.isdigit, line.text)) < 0.05 * len(line.text)]
    carried = [line.box[1] for line in lines if len(line.text) < 120 and _CARRIED.search(line.text)]
    return PageSigns(
        size=(min(page.info.width, page.info.height), max(page.info.width, page.info.height)),
        n_words=len(words),
        text_height=float(np.median(boxes[:, 3] - boxes[:, 1])) * page.info.height if words else 0.0,
        counter=_counter(lines, candidates),
        best={field.name: (field.confidence, _telling(field)) for field in candidates},
        bill=None if kinds is None else float(1 - kinds[-1]),
        joined="".join(words),
        words=frozenset(word for word in words if len(word) > 3 and word.isalpha()),
        numbers=frozenset(word for word in words if sum(map(str.isdigit, word)) > 3),
        margins=frozenset((words[i], places[i][0], places[i][1]) for i in in_margins if len(words[i]) > 2),
        prose=sum(len(line) for line in sentences if len(line) >= _SENTENCE) / max(len(words), 1),
        digits=sum(has_digit) / max(len(words), 1),
        carries_on=any(top < 0.5 for top in carried),
        breaks_off=any(top >= 0.5 for top in carried),
    )


def _telling(field: Field) -> str:
    """An amount may be printed with and without its currency."""
    return re.sub(r"\D", "", field.text) if field.name.startswith("amount") else letters(field.text)


def _counter(lines: Sequence[TextLine], candidates: Sequence[Field]) -> Counter | None:
    """One that is spelt out; else what the network takes for one, or a fraction alone at the top or the bottom."""
    spelt = [(match, line) for line in lines for match in _COUNTER.finditer(line.text)]
    # "See page 2" is no counter, so one without a total must end a line in the margins.
    found = [match for match, _ in spelt if match[2]]
    found += [m for m, line in spelt if m.end() >= len(line.text) - 1 and not _HEAD < line.box[1] < _FOOT]
    found += [m for line in (*lines[-2:], *lines[:1]) if (m := _BARE_COUNTER.fullmatch(line.text)) and m[2]]
    sure = [field for field in reversed(candidates) if field.name == "page_current" and field.confidence > 0.9]
    found += [match for field in sure if (match := _BARE_COUNTER.fullmatch(field.text))]
    counters = (Counter(int(match[1]), int(match[2]) if match[2] else None) for match in found)
    return next((counter for counter in counters if 0 < counter.current <= (counter.total or 999)), None)

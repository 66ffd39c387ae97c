"""Where each document of a pile starts. A page is weighed against the document so far, and the page after it."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import json
import math
from collections.abc import Iterable, Iterator, Sequence, Set
from pathlib import Path

from tabjax.decode.findings import PageFindings
from tabjax.decode.logistic import Features, Logistic
from tabjax.decode.page_signs import PageSigns, page_signs

PILE_WEIGHTS = Path(__file__).parents[1] / "weights" / "piles.json"
# Odds of 9 to 1. The weights are fitted on piles, and a file that is not said to be one seldom is.
_UNASKED = 0.9
_NAMED = 10
_SAME_SIZE = 0.01  # A scanner's crop varies by this much.
_PAPER_SHAPES = (297 / 210, 11 / 8.5)
_RECENT = 3  # Pages that are kept, beside a document's first.


@functools.cache
def released_weights() -> Logistic:
    return Logistic.from_json(json.loads(PILE_WEIGHTS.read_bytes()))


@dataclasses.dataclass(frozen=True)
class SoFar:
    """A document's pages with words: the first and the last few."""

    pages: tuple[PageSigns, ...]

    def then(self, page: PageSigns) -> SoFar:
        return SoFar((self.pages[0], *(*self.pages[1:], page)[-_RECENT:]))

    def best(self, name: str) -> tuple[float, str]:
        return max((page.confidence(name), page.value(name)) for page in self.pages)

    def prints(self, letters: str) -> bool:
        return any(_prints(page, letters) for page in self.pages)


def split(pages: Iterable[PageFindings], weights: Logistic | None = None) -> Iterator[list[PageFindings]]:
    """Each document's pages, as soon as the next document has started."""
    document: list[PageFindings] = []
    for page, starts in _starts(pages, weights or released_weights(), 0.5):
        if starts:
            yield document
            document = []
        document.append(page)
    yield document


def other_documents(pages: Sequence[PageFindings], weights: Logistic | None = None) -> str | None:
    """In words, which pages of a file seem to be other bills than its first. A second copy is none."""
    if sum(page.evidence is not None for page in pages) < 2:
        return None
    parts: list[list[PageFindings]] = [[]]
    for page, starts in _starts(pages, weights or released_weights(), _UNASKED):
        parts += [[]] * bool(starts)
        parts[-1].append(page)
    bills = [(part, so_far) for part in parts if len(parts) > 1 and _is_bill(so_far := _so_far(part))]
    others = [part for part, so_far in bills[1:] if _has_own_values(so_far, bills[0][1])]
    if not others:
        return None
    ranges = [f"{part[0].info.number}" + f"-{part[-1].info.number}" * (len(part) > 1) for part in others[:_NAMED]]
    listed = ", ".join(ranges) + " and more" * (len(others) > _NAMED)
    subject = f"page {listed} seems" if sum(map(len, others)) == 1 else f"pages {listed} seem"
    what = "another document" if len(others) == 1 else f"{len(others)} other documents"
    return f"{subject} to be {what}; --split or extract_all gives a result for each"


def _so_far(pages: Sequence[PageFindings]) -> SoFar:
    return SoFar(tuple(map(page_signs, pages)))


def _is_bill(document: SoFar) -> bool:
    return document.best("amount_total")[0] > 0.5


def _has_own_values(document: SoFar, first: SoFar) -> bool:
    values = (document.best(name) for name in ("invoice_id", "amount_total"))
    return any(confidence > 0.5 and not first.prints(letters) for confidence, letters in values)


def _starts(pages: Iterable[PageFindings], weights: Logistic, least: float) -> Iterator[tuple[PageFindings, bool]]:
    """Each page, and whether a further document starts on it. A blank page is the back of the one before."""
    so_far: SoFar | None = None
    current, ahead = itertools.tee((page, page_signs(page)) for page in pages)
    following_signs = (signs for _, signs in itertools.islice(ahead, 1, None))
    for (page, signs), following in itertools.zip_longest(current, following_signs):
        if not signs.n_words:
            yield page, False
            continue
        starts = so_far is not None and weights.probability(start_features(so_far, signs, following)) > least
        so_far = so_far.then(signs) if so_far and not starts else SoFar((signs,))
        yield page, starts


def start_features(so_far: SoFar, page: PageSigns, following: PageSigns | None) -> Features:
    return _counters(so_far, page, following) | _values(so_far, page) | _looks(so_far, page)


def _counters(so_far: SoFar, page: PageSigns, following: PageSigns | None) -> dict[str, float]:
    counted = [(back, p.counter) for back, p in enumerate(reversed(so_far.pages), 1) if p.counter]
    expected, total = (counted[0][1].current + counted[0][0], counted[0][1].total) if counted else (None, None)
    current = page.counter.current if page.counter else 0
    return {
        "is_page_one": current == 1,
        "is_later_page": current > 1,
        "counts_on": bool(
            page.counter and page.counter == (expected or len(so_far.pages) + 1, total or page.counter.total)
        ),
        "pages_are_owed": bool(expected and total and expected <= total and current != 1),
        "pages_are_complete": bool(expected and total and expected > total),
        "counter_appears": current == 1 and not counted,
        "page_two_follows": bool(not current and following and following.counter and following.counter.current == 2),
        "carried_forward": page.carries_on or so_far.pages[-1].breaks_off,
    }


def _values(so_far: SoFar, page: PageSigns) -> dict[str, float]:
    features: dict[str, float] = {}
    for name in ("invoice_id", "date_issue", "amount_total", "sender_name"):
        (known, letters), sure = so_far.best(name), page.confidence(name)
        new = not so_far.prints(page.value(name))
        features |= {
            f"new_{name}": sure * new,
            f"other_{name}": math.sqrt(sure * known) * new,
            f"repeats_{name}": known * _prints(page, letters),
        }
    has_total, gives_total = so_far.best("amount_total")[0], page.confidence("amount_total", "amount_due")
    head = [page.confidence(name) for name in ("invoice_id", "date_issue", "sender_name")]
    return features | {
        "total_is_owed": 1 - has_total,
        "gives_owed_total": (1 - has_total) * gives_total * (1 - max(head)),
        "gives_total": gives_total,
        "has_head": sum(head) / len(head),
        "has_recipient": page.confidence("recipient_name", "recipient_address"),
        "has_sender_address": page.confidence("sender_address"),
        "no_bill": 1 - (max(gives_total, *head) if page.bill is None else page.bill),
    }


def _looks(so_far: SoFar, page: PageSigns) -> dict[str, float]:
    first, last = so_far.pages[0], so_far.pages[-1]
    change = min(max(abs(math.log(a / b)) for a, b in zip(page.size, p.size, strict=True)) for p in (first, last))
    is_paper = any(abs(page.size[1] / page.size[0] / shape - 1) < 3 * _SAME_SIZE for shape in _PAPER_SHAPES)
    is_new = max(page.confidence(name) * (not so_far.prints(page.value(name))) for name in ("invoice_id", "date_issue"))
    margins = max(_overlap(page.margins, other.margins) for other in (first, last))
    return {
        "other_size": change > _SAME_SIZE,
        "far_other_size": min(change, 0.2) / 0.2,
        "same_odd_size": change <= _SAME_SIZE and not is_paper,
        "other_text_height": min(abs(math.log((page.text_height + 1e-6) / (last.text_height + 1e-6))), 0.5),
        "same_margins": margins * (1 - is_new),
        # The supplier's next invoice has the words of this one's first page, where a second page has only some.
        "same_form": _likeness(page.words, first.words) ** 2 * is_new,
        "shared_words": math.sqrt(max(_overlap(page.words, other.words) for other in so_far.pages)) * (1 - is_new),
        "shared_numbers": math.sqrt(max(_overlap(page.numbers, other.numbers) for other in so_far.pages)),
        "prose": page.prose,
        "few_digits": max(1 - page.digits / 0.1, 0),
        "few_words": max(1 - page.n_words / 50, 0),
        "fewer_words": min(max(math.log(last.n_words / page.n_words), 0), 2),
    }


def _prints(page: PageSigns, letters: str) -> bool:
    return len(letters) > 2 and letters in page.joined


def _overlap(first: Set, second: Set) -> float:
    """Of the smaller set. A few members in common are chance."""
    return len(first & second) / (min(len(first), len(second)) + 3)


def _likeness(first: Set, second: Set) -> float:
    return len(first & second) / max(len(first | second), 1)

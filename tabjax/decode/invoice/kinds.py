"""Whether pages are a bill at all, and what speaks for each kind."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from tabjax.decode.invoice.evidence import Evidence, Heading, log_odds
from tabjax.decode.logistic import Features
from tabjax.decode.values.months import folded
from tabjax.page import DOCUMENT_KINDS

Titles = Mapping[str, Sequence[str]]  # From a phrase's letters to the kinds that it names; none for "order date".

BILL_KINDS = DOCUMENT_KINDS[:-1]
PAYABLE = ("invoice", "credit_note", "receipt")
_SIGNS = ("invoice_id", "date_issue", "amount_total", "amount_due", "recipient_name")
_FOUND = 0.9  # For weights of format 1, which know no kinds: the least sum of a page's signs.
_WORD = re.compile(r"[^\W\d_]+")
_UNSPACED = re.compile("[\u1100-\u11ff\u3040-\u9fff]")
_SHORTEST_PART = 6  # Letters that may end a compound. Fewer would match by chance.


def signs(page: Evidence) -> Features:
    """The best confidence of each thing that bills print."""
    best = {name: max((x.confidence for x in page.candidates if x.name == name), default=0.0) for name in _SIGNS}
    return best | {"item": max((line.amount.confidence for line in page.lines if line.amount), default=0.0)}


def bill_features(page: Evidence) -> Features:
    found = signs(page)
    is_bill = sum(found.values()) >= _FOUND if page.kinds is None else 1 - page.kinds[-1]
    return {"bill_log_odds": log_odds(float(is_bill)), **found}


def title_words(text: str) -> list[str]:
    return _WORD.findall(folded(text))


def kind_features(pages: Sequence[Evidence], titles: Titles) -> list[Features]:
    """For each of BILL_KINDS, from the bill's head. Later pages and covering letters show little."""
    strengths = [sum(signs(page)[name] for name in _SIGNS[:2]) for page in pages]
    head = next(page for page, strength in zip(pages, strengths, strict=True) if strength >= 0.7 * max(strengths))
    matches = [(kind, heading, share) for heading in head.headings for kind, share in _named(heading, titles)]
    largest = max((heading.size for _, heading, _ in matches), default=0)
    foremost = next((heading for _, heading, _ in matches if heading.size > 0.9 * largest), None)

    def described(index: int, kind: str) -> Features:
        own = [(heading, share) for named, heading, share in matches if named == kind]
        network = float(kind == "invoice") if head.kinds is None else head.kinds[index] / (head.kinds[:-1].sum() + 1e-9)
        return {
            "network_log_probability": math.log(network + 1e-3),
            "title_share": max((share for _, share in own), default=0),
            "title_size": max((min(math.log(max(heading.size, 1)), 0.7) for heading, _ in own), default=0),
            "title_is_bold": any(heading.bold for heading, _ in own),
            "title_is_foremost": any(heading is foremost for heading, _ in own),
            "title_height": max((1 - heading.place for heading, _ in own), default=0),
        }

    return [described(*entry) for entry in enumerate(BILL_KINDS)]


def _named(heading: Heading, titles: Titles) -> Iterator[tuple[str, float]]:
    """The kinds of the longest known phrase in the heading, with its share of the letters."""
    words = title_words(heading.text)
    parts = ["".join(words[start:end]) for end in range(len(words) + 1) for start in range(end)]
    for word in words:
        shortest = 2 if _UNSPACED.match(word) else _SHORTEST_PART
        parts += [word[start:] for start in range(1, len(word) - shortest + 1)]
        parts += [word[:end] for end in range(shortest, len(word))] * (shortest == 2)
    longest = max(filter(titles.__contains__, parts), key=len, default="")
    for kind in titles.get(longest, ()):
        yield kind, len(longest) / sum(map(len, words))

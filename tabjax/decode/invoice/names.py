"""What speaks for a candidate for the sender's or the recipient's name, beyond the network's word."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence

from tabjax.decode.invoice.evidence import Evidence
from tabjax.decode.invoice.fields import Pooled
from tabjax.decode.logistic import Features
from tabjax.decode.values.months import folded
from tabjax.decode.values.numbers import has_digit
from tabjax.decode.values.texts import has_legal_form
from tabjax.document import Field

_OTHER_PARTY = {"sender_name": "recipient_name", "recipient_name": "sender_name"}
_DOMAIN = re.compile(r"(?:@|www\.|://)([\w.-]+)")
_LINES_TO_ADDRESS = 4


def name_features(name: str, pooled: Pooled, evidence: Sequence[Evidence]) -> list[Features]:
    """For each of `pooled[name]`."""
    text = folded("\n".join(page.text for page in evidence))
    domains, compact = " ".join(map(_letters, _DOMAIN.findall(text))), _letters(text)
    clauses = [_letters(clause) for page in evidence for clause in page.clauses]
    whole = {*clauses, *map("".join, itertools.pairwise(clauses))}
    candidates = [field for page in evidence for field in page.candidates]

    def by_address(field: Field, party: str) -> float:
        places = [x for x in candidates if x.name == name and _letters(x.text) == _letters(field.text)]
        addresses = (x for x in candidates if x.name == party.replace("name", "address"))
        return max((x.confidence for x in addresses if any(_leads_to(place, x) for place in places)), default=0)

    def described(field: Field) -> Features:
        own = _letters(field.value or field.text)
        first = next((word for word in re.findall(r"\w+", folded(field.value or "")) if len(word) > 3), own)
        return {
            "is_other_party": _within(own, pooled[_OTHER_PARTY[name]]),
            "part_of_longer": _within(own, [other for other in pooled[name] if other is not field]),
            "stands_alone": own in whole,
            "many_words": max(len(field.text.split()) - 5, 0) ** 0.5,
            "one_word": len(field.text.split()) == 1,
            "legal_form": has_legal_form(field.text),
            "in_web_address": len(first) > 2 and first[:6] in domains,
            "above_own_address": by_address(field, name) * field.confidence**0.5,
            "above_other_address": by_address(field, _OTHER_PARTY[name]),
            "repeats": math.log(min(max(compact.count(own), 1), 4)),
            "several_lines": "\n" in field.text,
            "is_label": field.text.endswith(":"),
            "has_digits": has_digit(field.text),
            "starts_small": field.text[:1].islower(),
        }

    return list(map(described, pooled[name]))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))


def _within(letters: str, fields: Sequence[Field]) -> float:
    return max((field.confidence for field in fields if letters in _letters(field.text)), default=0)


def _leads_to(name: Field, address: Field) -> bool:
    """Whether the address begins just under the name, or right after it."""
    (x0, y0, x1, y1), (left, top, right, _) = name.box, address.box
    height = (y1 - y0) / (name.text.count("\n") + 1)
    near = y0 - height / 2 < top < y1 + (_LINES_TO_ADDRESS - 1) * height
    return name.page == address.page and near and left < x1 + 2 * height and x0 < right

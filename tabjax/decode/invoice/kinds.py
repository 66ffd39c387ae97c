"""Whether pages are a bill at all, and of which kind."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tabjax.decode.invoice.evidence import Evidence, log_odds
from tabjax.decode.logistic import Features
from tabjax.page import DOCUMENT_KINDS

PAYABLE = ("invoice", "credit_note", "receipt")
_SIGNS = ("invoice_id", "date_issue", "amount_total", "amount_due", "recipient_name")
_FOUND = 0.9  # For weights of format 1, which know no kinds: the least sum of a page's signs.


def signs(page: Evidence) -> Features:
    """The best confidence of each thing that bills print."""
    best = {name: max((x.confidence for x in page.candidates if x.name == name), default=0.0) for name in _SIGNS}
    return best | {"item": max((line.amount.confidence for line in page.lines if line.amount), default=0.0)}


def bill_features(page: Evidence) -> Features:
    found = signs(page)
    is_bill = sum(found.values()) >= _FOUND if page.kinds is None else 1 - page.kinds[-1]
    return {"bill_log_odds": log_odds(float(is_bill)), **found}


def kind_of(pages: Sequence[Evidence]) -> tuple[str, float]:
    """The kind that a bill's head shows, and its probability. Later pages and covering letters show little."""
    strengths = [sum(signs(page)[name] for name in _SIGNS[:2]) for page in pages]
    head = next(page for page, strength in zip(pages, strengths, strict=True) if strength >= 0.7 * max(strengths))
    if head.kinds is None:
        return "invoice", 1.0
    shares = head.kinds[:-1] / max(head.kinds[:-1].sum(), 1e-9)
    return DOCUMENT_KINDS[np.argmax(shares)], float(shares.max())

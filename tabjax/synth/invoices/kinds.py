"""The kinds of document, and the genres of bill within each."""

from __future__ import annotations

import random
from typing import NamedTuple


class Kind(NamedTuple):
    share: float
    title: str  # The keys of its phrases.
    number: str
    intro: str
    genres: dict[str, float]


_TRADE = {"general": 1.0}
KINDS = {
    "invoice": Kind(
        66, "title", "invoice_id", "intro", {"general": 66, "utility": 14, "cloud": 10, "hotel": 5, "marketplace": 5}
    ),
    "receipt": Kind(
        10, "title_receipt", "id_receipt", "", {"till": 62, "general": 20, "cloud": 10, "hotel": 3, "marketplace": 5}
    ),
    "credit_note": Kind(7, "title_credit", "id_credit_note", "intro_credit_note", _TRADE),
    "proforma": Kind(2.5, "title_proforma", "invoice_id", "intro_proforma", _TRADE),
    "quote": Kind(3, "title_quote", "id_quote", "intro_quote", _TRADE),
    "order": Kind(3, "title_order", "order_id", "intro_order", _TRADE),
    "delivery_note": Kind(
        2.5, "title_delivery_note", "id_delivery_note", "intro_delivery_note", {"unpriced": 7, "general": 3}
    ),
    "reminder": Kind(3, "title_reminder", "invoice_id", "intro_reminder", {"open_items": 7, "general": 3}),
    "statement": Kind(3, "title_statement", "number", "", {"bank": 5, "ledger": 3, "open_items": 2}),
}
PAYABLE = ("invoice", "proforma", "reminder")  # These ask for money, and may call themselves or their subject invoices.
UNTOTALLED = ("unpriced", "bank", "ledger")  # Genres.


def choose_kind(rng: random.Random) -> str:
    return rng.choices(list(KINDS), [kind.share for kind in KINDS.values()])[0]


def choose_genre(rng: random.Random, kind: str) -> str:
    genres = KINDS[kind].genres
    return rng.choices(list(genres), list(genres.values()))[0]

"""Documents that came twice, such as an invoice as a PDF and as a scan."""

from __future__ import annotations

import difflib
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from tabjax.document import Document

_OCR_CONFUSIONS = str.maketrans("oil", "011")
_LIKENESS = 0.8


def duplicate_of(documents: Sequence[Document]) -> list[str | None]:
    """For each document, the name of the first one before it with the same sender, id and total."""
    n_with_source = Counter(document.source for document in documents)
    seen: dict[tuple, list[Document]] = defaultdict(list)
    names: list[str | None] = []
    for document in documents:
        alike = seen[key] if (key := _key(document)) else []
        first = next((other for other in alike if _same_sender(document, other)), None)
        if first is None:
            alike.append(document)
            names.append(None)
        else:
            in_pile = first.pages and n_with_source[first.source] > 1
            names.append(first.source + (f", page {first.pages[0].number}" if in_pile else ""))
    return names


def _key(document: Document) -> tuple | None:
    """A credit note may carry the number and the total of the invoice that it cancels."""
    number, total = _letters(document, "invoice_id"), document.field("amount_total")
    if not (number and total and total.value):
        return None
    try:
        return number.translate(_OCR_CONFUSIONS), Decimal(str(total.value)), document.kind == "credit_note"
    except InvalidOperation:
        return None


def _same_sender(first: Document, second: Document) -> bool:
    """By any sign that both give. Where they share none, the id and the total decide alone."""
    agreements = []
    for name in ("sender_tax_id", "iban", "sender_name"):
        a, b = _letters(first, name), _letters(second, name)
        if a and b and name == "sender_name":
            agreements.append(a in b or b in a or difflib.SequenceMatcher(None, a, b).ratio() >= _LIKENESS)
        elif a and b:
            agreements.append(a == b)
    return any(agreements) or not agreements


def _letters(document: Document, name: str) -> str:
    field = document.field(name)
    text = unicodedata.normalize("NFKD", str(field.value or field.text) if field else "")
    return "".join(filter(str.isalnum, text.casefold()))

"""Labels on words from what cord, sroie and deepform say of a document. What a set does not say stays UNKNOWN."""

from __future__ import annotations

import dataclasses
import re
from decimal import Decimal

import numpy as np

from tabjax.datasets.alignment import align
from tabjax.datasets.json_lines import Record, entries_of_words
from tabjax.datasets.matching import Finder, letters
from tabjax.decode.values.numbers import has_digit, readings
from tabjax.geometry.lines import text_lines
from tabjax.page import FIELD_NAMES, ITEM_ROLES, NONE, UNKNOWN, Labels, Page, kinds_among

_CORD_FIELDS = {
    "total.total_price": "amount_total",
    "sub_total.subtotal_price": "amount_total_base",
    "sub_total.tax_price": "amount_total_tax",
}
_CORD_ROLES = {
    "nm": "description", "cnt": "quantity", "unitprice": "unit_price", "price": "amount", "num": "code",
    "discountprice": "discount",
}  # fmt: skip
_CORD_PAYMENTS = ("total.creditcardprice", "total.emoneyprice")
_TOTAL_CUE = re.compile("total|gross|amount due", re.IGNORECASE)


def cord(record: Record, pages: list[Page]) -> list[Page]:
    (page,), entries = pages, record["pages"][0]["words"]
    words = [entries[index] for index in entries_of_words(record)]
    labels = Labels.unknown(len(page), kinds=kinds_among("receipt"))
    labels.item[:] = labels.item_role[:] = NONE
    # No word is an id, a date or a name, but nothing says that the page has none.
    absent = ("invoice_id", "date_issue", "date_due", "sender_name", "recipient_name", *_CORD_FIELDS.values())
    labels.fields[:, [FIELD_NAMES.index(name) for name in absent]] = 0
    priced_add_ons = {word["group"] for word in words if word["label"] == "menu.sub_price"}
    for index, (word, text) in enumerate(zip(words, page.texts, strict=True)):
        part, _, name = word["label"].partition(".")
        if word["label"] in (*_CORD_FIELDS, *_CORD_PAYMENTS) and not word["is_key"]:
            column = FIELD_NAMES.index(_CORD_FIELDS.get(word["label"], "amount_total"))
            labels.fields[index, column] = 1 if has_digit(text) and word["label"] in _CORD_FIELDS else UNKNOWN
        if part == "menu":
            add_on, role = name.startswith("sub_"), _CORD_ROLES.get(name.removeprefix("sub_"), "other")
            role = "other" if word["is_key"] or (add_on and word["group"] not in priced_add_ons) else role
            labels.item_role[index] = ITEM_ROLES.index(role)
            labels.item[index] = UNKNOWN if add_on else word["group"]
    return [page.replace(labels=labels)]


def sroie(record: Record, pages: list[Page]) -> list[Page]:
    (page,), printed = pages, record["source"]
    values = {"date_issue": printed.get("date", ""), "amount_total": printed.get("total", "")}
    labels, finder = align(page, values, record.get("line_items", [])), Finder(page)
    for name, text in (("sender_name", printed.get("company")), ("sender_address", printed.get("address"))):
        matches = [match for match in finder.passage(text or "") if match.score >= 0.85]
        if matches:
            column = labels.fields[:, FIELD_NAMES.index(name)]
            column[:] = 0
            column[[word for match in matches for word in match.words]] = UNKNOWN
            column[list(matches[0].words)] = 1
    return [page.replace(labels=dataclasses.replace(labels, kinds=kinds_among("receipt")))]


def deepform(record: Record, pages: list[Page]) -> list[Page]:
    """The text is exact, so a word that differs from a value is not that field."""
    number, total = (record["fields"].get(name) for name in ("invoice_id", "amount_total"))
    columns = [[_number_column(page, number) for page in pages], [_total_column(page, total) for page in pages]]
    labelled = []
    for index, page in enumerate(pages):
        labels = Labels.unknown(len(page), kinds=kinds_among("invoice", "order"))
        for name, found in zip(("invoice_id", "amount_total"), columns, strict=True):
            if any((column == 1).any() for column in found):
                labels.fields[:, FIELD_NAMES.index(name)] = found[index]
        labelled.append(page.replace(labels=labels))
    return labelled


def _number_column(page: Page, number: str | None) -> np.ndarray:
    wanted, found = letters(number or ""), map(letters, page.texts)
    return np.array([bool(wanted) and (1 if text == wanted else UNKNOWN * (wanted in text)) for text in found], int)


def _total_column(page: Page, total: str | None) -> np.ndarray:
    """Where a label on its line or just above calls it a total. Elsewhere it may be one, or a lone item's amount."""
    column, lines = np.zeros(len(page), int), text_lines(page.boxes)
    for index, line in enumerate(lines if total else ()):
        for word in line.tolist():
            if has_digit(page.texts[word]) and readings(page.texts[word])[0] == Decimal(total or 0):
                near = " ".join(page.texts[other] for other in np.concatenate(lines[max(index - 1, 0) : index + 1]))
                column[word] = 1 if _TOTAL_CUE.search(near) else UNKNOWN
    return column

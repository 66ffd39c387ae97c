"""The model-labelled part of `receipts`. receipt_labels.json holds places of words, as [page, entry], and no text.

A document has a `kind`; `fields`, each a list of occurrences; `values` of its dates and amounts; `items`; and
`unsure`, the fields, or "items", that could not be read. Any other field of _LABELLED is not printed.
"""

from __future__ import annotations

import functools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tabjax.datasets.json_lines import Record, entries_of_words
from tabjax.decode.values.numbers import has_digit, parse_number, shown_mark
from tabjax.decode.values.texts import clean_identifier
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_ROLES, NONE, UNKNOWN, Labels, Page, kinds_among

Places = Sequence[Sequence[int]]
_JUDGED = ("invoice_id", "date_issue", "amount_total", "sender_name")
_LABELLED = (*_JUDGED, "date_due", "amount_total_base", "amount_total_tax", "recipient_name")


@functools.cache
def _entries() -> dict[str, dict[str, Any]]:
    return json.loads(Path(__file__).with_suffix(".json").read_bytes())["documents"]


def with_truth(record: Record) -> Record:
    """The record with the keys of a truth file, if it is labelled."""
    if not (entry := _entries().get(record["name"])):
        return record

    def text(places: Places) -> str:
        return " ".join(record["pages"][page]["words"][word]["text"] for page, word in places)

    fields: dict[str, str | None] = {}
    for name in (name for name in _JUDGED if name not in entry["unsure"]):
        printed = text(entry["fields"][name][0]) if name in entry["fields"] else None
        fields[name] = entry["values"].get(name) or (clean_identifier(printed) if printed else None)
    truth = {"kind": entry["kind"], "fields": fields}
    if entry["kind"] == "receipt":  # A till prints several numbers, and nothing says which is the receipt's.
        fields.pop("invoice_id", None)
    if "items" not in entry["unsure"]:
        printed_amounts = [text(item["amount"]) for item in entry["items"] if "amount" in item]
        mark = next(filter(None, map(shown_mark, printed_amounts)), None)
        amounts = [parse_number(amount, mark or ("," if "." in amount else ".")) for amount in printed_amounts]
        if None not in amounts:
            truth["line_items"] = [{"amount": f"{amount:f}"} for amount in amounts]
    return record | truth


def labelled(record: Record, pages: list[Page]) -> list[Page]:
    if entry := _entries().get(record["name"]):
        return [page.replace(labels=_labels(entry, record, index, page)) for index, page in enumerate(pages)]
    first, *rest = pages  # However garbled, it is some kind of bill.
    return [first.replace(labels=Labels.unknown(len(first), kinds=~kinds_among("other"))), *rest]


def _labels(entry: dict[str, Any], record: Record, index: int, page: Page) -> Labels:
    entries = entries_of_words(record, index)

    def words(places: Places) -> np.ndarray:
        return np.isin(entries, [word for number, word in places if number == index])

    labels = Labels.unknown(len(page), kinds=kinds_among(*(DOCUMENT_KINDS if index else [entry["kind"]])))
    texts, is_number = np.array(page.texts, str), np.array(list(map(has_digit, page.texts)), bool)
    for name in (name for name in _LABELLED if name not in entry["unsure"]):
        column = labels.fields[:, FIELD_NAMES.index(name)]
        printed = words([place for occurrence in entry["fields"].get(name, ()) for place in occurrence])
        column[:] = np.where(printed, 1, np.where(np.isin(texts, texts[printed]), UNKNOWN, 0))
    if "items" not in entry["unsure"]:
        middles = page.boxes[:, 1::2].mean(1)
        labels.item[:] = labels.item_role[:] = NONE
        parts = [
            (number, role, own)
            for number, item in enumerate(entry["items"])
            for role, places in item.items()
            if (own := words(places)).any()
        ]
        for _, _, own in parts:  # Codes, units and tax letters on an item's lines are not labelled.
            beside = (middles > page.boxes[own, 1].min()) & (middles < page.boxes[own, 3].max())
            labels.item[beside] = labels.item_role[beside] = UNKNOWN
        for number, role, own in parts:
            labels.item[own], labels.item_role[own] = number, ITEM_ROLES.index(role)
    total = labels.fields[:, FIELD_NAMES.index("amount_total")]
    total[(total == UNKNOWN) & is_number & (labels.item_role == ITEM_ROLES.index("amount"))] = 0
    return labels

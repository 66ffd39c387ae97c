"""From what a layout says of its pieces of text to their tags, and to the document's truth."""

from __future__ import annotations

import collections
import re
from collections.abc import Sequence
from typing import Any

from tabjax.decode.values.fields import is_date, is_number
from tabjax.metrics.documents import ITEM_NUMBERS
from tabjax.page import FIELD_NAMES, UNKNOWN
from tabjax.synth.labelling import UNKNOWN_CELL, Tag
from tabjax.synth.specimens.printing import Piece

JUDGED = (
    "invoice_id", "date_issue", "date_due", "amount_total", "amount_total_base", "amount_total_tax", "iban",
    "sender_name", "recipient_name",
)  # fmt: skip
# A bill that marks none of these does not print it. Of any other field that it does not mark, nothing is known.
_ALWAYS_MARKED = (*JUDGED, "amount_due", "amount_paid")
_FIGURE_ROLES = (*ITEM_NUMBERS, "net_amount", "tax_amount")


def _is_figure(name: str) -> bool:
    return is_number(name) or is_date(name)


def _joined(pieces: Sequence[Piece]) -> str:
    return " ".join(" ".join(piece.text for piece in pieces).split())


def field_values(pieces: Sequence[Piece]) -> dict[str, list[str]]:
    """The value in each element that bears a field's name. A name with a question mark is a doubtful field."""
    held = collections.defaultdict(list)
    for piece in pieces:
        for name, holder in piece.fields:
            held[name, holder].append(piece)
    values = collections.defaultdict(list)
    for (name, _), own in held.items():
        value = next((piece.value for piece in own if piece.value), "") if _is_figure(name) else _joined(own)
        values[name].append(value)
    return dict(values)


def bill_truth(pieces: Sequence[Piece]) -> dict[str, Any]:
    values = field_values(pieces)
    fields = {name: values.get(name, [None])[0] for name in JUDGED if f"?{name}" not in values}
    parts: dict[int, dict[str, list[Piece]]] = collections.defaultdict(lambda: collections.defaultdict(list))
    for piece in pieces:
        if piece.item is not None and piece.role:
            parts[piece.item][piece.role].append(piece)
    items = [
        {role: next((piece.value for piece in own[role] if piece.value), None) for role in ITEM_NUMBERS}
        | ({"description": _joined(own["description"])} if own["description"] else {})
        for own in parts.values()
    ]
    return {"fields": fields, "line_items": [item for item in items if item["amount"] is not None]}


def tags(pieces: Sequence[Piece], is_bill: bool) -> list[Tag]:
    values = field_values(pieces)
    unmarked = tuple(name for name in FIELD_NAMES if name not in _ALWAYS_MARKED and name not in values) * is_bill
    found = []
    for piece in pieces:
        # Around a figure stand currency signs and units, which are no part of its value.
        names = [name for name, _ in piece.fields if piece.value or not _is_figure(name)]
        doubtful = [name[1:] for name in names if name.startswith("?")]
        doubtful += [name for name, own in values.items() if name in _ALWAYS_MARKED and _repeats(piece, name, own[0])]
        fields = tuple(name for name in names if name in FIELD_NAMES)
        tag = Tag(fields=fields, unknown_fields=(*unmarked, *doubtful), region_kind=UNKNOWN)
        found.append(tag.replace(**_place(piece, is_bill), **_item(piece)))
    return found


def _repeats(piece: Piece, name: str, value: str) -> bool:
    """Whether it may be the field once more, which layouts need not mark."""
    if piece.item is not None:
        return False
    if _is_figure(name):
        return piece.value == value and not piece.fields
    return any(re.search(rf"\b{re.escape(word)}\b", piece.text, re.IGNORECASE) for word in value.split()[:1])


def _place(piece: Piece, is_bill: bool) -> dict[str, Any]:
    unsure = {"table": UNKNOWN, "cell": UNKNOWN_CELL, "header": UNKNOWN}
    if piece.cell is None:
        return unsure if is_bill and (piece.is_laid_out or piece.item is not None) else {}
    if piece.table_kind == "?" or (piece.section == "tfoot" and is_bill):
        return unsure
    cell = UNKNOWN_CELL if piece.is_loose else tuple(piece.cell)
    return {"table": piece.table, "cell": cell, "header": int(piece.section == "thead")}


def _item(piece: Piece) -> dict[str, Any]:
    if piece.item is None:
        listed = piece.table_kind == "items"
        return {"line_items": UNKNOWN if listed and piece.section == "tfoot" else int(listed)}
    role: str | int = piece.role or "other"
    if role in _FIGURE_ROLES and not piece.value:
        role = UNKNOWN
    return {"line_items": 1, "item": piece.item, "item_role": role}

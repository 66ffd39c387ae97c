"""A document as the page wants it. Only the table that is open brings its cells, so that a long file stays quick."""

from __future__ import annotations

from typing import Any

from tabjax.document import REVIEW_PREFIX, Document, Field, Table, item_parts
from tabjax.review.edits import UNCONFIRMED
from tabjax.review.grids import grid_of
from tabjax.writers import wording

Json = dict[str, Any]


def document_view(document: Document, repeats: str | None, open_table: int | None) -> Json:
    """With `open_table` None, a document without values opens its first doubtful table, or else its first."""
    if open_table is None and not wording.is_invoice(document):
        open_table = next((index for index, table in enumerate(document.tables) if wording.is_doubtful(table)), 0)
    is_open = open_table in range(len(document.tables))
    keys = ("source", "pages", "kind", "confidence", "confirmed", "corrected", "needs_review", "checks")
    return {key: getattr(document, key) for key in keys} | {
        "reasons": _reasons(document, repeats),
        "fields": list(map(_value, document.fields)),
        **{
            name: [{key: _value(part) for key, part in item_parts(row).items()} for row in getattr(document, name)]
            for name in ("line_items", "taxes")
        },
        "tables": [_table(table) for table in document.tables],
        "grid": _grid(open_table, document.tables[open_table]) if is_open and open_table is not None else None,
    }


def _reasons(document: Document, repeats: str | None) -> list[Json]:
    """Each has a `text`, and may name the `table` that it is about. Failed checks are shown with the others."""
    details = [check.detail for check in document.checks if not check.passed]
    warnings = (w for w in document.warnings if w != UNCONFIRMED and not any(detail in w for detail in details))
    reasons: list[Json] = [{"text": warning.removeprefix(REVIEW_PREFIX)} for warning in warnings]
    if repeats:
        reasons.append({"text": f"it has the same sender, number and total as {repeats}", "duplicate": True})
    for index, table in enumerate(document.tables):
        if doubts := wording.table_doubts(table):
            reasons.append({"text": f"table {index + 1} on page {table.page}: {doubts}", "table": index})
    return reasons


def _value(field: Field) -> Json:
    return vars(field) | {"shown": wording.shown_value(field), "doubtful": wording.is_doubtful(field)}


def _table(table: Table) -> Json:
    return {key: value for key, value in vars(table).items() if key != "cells"} | {
        "doubts": wording.table_doubts(table)
    }


def _grid(index: int, table: Table) -> Json:
    cells = [vars(cell) | {"doubtful": bool(cell.text) and wording.is_doubtful(cell)} for cell in table.cells]
    return {"table": index, "cells": cells, **grid_of(table)._asdict()}

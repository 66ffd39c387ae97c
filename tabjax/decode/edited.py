"""A result as a person left it: entries may lack boxes and values, and a text may have changed without its value."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import datetime
import itertools
import json
import re
from collections.abc import Sequence
from typing import Any

from tabjax.decode.invoice import checks_of
from tabjax.decode.values.conventions import SURE, Conventions
from tabjax.decode.values.dates import parse_date
from tabjax.decode.values.fields import is_date, is_number, with_value
from tabjax.decode.values.numbers import shown_mark
from tabjax.document import (
    NOWHERE,
    PAYABLE_KINDS,
    REVIEW_PREFIX,
    Cell,
    Document,
    Field,
    Table,
    all_values,
    with_values,
)
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_KEYS

TAX_NAMES = {"rate": "tax_detail_rate", "base": "tax_detail_base", "tax": "tax_detail_tax"}
_TELLING_VALUES = 300  # Further items show no more of a document's conventions.
_MOST_SLOTS = 1_000_000  # Of a table. A mistyped row number must not fill the memory.


def edited_document(text: str | bytes, original: Document | None = None) -> Document:
    """Like `Document.from_json`, but completes what a person added, and marks what differs from `original`.

    Where only the text of one of the original's values was changed, the value follows it. The original may lack its
    tables. Anything that cannot be understood raises ValueError, with the cause.
    """
    try:
        result = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text, strict=False)
        if isinstance(result, dict):
            result = _completed(result)
        document = Document.from_json(json.dumps(result))
        _check(document)
    except (KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"not a tabjax result: {cause}") from None
    conventions = conventions_of(all_values(original or document))
    before = {(value.name, value.page, value.box): value for value in all_values(original)} if original else {}
    unchanged = {_content(value) for value in all_values(original or document)}

    def settled(value: Field) -> Field:
        earlier = before.get((value.name, value.page, value.box))
        changed = _content(value) not in unchanged
        stale = changed and not value.corrected and earlier and earlier.value == value.value
        if stale or (value.value is None and (changed or value.corrected)):
            value = dataclasses.replace(value, value=value_of(value.name, value.text, conventions))
        elif value.value is not None and not is_well_formed(value.name, value.value):  # Typed as it is printed.
            value = dataclasses.replace(value, value=value_of(value.name, value.value, conventions))
        return dataclasses.replace(value, corrected=True, confidence=1.0) if changed else value

    document = with_values(document, settled)
    corrected = any(value.corrected for value in all_values(document)) or bool(
        original and _differs(document, original)
    )
    document = dataclasses.replace(document, corrected=document.corrected or corrected)
    if original and corrected and not document.confirmed:
        document = rechecked(document, original)
    return as_confirmed(document) if document.confirmed else document


def rechecked(document: Document, before: Document) -> Document:
    """With the checks made again, and without the warnings that a change since `before` has answered."""
    old, new = (collections.Counter(map(_content, all_values(version))) for version in (before, document))
    answered = {name for name, _, _ in (old - new) + (new - old)}
    stale: list[str] = []
    if answered:
        fresh = checks_of(document)
        ours = {check.name for check in (*fresh, *checks_of(before))}
        kept = [check for check in document.checks if check.name not in ours]  # Such as those against attached XML.
        stale = [f"{REVIEW_PREFIX}{check.name}: " for check in document.checks if check.name in ours]
        failed = any(not check.passed for check in fresh)
        document = dataclasses.replace(document, checks=(*fresh, *kept), needs_review=document.needs_review or failed)
    stale += [f"{prefix}{name} " for name in answered.intersection(FIELD_NAMES) for prefix in ("", REVIEW_PREFIX)]
    stale += [f"{REVIEW_PREFIX}its kind "] if document.kind != before.kind else []
    return dataclasses.replace(document, warnings=tuple(w for w in document.warnings if not w.startswith(tuple(stale))))


def as_confirmed(document: Document) -> Document:
    """Once a person vouches for a document, nothing in it is in doubt. Failed checks stay on record.

    A quote and the like stay flagged, for programs that pay whatever needs no review.
    """
    is_unpayable = document.kind not in (None, "other", *PAYABLE_KINDS)
    warnings = [warning for warning in document.warnings if not warning.startswith(REVIEW_PREFIX)]
    warnings += [
        f"{REVIEW_PREFIX}its kind is {str(document.kind).replace('_', ' ')}, which is no bill to pay"
    ] * is_unpayable

    def sure(finding: Any, **changes: Any) -> Any:
        return dataclasses.replace(finding, confidence=1.0, **changes)

    return dataclasses.replace(
        with_values(document, sure),
        tables=tuple(sure(table, doubts=(), cells=tuple(map(sure, table.cells))) for table in document.tables),
        warnings=tuple(warnings),
        confidence=1.0 if document.fields or document.line_items else None,
        needs_review=is_unpayable,
        confirmed=True,
    )


def conventions_of(values: Sequence[Field]) -> Conventions:
    """The decimal mark and the order of day and month by which these values were read."""
    values = values[:_TELLING_VALUES]
    marks = [shown_mark(value.text) for value in values if is_number(TAX_NAMES.get(value.name, value.name))]
    mark = max(".,", key=marks.count) if marks.count(".") != marks.count(",") else None
    odds = 0.0
    for value in values:
        if is_date(value.name) and (date := parse_date(" ".join(value.text.split()))):
            if date.shows_day_first is not None:
                odds += SURE if date.shows_day_first else -SURE
            elif date.day_first != date.month_first:
                odds += SURE * ((value.value == str(date.day_first)) - (value.value == str(date.month_first)))
    return Conventions(mark, odds or (SURE if mark == "," else 0.0))


def value_of(name: str, text: str, conventions: Conventions) -> str | None:
    """What `text` means as a field, or as a part of an item or a tax."""
    return with_value(Field(TAX_NAMES.get(name, name), text, None, 1, NOWHERE, 1.0), conventions).value


def is_well_formed(name: str, value: str) -> bool:
    """Whether a number or a date is written as results write it."""
    if is_date(name):
        with contextlib.suppress(ValueError):
            return datetime.date.fromisoformat(value).isoformat() == value
        return False
    return not is_number(TAX_NAMES.get(name, name)) or bool(re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", value))


def _content(value: Field) -> tuple[str, str, str | None]:
    return value.name, value.text, value.value


def _differs(document: Document, original: Document) -> bool:
    def contents(of: Document) -> object:
        tables = [table.cells for table in of.tables] if original.tables else None
        return of.kind, list(map(_content, all_values(of))), tables

    return contents(document) != contents(original)


def _completed(result: dict[str, Any]) -> dict[str, Any]:
    first_page = result["pages"][0]["number"] if result.get("pages") else 1

    def entry(name: str, content: Any) -> dict[str, Any]:
        given = content if isinstance(content, dict) else {"text": content}
        given = {key: value for key, value in given.items() if value is not None}
        text, value = (str(given[key]) if key in given else None for key in ("text", "value"))
        defaults = {"name": name, "page": first_page, "box": NOWHERE, "confidence": 1.0}
        return defaults | {"corrected": "box" not in given} | given | {"text": text or value or "", "value": value}

    def rows(key: str, names: Sequence[str]) -> list[dict[str, Any]]:
        found = result.get(key) or ()
        return [
            {_among(k, names): entry(k, part) for k, part in row.items() if part not in (None, "")} for row in found
        ]

    return result | {
        "fields": [entry(_among(field["name"], FIELD_NAMES), field) for field in result.get("fields") or ()],
        "line_items": rows("line_items", ITEM_KEYS),
        "taxes": rows("taxes", list(TAX_NAMES)),
        "tables": list(map(_completed_table, result.get("tables") or ())),
    }


def _among(name: str, names: Sequence[str]) -> str:
    if name not in names:
        raise ValueError(f"{name!r} is not one of {', '.join(names)}")
    return name


def _completed_table(table: dict[str, Any]) -> dict[str, Any]:
    """Sized by its cells, with an empty cell in each slot that none covers."""
    blank = vars(Cell(0, 0, 1, 1, "", NOWHERE, 1.0))
    cells = [blank | cell | {"text": str(cell.get("text", ""))} for cell in table["cells"]]
    n_rows, n_columns = (max((c[key] + c[f"{key}_span"] for c in cells), default=0) for key in ("row", "column"))
    impossible = any(min(c["row"], c["column"], c["row_span"] - 1, c["column_span"] - 1) < 0 for c in cells)
    if impossible or n_rows * n_columns > _MOST_SLOTS:
        raise ValueError(f"a cell of the table on page {table['page']} has an impossible place or span")
    taken: set[tuple[int, ...]] = set()
    kept = []
    for cell in sorted(cells, key=lambda cell: not cell["text"]):  # A cell that grew displaces empty ones.
        slots = set(itertools.product(*(range(cell[k], cell[k] + cell[f"{k}_span"]) for k in ("row", "column"))))
        if not slots & taken:
            taken |= slots
            kept.append(cell)
        elif cell["text"]:
            raise ValueError(f"two cells on page {table['page']} cover row {cell['row']}, column {cell['column']}")
    holes = set(itertools.product(range(n_rows), range(n_columns))) - taken
    kept += [blank | {"row": row, "column": column} for row, column in holes]
    kept.sort(key=lambda cell: (cell["row"], cell["column"]))
    defaults = {"box": NOWHERE, "kind": "table", "confidence": 1.0}
    size = {"n_rows": n_rows, "n_columns": n_columns, "header_rows": min(int(table.get("header_rows", 0)), n_rows)}
    return defaults | table | size | {"cells": kept}


def _check(document: Document) -> None:
    _among(document.kind or "other", DOCUMENT_KINDS)
    numbers = {page.number for page in document.pages}
    findings: list[Field | Table] = [*all_values(document), *document.tables]
    for finding in findings:
        if finding.page not in numbers or len(finding.box) != 4:
            raise ValueError(f"there is no page {finding.page!r} with a box {list(finding.box)}")

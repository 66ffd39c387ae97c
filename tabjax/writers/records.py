"""Invoices as flat rows of typed values, each list headed by its column names, for CSV and workbooks."""

import contextlib
import datetime
import itertools
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from tabjax.document import (
    NUMERIC_ITEM_KEYS,
    PAYABLE_KINDS,
    REVIEW_PREFIX,
    Document,
    Field,
    LineItem,
    Tax,
    all_values,
    item_parts,
    joined_table,
    table_chains,
)
from tabjax.page import FIELD_NAMES, ITEM_KEYS
from tabjax.writers.wording import TAX_KEYS, shown_value, table_doubts

Value = str | int | Decimal | datetime.date | bool | None
Rows = list[list[Value]]

LEADING_FIELDS = ("invoice_id", "date_issue", "sender_name", "currency", "amount_total")
# Tax details come once for each rate and page numbers once for each page, so one cell cannot hold them.
_INVOICE_FIELDS = tuple(
    name for name in dict.fromkeys((*LEADING_FIELDS, *FIELD_NAMES)) if not name.startswith(("tax_detail_", "page_"))
)
_STANDING = ("kind", "confidence", "confirmed", "corrected")
_ROW_NOTES = ("page", "origin", "corrected")


def typed_value(name: str, field: Field | None) -> Value:
    """Amounts as Decimals and dates as dates. Ids stay text, and so does the print of a value that cannot be told."""
    if field is None:
        return None
    if field.value is not None:
        with contextlib.suppress(InvalidOperation, ValueError):
            if name in (*NUMERIC_ITEM_KEYS, *TAX_KEYS) or name.startswith(("amount_", "tax_detail_")):
                return Decimal(field.value)
            if name.startswith("date"):
                return datetime.date.fromisoformat(field.value)
    return shown_value(field)


def field_rows(document: Document) -> Rows:
    rows: Rows = [["field", "value", "printed as", "page", "confidence", "origin", "corrected"]]
    for field in document.fields:
        place: list[Value] = [field.page, _probability(field.confidence), field.origin, field.corrected]
        rows.append([field.name, typed_value(field.name, field), field.text, *place])
    return rows


def check_rows(document: Document) -> Rows:
    rows: Rows = [["check", "passed", "detail"], ["verdict", not document.needs_review, review_reasons(document)]]
    rows += [[check.name, check.passed, check.detail] for check in document.checks]
    return rows + [["warning", None, warning] for warning in document.warnings]


def review_reasons(document: Document) -> str:
    failed = [f"{check.name}: {check.detail}" for check in document.checks if not check.passed]
    reasons = dict.fromkeys([*failed, *(warning.removeprefix(REVIEW_PREFIX) for warning in document.warnings)])
    return "; ".join(reasons) if document.needs_review else ""


def document_rows(document: Document) -> Rows:
    """What is known of the document as a whole."""
    values = [document.source, document.needs_review, review_reasons(document), *_standing(document)]
    names = ("source", "needs_review", "review_reasons", *_STANDING)
    return [["key", "value"], *([name, value] for name, value in zip(names, values, strict=True))]


def table_rows(document: Document) -> Rows:
    """One row a table, with what a bare grid has no room for."""
    rows: Rows = [["table", "page", "last_page", "caption", "confidence", "doubts", "corrected"]]
    for number, parts in enumerate(table_chains(document.tables), 1):
        table = joined_table(parts)
        notes: list[Value] = [table.caption, _probability(table.confidence), table_doubts(table), table.corrected]
        rows.append([number, table.page, parts[-1].page, *notes])
    return rows


def signed_total(document: Document) -> Decimal | None:
    """What the document adds to the sum owed: a credit note counts against it, and a quote or the like not at all."""
    total = typed_value("amount_total", document.field("amount_total"))
    if not isinstance(total, Decimal) or document.kind not in (None, *PAYABLE_KINDS):
        return None
    return -abs(total) if document.kind == "credit_note" else total


def invoice_rows(
    invoices: Sequence[Document],
    duplicate_of: Sequence[str | None] = (),
    passed_over: Sequence[tuple[str, str]] = (),
) -> Rows:
    """One row an invoice, with the best field of each name. The columns do not depend on the invoices.

    Args:
        invoices: The documents to list.
        duplicate_of: For each of them, the document that it repeats, if any.
        passed_over: The source and the reason for each file that gave no invoice. These rows come last.
    """
    names = ["source", "needs_review", *_INVOICE_FIELDS, "n_items", "review_reasons", *_STANDING]
    names += ["signed_total", "pages", "duplicate_of", "passed_over"]
    rows: Rows = [list(names)]
    for invoice, repeated in itertools.zip_longest(invoices, duplicate_of):
        row: list[Value] = [invoice.source, invoice.needs_review, *_best_values(invoice, _INVOICE_FIELDS)]
        row += [len(invoice.line_items), review_reasons(invoice), *_standing(invoice)]
        rows.append([*row, signed_total(invoice), _page_range(invoice), repeated, None])
    return rows + [[source, *[None] * (len(names) - 2), reason] for source, reason in passed_over]


def item_rows(document: Document) -> Rows:
    return [[*ITEM_KEYS, *_ROW_NOTES], *(_parts_row(item, ITEM_KEYS) for item in document.line_items)]


def tax_rows(document: Document) -> Rows:
    return [[*TAX_KEYS, *_ROW_NOTES], *(_parts_row(tax, TAX_KEYS) for tax in document.taxes)]


def all_item_rows(invoices: Sequence[Document]) -> Rows:
    """One row an item, led by what identifies its invoice."""
    return _rows_of_all(invoices, "line_items", ITEM_KEYS)


def all_tax_rows(invoices: Sequence[Document]) -> Rows:
    """One row for each tax rate of each invoice."""
    return _rows_of_all(invoices, "taxes", TAX_KEYS)


def _rows_of_all(invoices: Sequence[Document], attribute: str, keys: Sequence[str]) -> Rows:
    names = LEADING_FIELDS[:-1]
    rows: Rows = [["source", "needs_review", *names, *keys, *_ROW_NOTES, "kind", "confirmed"]]
    for invoice in invoices:
        lead = [invoice.source, invoice.needs_review, *_best_values(invoice, names)]
        rows += [
            [*lead, *_parts_row(row, keys), invoice.kind, invoice.confirmed] for row in getattr(invoice, attribute)
        ]
    return rows


def _parts_row(row: LineItem | Tax, keys: Sequence[str]) -> list[Value]:
    parts = item_parts(row)
    page = min((part.page for part in parts.values()), default=None)
    origin = ", ".join(sorted({part.origin for part in parts.values()}))
    corrected = any(part.corrected for part in parts.values())
    return [*(typed_value(key, parts.get(key)) for key in keys), page, origin, corrected]


def _standing(document: Document) -> list[Value]:
    corrected = document.corrected or any(value.corrected for value in all_values(document))
    return [document.kind, _probability(document.confidence), document.confirmed, corrected]


def _page_range(document: Document) -> str:
    """In words, since a spreadsheet would take 1-2 for a date."""
    numbers = [page.number for page in document.pages]
    return f"{numbers[0]} to {numbers[-1]}" if len(numbers) > 1 else "".join(map(str, numbers))


def _probability(confidence: float | None) -> Decimal | None:
    return None if confidence is None else Decimal(f"{confidence:.2f}")


def _best_values(invoice: Document, names: Sequence[str]) -> list[Value]:
    best = {field.name: field for field in reversed(invoice.fields)}
    return [typed_value(name, best.get(name)) for name in names]

"""What the views for people (terminal, Markdown, HTML, overlay) say about a document, so that they all agree."""

import dataclasses
from collections.abc import Sequence

from tabjax.document import (
    NOWHERE,
    Cell,
    Document,
    Field,
    Table,
    all_values,
    item_parts,
    joined_table,
    table_chains,
    with_values,
)

DOUBT_BELOW = 0.6
# As invoices print them, which is not the order of the result format.
ITEM_COLUMNS = ("code", "date", "description", "quantity", "unit", "unit_price", "discount", "tax_rate", "amount")
TAX_KEYS = ("rate", "base", "tax")
_ORIGINS = {"xml": " (from XML)", "code": " (from the payment code)"}
NOTHING_FOUND = "No tables, fields or line items found."


def is_invoice(document: Document) -> bool:
    return bool(document.fields or document.line_items)


def is_doubtful(finding: Field | Cell | Table) -> bool:
    if isinstance(finding, Table) and finding.doubts:
        return True
    return finding.confidence < DOUBT_BELOW or (isinstance(finding, Field) and finding.value is None)


def table_doubts(table: Table) -> str:
    """Why the table may be wrong, or "" where it is not in doubt."""
    return ("; ".join(table.doubts) or "its confidence is low") if is_doubtful(table) else ""


def table_note(table: Table) -> str:
    """Such as "confidence 0.41; in doubt: two rows may be one"."""
    doubts = table_doubts(table)
    return (
        f"confidence {table.confidence:.2f}" + ", corrected" * table.corrected + f"; in doubt: {doubts}" * bool(doubts)
    )


def table_warnings(document: Document) -> list[str]:
    """A line for each doubtful table, for formats that have no room for it."""
    chains = enumerate(table_chains(document.tables), 1)
    doubts = ((number, parts[0].page, table_doubts(joined_table(parts))) for number, parts in chains)
    return [f"table {number} on page {page} is in doubt: {why}" for number, page, why in doubts if why]


def verdict(document: Document) -> str | None:
    """None for a document that is no invoice: there was nothing to accept."""
    if document.confirmed:
        return "Confirmed"
    if document.needs_review:
        return "Needs review"
    return "Accepted" if is_invoice(document) else None


def shown_value(field: Field) -> str:
    return field.text if field.value is None else field.value


def marked_value(field: Field | None) -> str:
    """The value for views without colour."""
    return "" if field is None else noted_value(field) + (" (?)" if is_doubtful(field) else "")


def noted_value(field: Field) -> str:
    """The value, and where it comes from if it was not read from the page."""
    return shown_value(field) + (" (corrected)" if field.corrected else _ORIGINS.get(field.origin, ""))


def item_columns(document: Document) -> list[str]:
    printed = {key for item in document.line_items for key in item_parts(item)}
    return [key for key in ITEM_COLUMNS if key in printed]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def contents(document: Document) -> str:
    """Such as "2 pages, 1 table, 12 fields"."""
    found = {"page": document.pages, "table": document.tables, "field": document.fields}
    return ", ".join(counted(len(v), noun) for noun, v in (found | {"line item": document.line_items}).items() if v)


def description(document: Document) -> str:
    """Such as "credit note, 1 page, 12 fields, confidence 0.97, corrected"."""
    kind = "" if document.kind in (None, "other") else str(document.kind).replace("_", " ")
    confidence = "" if document.confidence is None else f"confidence {document.confidence:.2f}"
    marks = "all from XML" * _is_all_xml(document), "corrected" * document.corrected
    return ", ".join(filter(None, (kind, contents(document), confidence, *marks)))


def without_repeated_notes(document: Document) -> Document:
    """For listing the values of an e-invoice: `description` says once that they are from XML, and none is printed."""
    if not _is_all_xml(document):
        return document
    return with_values(document, lambda value: dataclasses.replace(value, origin="printed", text=shown_value(value)))


def _is_all_xml(document: Document) -> bool:
    return is_invoice(document) and all(value.origin == "xml" for value in all_values(document))


def table_title(number: int, parts: Sequence[Table]) -> str:
    first, last = parts[0].page, parts[-1].page
    pages = f"page {first}" if first == last else f"pages {first}-{last}"
    title = f"Table {number}, {pages}" + (", line items as printed" if parts[0].kind == "line_items" else "")
    return f"{title}: {' '.join(parts[0].caption.split())}" if parts[0].caption else title


def is_figure(text: str) -> bool:
    """Whether `text` is set flush right."""
    digits = sum(map(str.isdigit, text))
    return digits > 0 and sum(map(str.isalpha, text)) <= min(3, digits - 1)


def figure_columns(table: Table) -> set[int]:
    """The columns in which most filled body cells are figures."""
    votes = [0] * table.n_columns
    for cell in table.cells:
        if cell.row >= table.header_rows and cell.column_span == 1 and any(map(str.isalnum, cell.text)):
            votes[cell.column] += 1 if is_figure(cell.text) else -1
    return {column for column, vote in enumerate(votes) if vote > 0}


def items_table(document: Document) -> Table:
    """The values of the line items as a grid under their keys."""
    keys = item_columns(document)
    rows = [keys, *([marked_value(getattr(item, key)) for key in keys] for item in document.line_items)]
    return _plain_table(rows)


def taxes_table(document: Document) -> Table:
    rows = ([marked_value(getattr(tax, key)) for key in TAX_KEYS] for tax in document.taxes)
    return _plain_table([list(TAX_KEYS), *rows])


def fields_table(document: Document) -> Table:
    """The fields as a grid, with the printed text where it differs from the value."""
    rows = [["field", "value", "printed as", "page"]]
    for field in document.fields:
        rows.append([field.name, marked_value(field), printed_differently(field), str(field.page)])
    return _plain_table(rows)


def printed_differently(field: Field) -> str:
    """The printed text, or "" where the value already shows it."""
    same = field.text.replace(",", " ").split() == shown_value(field).replace(",", " ").split()
    return "" if same else field.text


def _plain_table(rows: list[list[str]]) -> Table:
    cells = tuple(Cell(r, c, 1, 1, text, NOWHERE, 1.0) for r, row in enumerate(rows) for c, text in enumerate(row))
    return Table(0, NOWHERE, "table", 1.0, len(rows), len(rows[0]), 1, cells)

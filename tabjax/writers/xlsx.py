"""Excel workbooks. Every cell is written with its type stated, so that no text becomes a formula or a link."""

import datetime
import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from rich.cells import cell_len

from tabjax.document import Cell, Document, Table
from tabjax.errors import InputError, MissingExtraError
from tabjax.writers import records, wording
from tabjax.writers.figures import SPREADSHEET_DIGITS, Figure, decimal_format, tables_with_figures
from tabjax.writers.plain import printable

_HEADER = {"bold": True, "bg_color": "#E8EDF4"}
_GRID = {"border": 1, "border_color": "#C5CCD6"}
_AMBER = "#D97706"
_WIDEST_COLUMN = 60
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's limits.


def as_xlsx(document: Document) -> bytes:
    """Sheets for an invoice's fields, items and checks, then one for each table, then what is known about them."""
    book = _Workbook(document.source)
    if wording.is_invoice(document):
        book.add_records("Fields", records.field_rows(document))
        book.add_records("Items", records.item_rows(document))
        if document.taxes:
            book.add_records("Taxes", records.tax_rows(document))
        book.add_records("Checks", records.check_rows(document))
    for number, (table, numbers) in enumerate(tables_with_figures(document), 1):
        book.add_table(f"Table {number} (page {table.page})", table, numbers)
    notes = [*([] if document.tables else [wording.NOTHING_FOUND]), *document.warnings]
    if notes and not wording.is_invoice(document):
        book.add_records("Notes", [[note] for note in ("note", *notes)])
    if document.tables:
        book.add_records("About the tables", records.table_rows(document))
    if wording.verdict(document):
        book.add_records("Document", records.document_rows(document))
    return book.finish()


def invoices_xlsx(
    invoices: Sequence[Document],
    duplicate_of: Sequence[str | None] = (),
    passed_over: Sequence[tuple[str, str]] = (),
) -> bytes:
    """The arguments are those of `records.invoice_rows`."""
    book = _Workbook("the table of all invoices")
    book.add_records("Invoices", records.invoice_rows(invoices, duplicate_of, passed_over))
    book.add_records("Items", records.all_item_rows(invoices))
    if any(invoice.taxes for invoice in invoices):
        book.add_records("Taxes", records.all_tax_rows(invoices))
    return book.finish()


def import_xlsxwriter() -> Any:
    try:
        import xlsxwriter
    except ImportError:
        raise MissingExtraError("writing xlsx", "export") from None
    return xlsxwriter


class _Workbook:
    def __init__(self, name: str) -> None:
        self._name, self._buffer = name, io.BytesIO()
        self._book = import_xlsxwriter().Workbook(self._buffer, {"in_memory": True})
        self._styles: dict[tuple, Any] = {}

    def add_records(self, title: str, rows: records.Rows) -> None:
        sheet = self._book.add_worksheet(title)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                self._write(sheet, row, column, value, {} if row else _HEADER)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        sheet.freeze_panes(1, 0)
        texts = [(column, str(value or "")) for values in rows for column, value in enumerate(values)]
        _fit_columns(sheet, texts)

    def add_table(self, title: str, table: Table, numbers: Mapping[Cell, Figure]) -> None:
        sheet = self._book.add_worksheet(title)
        for cell in table.cells:
            style = _GRID | (_HEADER if cell.row < table.header_rows else {})
            if cell.row_span > 1 or cell.column_span > 1:
                style["align"] = "center" if cell.row < table.header_rows else "general"
                last = cell.row + cell.row_span - 1, cell.column + cell.column_span - 1
                sheet.merge_range(cell.row, cell.column, *last, "", self._style(style))
            self._write(sheet, cell.row, cell.column, numbers.get(cell, cell.text), style)
        if wording.is_doubtful(table):  # A note and a coloured tab leave the grid as it is.
            sheet.set_tab_color(_AMBER)
            sheet.write_comment(0, 0, printable(wording.table_note(table))[:_MOST_CHARACTERS], {"x_scale": 2})
        sheet.freeze_panes(table.header_rows, 0)
        _fit_columns(sheet, [(cell.column, cell.text) for cell in table.cells if cell.column_span == 1])

    def finish(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()

    def _style(self, properties: dict[str, Any]) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self._book.add_format({"valign": "top", **properties})
        return self._styles[key]

    def _write(self, sheet: Any, row: int, column: int, value: records.Value | Figure, style: dict[str, Any]) -> None:
        if row >= _MOST_ROWS or column >= _MOST_COLUMNS or (isinstance(value, str) and len(value) > _MOST_CHARACTERS):
            raise InputError(f"{self._name}: {sheet.name} holds more than a worksheet can; use --format=csv or json")
        if isinstance(value, Decimal) and len(value.as_tuple().digits) <= SPREADSHEET_DIGITS:
            value = Figure(value, decimal_format(value))
        if value is None or value == "":
            sheet.write_blank(row, column, None, self._style(style))
        elif isinstance(value, Figure):
            sheet.write_number(row, column, value.value, self._style(style | {"num_format": value.number_format}))
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, self._style(style))
        elif isinstance(value, int):
            sheet.write_number(row, column, value, self._style(style))
        elif isinstance(value, datetime.date) and value.year >= 1900:  # Excel has no earlier dates.
            sheet.write_datetime(row, column, value, self._style(style | {"num_format": "yyyy-mm-dd"}))
        else:
            self._write_text(sheet, row, column, printable(str(value)), style)

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: dict[str, Any]) -> None:
        # The quote prefix keeps the cell text even after someone edits it.
        text_style = self._style(style | {"text_wrap": True, "quote_prefix": not text[:1].isalpha()})
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy this into its XML unescaped.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], text_style)
        else:
            sheet.write_string(row, column, text, text_style)


def _fit_columns(sheet: Any, texts: Sequence[tuple[int, str]]) -> None:
    widths: dict[int, int] = defaultdict(int)
    for column, text in texts:
        widths[column] = max(widths[column], *map(cell_len, text.split("\n")))
    for column, width in widths.items():
        sheet.set_column(column, column, min(width + 4, _WIDEST_COLUMN))

"""Tables and line items as pandas data frames."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from types import ModuleType
from typing import TYPE_CHECKING

from tabjax.document import NUMERIC_ITEM_KEYS, Cell, Document, Field, Table, cell_grid, text_grid
from tabjax.page import ITEM_KEYS
from tabjax.writers.figures import Figure, figures, tables_with_figures

if TYPE_CHECKING:
    import pandas


def table_frame(table: Table, numbers: bool) -> pandas.DataFrame:
    return _frame(table, figures(table, None) if numbers else {})


def table_frames(document: Document, numbers: bool) -> list[pandas.DataFrame]:
    return [_frame(table, found if numbers else {}) for table, found in tables_with_figures(document)]


def items_frame(document: Document) -> pandas.DataFrame:
    rows = [[_typed_value(key, getattr(item, key)) for key in ITEM_KEYS] for item in document.line_items]
    return _import_pandas().DataFrame(rows, columns=list(ITEM_KEYS), dtype=object)


def _frame(table: Table, numbers: Mapping[Cell, Figure]) -> pandas.DataFrame:
    """In a column with numbers, an empty cell is missing, so that the column can have a numeric type."""
    pandas, numeric = _import_pandas(), {cell.column for cell in numbers}

    def value(column: int, cell: Cell | None) -> str | float | None:
        if cell is None or not cell.text:
            return None if column in numeric else ""
        if cell not in numbers:
            return cell.text
        number = numbers[cell].value
        return int(number) if number.as_tuple().exponent == 0 else float(number)

    body = [[value(column, cell) for column, cell in enumerate(row)] for row in cell_grid(table)[table.header_rows :]]
    levels = [[" ".join(label.split()) for label in row] for row in text_grid(table)[: table.header_rows]]
    if len(levels) > 1:
        return pandas.DataFrame(body, columns=pandas.MultiIndex.from_arrays(levels))
    return pandas.DataFrame(body, columns=levels[0] if levels else None)


def _typed_value(key: str, part: Field | None) -> Decimal | str | None:
    if part is None or part.value is None:
        return None
    return Decimal(part.value) if key in NUMERIC_ITEM_KEYS else part.value


def _import_pandas() -> ModuleType:
    try:
        import pandas
    except ImportError:
        message = "a data frame needs the export extra; in the tabjax checkout run: pip install '.[export]'"
        raise ModuleNotFoundError(message, name="pandas") from None
    return pandas

"""Comma-separated values that no spreadsheet runs as a formula, whichever separator it splits them at."""

from __future__ import annotations

import csv
import datetime
import functools
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from tabjax.document import Cell, Document, Table, cell_grid, joined_table, table_chains, text_grid
from tabjax.errors import InputError
from tabjax.writers import records, wording
from tabjax.writers.figures import Figure, tables_with_figures
from tabjax.writers.plain import printable
from tabjax.writers.records import Value

_SIGNED_FIGURE = re.compile(r"[+-] ?[$€£¥]? ?[.,]?\d[\d.,' ]*([eE][+-]?\d+|[%$€£¥]| [A-Z]{3})?|[+-]+( ?[$€£¥])?")
_ISO_DATE = "{y:04}-{M:02}-{d:02}"
_SEMICOLON_COUNTRIES = ("CH", "LI")  # They write a decimal point, and yet their spreadsheets split at semicolons.


class Dialect(NamedTuple):
    separator: str = ","
    decimal_mark: str = "."
    date_format: str = _ISO_DATE


@functools.cache
def dialect_of(locale: str | None) -> Dialect:
    """What a spreadsheet expects under a locale such as de_DE; an unknown locale raises InputError."""
    if locale is None:
        return Dialect()
    import babel

    try:
        known = babel.Locale.parse(locale.replace("-", "_"))
    except (ValueError, babel.UnknownLocaleError):
        raise InputError(f"{locale!r} is not a known locale; give one such as de_DE or en_US") from None
    mark = "," if known.number_symbols["latn"]["decimal"] == "," else "."
    separator = ";" if mark == "," or known.territory in _SEMICOLON_COUNTRIES else ","
    date = re.fullmatch(r"([dMy])+([./-])([dMy])+\2([dMy])+", known.date_formats["short"].pattern)
    if not date:  # Every spreadsheet reads ISO dates.
        return Dialect(separator, mark)
    return Dialect(separator, mark, date[2].join(f"{{{key}:0{4 if key == 'y' else 2}}}" for key in date.group(1, 3, 4)))


def as_csv(document: Document, locale: str | None = None) -> str:
    """The tables with an empty line between them."""
    return "\r\n".join(table_csvs(document, locale))


def table_csvs(document: Document, locale: str | None = None) -> list[str]:
    """One text a table: as printed or, for a locale, with its figures written as that locale does."""
    if locale is None:
        return [csv_text(text_grid(joined_table(parts))) for parts in table_chains(document.tables)]
    mark = dialect_of(locale).decimal_mark
    return [csv_text(_local_grid(table, figures, mark), locale) for table, figures in tables_with_figures(document)]


def notes_csv(document: Document, locale: str | None = None) -> str | None:
    """The tables' captions and doubts, which would spoil their grids; None if they have neither."""
    noted = any(table.caption or table.corrected or wording.is_doubtful(table) for table in document.tables)
    return csv_text(records.table_rows(document), locale) if noted else None


def csv_text(rows: Iterable[Iterable[Value]], locale: str | None = None) -> str:
    buffer, dialect = io.StringIO(), dialect_of(locale)
    csv.writer(buffer, delimiter=dialect.separator).writerows([_text(value, dialect) for value in row] for row in rows)
    return buffer.getvalue()


def csv_file(text: str) -> bytes:
    """UTF-8, with the byte order mark where Excel needs it to read accents and currency signs."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _local_grid(table: Table, figures: Mapping[Cell, Figure], mark: str) -> list[list[str]]:
    """A currency sign would keep a figure from being a number, so it stays only where a column mixes currencies."""
    currencies: dict[int, set[str]] = defaultdict(set)
    for cell, figure in figures.items():
        currencies[cell.column] |= {figure.unit} - {"", "%"}

    def text(cell: Cell) -> str:
        if cell not in figures:
            return cell.text
        value, _, unit = figures[cell]
        if unit == "%":
            return f"{value.scaleb(2):f}%".replace(".", mark)
        number = f"{value:f}".replace(".", mark)
        return f"{number} {unit}".strip() if len(currencies[cell.column]) > 1 else number

    return [[text(cell) if cell else "" for cell in row] for row in cell_grid(table)]


def _text(value: Value, dialect: Dialect) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return f"{value:f}".replace(".", dialect.decimal_mark)
    if isinstance(value, datetime.date):
        return dialect.date_format.format(y=value.year, M=value.month, d=value.day)
    text = printable("" if value is None else str(value))
    # A spreadsheet that splits at the other separator misses the quotes, and so starts a cell at line breaks too.
    other = "," if dialect.separator == ";" else ";"
    first, *rest = re.split(f"([{other}\n])", text)
    return "'" * _is_formula(text) + first + "".join("'" * _is_formula(piece) + piece for piece in rest)


def _is_formula(text: str) -> bool:
    start = unicodedata.normalize("NFKC", text).strip()  # Spreadsheets in East Asia obey the full-width signs too.
    return start.lstrip('" ').startswith(("=", "+", "-", "@")) and not _SIGNED_FIGURE.fullmatch(start)

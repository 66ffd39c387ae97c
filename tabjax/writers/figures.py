"""Which cells of a table are numbers beyond doubt, and the spreadsheet format that shows each as it was printed."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from tabjax.decode.values.numbers import parse_number, plain, shown_mark
from tabjax.document import Cell, Document, Table, joined_table, table_chains

SPREADSHEET_DIGITS = 15  # What a double holds; further digits would turn into zeros.
_FIGURE = re.compile(
    r"""(?P<bracket>\()? [+-]? (?P<prefix>[$€£¥]\ ?)? -?
        (?: [1-9]\d{0,2} (?P<group>[.,'\ ]) \d{3} (?:(?P=group)\d{3})* | [1-9]\d{0,9} | 0 | (?=\.\d) )
        (?: (?!(?P=group)) [.,] \d+ )?
        (?P<suffix>\ ?[%$€£¥] | \ (?:EUR|USD|GBP|CHF|PLN|CZK|Kč|zł))? (?(bracket)\))""",
    re.VERBOSE,
)
_LEADING_ZERO = re.compile(r"0\d+")
_PHONE_NUMBER = re.compile(r"\+[\d ]{7,}")


class Figure(NamedTuple):
    value: Decimal
    number_format: str
    unit: str = ""  # The currency or the per cent sign.


def decimal_format(value: Decimal, grouped: bool = False) -> str:
    decimals = len(f"{value:f}".partition(".")[2])
    return ("#,##0" if grouped else "0") + ("." + "0" * decimals if decimals else "")


def decimal_mark(tables: Iterable[Table]) -> str | None:
    """The decimal mark, if the figures of `tables` prove one and never the other."""
    marks = {shown_mark(match[0]) for table in tables for match in _matches(table).values()} - {None}
    return marks.pop() if len(marks) == 1 else None


def figures(table: Table, document_mark: str | None) -> dict[Cell, Figure]:
    """The body cells that hold one number. Ids and numbers such as 1.234, with no sign of the mark, are left out."""
    matches = _matches(table)
    mark = decimal_mark([table]) or document_mark or _mark_beside_small_integers(list(matches.values()))
    id_columns = {cell.column for cell in table.cells if _LEADING_ZERO.fullmatch(cell.text)}
    found = {}
    for cell, match in matches.items():
        value = parse_number(match[0], mark)
        is_id = cell.column in id_columns and cell.text.isdigit()
        if value is not None and not is_id and len(value.as_tuple().digits) <= SPREADSHEET_DIGITS:
            found[cell] = _figure(value, match)
    return found


def tables_with_figures(document: Document) -> list[tuple[Table, dict[Cell, Figure]]]:
    """Each table, joined across pages, and its figures. The whole document shows the decimal mark and item codes."""
    mark, codes = decimal_mark(document.tables), {item.code.text for item in document.line_items if item.code}
    tables = map(joined_table, table_chains(document.tables))
    return [(t, {cell: found for cell, found in figures(t, mark).items() if cell.text not in codes}) for t in tables]


def _matches(table: Table) -> dict[Cell, re.Match[str]]:
    # `plain` would turn a footnote's superscript into a digit, and join two lines into one number.
    texts = {
        cell: plain(cell.text)
        for cell in table.cells
        if cell.row >= table.header_rows and not any(c == "\n" or c.isnumeric() != c.isdecimal() for c in cell.text)
    }
    matches = {cell: _FIGURE.fullmatch(text) for cell, text in texts.items() if not _PHONE_NUMBER.fullmatch(text)}
    return {cell: match for cell, match in matches.items() if match}


def _mark_beside_small_integers(matches: Sequence[re.Match[str]]) -> str | None:
    """Among counts such as 567, a 1,234 is a thousand and more, so the decimal mark is the other one."""
    groups = {match["group"] for match in matches} & {".", ","}
    if len(groups) == 1 and sum(bool(re.fullmatch(r"[1-9]\d\d", match[0])) for match in matches) >= 2:
        return "," if groups == {"."} else "."
    return None


def _figure(value: Decimal, match: re.Match[str]) -> Figure:
    prefix, suffix = match["prefix"] or "", match["suffix"] or ""
    number_format = decimal_format(value, grouped=bool(match["group"]))
    if "%" in suffix:
        value, number_format = value / 100, number_format + "%"
    elif suffix:
        number_format += f'"{suffix}"'
    if prefix:
        number_format = f'"{prefix}"{number_format}'
    if match["bracket"]:
        number_format = f"({number_format});({number_format})"
    return Figure(value, number_format, (prefix + suffix).strip())

"""What extraction returns. Its data frames and notebook views come from `writers`, which is loaded on demand."""

from __future__ import annotations

import dataclasses
import difflib
import functools
import json
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

Box = tuple[float, float, float, float]

FORMAT_VERSION = 1
NUMERIC_ITEM_KEYS = ("quantity", "unit_price", "amount", "tax_rate", "discount")
NOWHERE: Box = (0.0, 0.0, 0.0, 0.0)  # The box of a value that is not printed, or whose place is not known.
PAYABLE_KINDS = ("invoice", "credit_note", "receipt")
REVIEW_PREFIX = "needs review: "  # Starts a warning that gives a reason for the verdict.


@functools.lru_cache(maxsize=1024)  # The cells of a table share their edges.
def _rounded(coordinate: float) -> float:
    return float(f"{coordinate:.6g}")


class _Located:
    """Rounds a finding's box and confidence, so that JSON holds them exactly and without a float32's noise."""

    box: Box
    confidence: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "box", tuple(map(_rounded, self.box)))
        object.__setattr__(self, "confidence", round(float(self.confidence), 4))


@dataclasses.dataclass(frozen=True)
class PageInfo:
    number: int
    width: float
    height: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", _rounded(self.width))
        object.__setattr__(self, "height", _rounded(self.height))


@dataclasses.dataclass(frozen=True)
class Cell(_Located):
    row: int
    column: int
    row_span: int
    column_span: int
    text: str  # Lines are joined by "\n"; an empty cell has "".
    box: Box
    confidence: float
    corrected: bool = False  # A person typed its text.

    def __repr__(self) -> str:
        spans = f" spanning {self.row_span}×{self.column_span}" * (self.row_span * self.column_span > 1)
        return f"<Cell {self.row},{self.column}{spans}: {self.text!r}>"


@dataclasses.dataclass(frozen=True)
class Table(_Located):
    """A grid on one page. Every slot is covered by exactly one cell."""

    page: int
    box: Box
    kind: str  # "line_items" or "table".
    confidence: float
    n_rows: int
    n_columns: int
    header_rows: int
    cells: tuple[Cell, ...]
    continues: int | None = None  # Index of the table that this one carries on.
    caption: str | None = None  # The title that belongs to it, which is in no cell.
    doubts: tuple[str, ...] = ()  # Why it may be wrong.
    corrected: bool = False  # A person changed or drew it.

    def to_pandas(self, numbers: bool = False) -> pandas.DataFrame:
        """The text as printed, with the header rows as column labels (a MultiIndex when there are several).

        With `numbers`, a cell that is one figure beyond doubt is a number, as it is in a workbook.
        """
        from tabjax.writers import frames

        return frames.table_frame(self, numbers)

    @property
    def df(self) -> pandas.DataFrame:
        """The data frame of the text as printed."""
        return self.to_pandas()

    def __repr__(self) -> str:
        caption = f" {self.caption!r}" if self.caption else ""
        return f"<Table{caption}: {self.n_rows}×{self.n_columns}, page {self.page}, confidence {self.confidence:.2f}>"

    def _repr_html_(self) -> str:
        from tabjax.writers import notebook

        return notebook.table_html(self)


@dataclasses.dataclass(frozen=True)
class Field(_Located):
    name: str
    text: str  # As printed.
    value: str | None  # A decimal with a point, an ISO date or cleaned text; None when it cannot be told.
    page: int
    box: Box
    confidence: float
    origin: str = "printed"  # Or "xml", or "code" for a payment code.
    corrected: bool = False  # A person changed or added it.

    def __repr__(self) -> str:
        value = f"no value for {self.text!r}" if self.value is None else repr(self.value)
        return f"<Field {self.name}: {value}, page {self.page}, confidence {self.confidence:.2f}>"


def _parts_repr(row: LineItem | Tax) -> str:
    parts = (f" {key}={part.value or part.text!r}" for key, part in item_parts(row).items())
    return f"<{type(row).__name__}{''.join(parts)}>"


@dataclasses.dataclass(frozen=True)
class LineItem:
    """One billed line; a part that is not printed is None."""

    description: Field | None = None
    quantity: Field | None = None
    unit_price: Field | None = None
    amount: Field | None = None
    code: Field | None = None
    unit: Field | None = None
    tax_rate: Field | None = None
    discount: Field | None = None
    date: Field | None = None

    __repr__ = _parts_repr


@dataclasses.dataclass(frozen=True)
class Tax:
    """The tax at one rate; a part that is not printed is None."""

    rate: Field | None = None
    base: Field | None = None
    tax: Field | None = None

    __repr__ = _parts_repr


def item_parts(item: LineItem | Tax) -> dict[str, Field]:
    """The printed parts of `item`, by key."""
    return {key: part for key, part in vars(item).items() if part is not None}


@dataclasses.dataclass(frozen=True)
class Region(_Located):
    kind: str  # supplier, receiver, invoice_info, total or table.
    page: int
    box: Box
    confidence: float


@dataclasses.dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    detail: str


@dataclasses.dataclass(frozen=True)
class Document:
    source: str
    pages: tuple[PageInfo, ...]
    tables: tuple[Table, ...] = ()
    fields: tuple[Field, ...] = ()  # The best field of a name comes first.
    line_items: tuple[LineItem, ...] = ()
    regions: tuple[Region, ...] = ()
    checks: tuple[Check, ...] = ()
    needs_review: bool = False
    warnings: tuple[str, ...] = ()
    kind: str | None = None  # One of page.DOCUMENT_KINDS; None in results that were stored without it.
    # The probability that kind, id, issue date, total and item amounts are right; None where there are none.
    confidence: float | None = None
    taxes: tuple[Tax, ...] = ()
    confirmed: bool = False  # A person has looked at it and vouches for it.
    corrected: bool = False  # A person has changed, added or removed something.

    def field(self, name: str) -> Field | None:
        """The best field of that name."""
        return next((field for field in self.fields if field.name == name), None)

    def tables_to_pandas(self, numbers: bool = False) -> list[pandas.DataFrame]:
        """One data frame a table, where a table that continues across pages counts as one."""
        from tabjax.writers import frames

        return frames.table_frames(self, numbers)

    def line_items_to_pandas(self) -> pandas.DataFrame:
        """One row an item, one column a key. Numbers are Decimals; None where nothing is printed or can be told."""
        from tabjax.writers import frames

        return frames.items_frame(self)

    def __repr__(self) -> str:
        from tabjax.writers import wording

        verdict = f"; {found.lower()}" if (found := wording.verdict(self)) else ""
        return f"<Document {self.source!r}: {wording.description(self)}{verdict}>"

    def _repr_html_(self) -> str:
        from tabjax.writers import notebook

        return notebook.document_html(self)

    def to_json(self) -> str:
        """The result format, on one line."""
        parts = {"line_items": list(map(item_parts, self.line_items)), "taxes": list(map(item_parts, self.taxes))}
        return json_text({"format_version": FORMAT_VERSION, **vars(self), **parts})

    @classmethod
    def from_json(cls, text: str | bytes) -> Document:
        """The inverse of `to_json`. Unknown keys are ignored; anything but a result raises ValueError."""
        result = json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text)
        if not isinstance(result, dict) or not isinstance(result.get("format_version"), int):
            raise ValueError("not a tabjax result: it has no format_version")
        if result["format_version"] > FORMAT_VERSION:
            raise ValueError(
                f"the result has format version {result['format_version']}, "
                f"but this tabjax reads versions up to {FORMAT_VERSION}: upgrade tabjax"
            )
        try:
            return _record(
                cls,
                result,
                pages=_records(PageInfo, result["pages"]),
                tables=tuple(map(_table, result.get("tables", ()))),
                fields=_records(Field, result.get("fields", ())),
                line_items=tuple(_of_parts(LineItem, item) for item in result.get("line_items", ())),
                taxes=tuple(_of_parts(Tax, tax) for tax in result.get("taxes", ())),
                regions=_records(Region, result.get("regions", ())),
                checks=_records(Check, result.get("checks", ())),
                warnings=tuple(result.get("warnings", ())),
            )
        except (KeyError, TypeError, AttributeError) as error:
            cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
            raise ValueError(f"not a tabjax result: {cause}") from None


def all_values(document: Document) -> list[Field]:
    """The fields, and the parts of the items and the taxes."""
    rows: tuple[LineItem | Tax, ...] = (*document.line_items, *document.taxes)
    return [*document.fields, *(part for row in rows for part in item_parts(row).values())]


def with_values(document: Document, change: Callable[[Field], Field]) -> Document:
    """The document with `change` applied to each field, and to each part of its items and taxes."""

    def parts(row: LineItem | Tax) -> dict[str, Field]:
        return {key: change(part) for key, part in item_parts(row).items()}

    return dataclasses.replace(
        document,
        fields=tuple(map(change, document.fields)),
        line_items=tuple(LineItem(**parts(item)) for item in document.line_items),
        taxes=tuple(Tax(**parts(tax)) for tax in document.taxes),
    )


def cell_grid(table: Table) -> list[list[Cell | None]]:
    """One cell a slot. Labels cover their span (headers across, the first column down); other cells count once."""
    grid: list[list[Cell | None]] = [[None] * table.n_columns for _ in range(table.n_rows)]
    for cell in table.cells:
        in_header = cell.row < table.header_rows
        for row in range(cell.row, cell.row + (cell.row_span if cell.column == 0 and not in_header else 1)):
            for column in range(cell.column, cell.column + (cell.column_span if in_header else 1)):
                grid[row][column] = cell
    return grid


def text_grid(table: Table) -> list[list[str]]:
    return [[cell.text if cell else "" for cell in row] for row in cell_grid(table)]


def table_chains(tables: Sequence[Table]) -> list[list[Table]]:
    """Each table that continues none, followed by those that carry it on."""
    chains: list[list[Table]] = []
    chain_of: dict[int | None, list[Table]] = {}
    for index, table in enumerate(tables):
        if table.continues not in chain_of:
            chains.append([])
        chain_of[index] = chain_of.get(table.continues, chains[-1])
        chain_of[index].append(table)
    return chains


def joined_table(parts: Sequence[Table]) -> Table:
    """The rows of all `parts` without repeated headers. Page and box are the first part's; cells keep their own."""
    first, cells, n_rows = parts[0], [], 0
    n_columns = max(part.n_columns for part in parts)
    for index, part in enumerate(parts):
        dropped = _repeated_rows(first, part) if index else 0
        cells += [dataclasses.replace(c, row=c.row - dropped + n_rows) for c in part.cells if c.row >= dropped]
        rows, missing = range(n_rows, n_rows + part.n_rows - dropped), range(part.n_columns, n_columns)
        cells += [Cell(row, column, 1, 1, "", part.box, part.confidence) for row in rows for column in missing]
        n_rows = rows.stop
    return dataclasses.replace(
        first,
        cells=tuple(cells),
        n_rows=n_rows,
        n_columns=n_columns,
        confidence=min(part.confidence for part in parts),
        doubts=tuple(dict.fromkeys(doubt for part in parts for doubt in part.doubts)),
        corrected=any(part.corrected for part in parts),
    )


def _repeated_rows(first: Table, part: Table) -> int:
    """How many leading rows of `part` repeat the header of `first`; rows marked as a header may differ by OCR noise."""

    def letters(table: Table, n_rows: int) -> str:
        return "".join(c for cell in table.cells if cell.row < n_rows for c in cell.text.casefold() if c.isalnum())

    header = letters(first, first.header_rows)
    for n_rows, likeness in ((first.header_rows, 1.0), (part.header_rows, 0.9)):
        cuts_a_cell = any(cell.row < n_rows < cell.row + cell.row_span for cell in part.cells)
        repeated = difflib.SequenceMatcher(None, header, letters(part, n_rows), autojunk=False).ratio() >= likeness
        if header and repeated and not cuts_a_cell:
            return min(n_rows, part.n_rows)
    return 0


def json_text(value: object) -> str:
    """JSON with readable letters, but with every character escaped that a terminal or an encoder would trip over."""
    return _TO_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04x}", _ENCODER.encode(value))


def _plain(value: Any) -> object:
    """Few findings are corrected, so only those say so."""
    if hasattr(value, "item"):
        return value.item()
    return {key: entry for key, entry in vars(value).items() if entry or key != "corrected"}


_ENCODER = json.JSONEncoder(ensure_ascii=False, default=_plain)
_TO_ESCAPE = re.compile(r"[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def _record(kind: Any, entry: dict[str, Any], **nested: object) -> Any:
    known = {key: value for key, value in entry.items() if key in kind.__dataclass_fields__}
    return kind(**known | nested)


def _records(kind: Any, entries: Sequence[dict[str, Any]]) -> tuple[Any, ...]:
    return tuple(_record(kind, entry) for entry in entries)


def _table(entry: dict[str, Any]) -> Table:
    return _record(Table, entry, cells=_records(Cell, entry["cells"]), doubts=tuple(entry.get("doubts", ())))


def _of_parts(kind: Any, entry: dict[str, Any]) -> Any:
    keys = [key.name for key in dataclasses.fields(kind) if entry.get(key.name)]
    return kind(**{key: _record(Field, {"name": key} | entry[key]) for key in keys})

"""Tables that carry on from the page before."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from tabjax.decode.tables.captions import opens_caption
from tabjax.document import Table
from tabjax.geometry.lines import joined_text
from tabjax.page import Page

_MARGIN_WORDS = 30  # Running heads and footers; more words between two tables are text of their own.
_CONTINUED = re.compile(r"\b(cont(inu\w*|'?d|\.)|fortsetzung|suite|vervolg|segue|pokračování|ciąg dalszy)", re.I)


@dataclasses.dataclass(frozen=True)
class Placed:
    """A table, with what must be remembered of its page to tell whether it runs over a page break."""

    table: Table
    opens_page: bool
    closes_page: bool
    announced: bool  # The text above it says that it continues.


def placed(page: Page, table: Table) -> Placed:
    middles = page.boxes[:, 1::2].mean(1)
    above, below = np.flatnonzero(middles < table.box[1]), np.flatnonzero(middles > table.box[3])
    heading = joined_text(page, above) if len(above) <= 2 * _MARGIN_WORDS else ""
    captioned = any(map(opens_caption, heading.splitlines()))
    opens = len(above) <= _MARGIN_WORDS and not captioned and table.box[1] < 0.3 * page.height
    closes = len(below) <= _MARGIN_WORDS and table.box[3] > 0.7 * page.height
    return Placed(table, opens, closes, bool(_CONTINUED.search(heading)))


def continued(tables: Sequence[Placed]) -> list[int | None]:
    """For each table of a document, in order, the index of the one that it carries on."""
    last: dict[tuple[int, str], int] = {}
    links = []
    for index, current in enumerate(tables):
        page, kind = current.table.page, current.table.kind
        before = None if (page, kind) in last else last.get((page - 1, kind))
        links.append(before if before is not None and _carries_on(tables[before], current) else None)
        last[page, kind] = index
    return links


def _carries_on(first: Placed, second: Placed) -> bool:
    a, b = first.table, second.table
    unbroken = a.kind == "line_items" or second.announced or (first.closes_page and second.opens_page)
    return unbroken and columns_carry_on(a, b)


def columns_carry_on(a: Table, b: Table) -> bool:
    """Whether `b` repeats the header of `a`, or has none and stands in its columns."""
    if b.header_rows:
        return _header(a) == _header(b)
    overlap = min(a.box[2], b.box[2]) - max(a.box[0], b.box[0])
    alike = overlap > 0.7 * max(a.box[2] - a.box[0], b.box[2] - b.box[0])
    # A column of items, such as discounts, may be blank for a whole page.
    return alike and abs(a.n_columns - b.n_columns) <= 2 * (a.kind == "line_items")


def _header(table: Table) -> list[str]:
    return sorted(word for cell in table.cells if cell.row < table.header_rows for word in cell.text.split())

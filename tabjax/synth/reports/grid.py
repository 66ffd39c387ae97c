"""What a table says, before it is given a look."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

NUMBER = re.compile(r"[-–−+(\[<>$€£*\s]*\.?\d[\d\s.,%±/:()\[\]*†+\-–−]*[a-zA-Z€]{0,2}\)?|[-–—*†#:.]{1,5}|n[./]?a\.?")


@dataclasses.dataclass(frozen=True)
class Cell:
    row: int
    column: int
    text: str  # A newline forces a break.
    rows: int = 1
    columns: int = 1
    indent: int = 0  # Depth in the hierarchy of row labels.
    mark: str = ""  # A raised footnote mark.

    @property
    def numeric(self) -> bool:
        return len(self.text) < 26 and NUMBER.fullmatch(self.text) is not None

    def replace(self, **changes: object) -> Cell:
        return dataclasses.replace(self, **changes)  # type: ignore[arg-type]


@dataclasses.dataclass(frozen=True)
class Grid:
    """Blank cells are left out."""

    cells: list[Cell]
    header_rows: int
    sections: frozenset[int] = frozenset()  # Rows that hold only a title for the rows below.
    totals: frozenset[int] = frozenset()
    group_starts: frozenset[int] = frozenset()  # Rows that space or a rule may set off from the row above.
    financial: bool = False
    form: str = ""  # "properties" or "register", each of which has a look of its own.
    picture_column: int | None = None  # Its body holds drawings and no words.

    @property
    def n_rows(self) -> int:
        return max((cell.row + cell.rows for cell in self.cells), default=0)

    @property
    def n_columns(self) -> int:
        return max((cell.column + cell.columns for cell in self.cells), default=0)

    def with_cells(self, cells: list[Cell]) -> Grid:
        return dataclasses.replace(self, cells=cells)

    def cropped(self, n_rows: int, n_columns: int) -> Grid:
        """The top left part, never ending on a section's title."""
        n_rows = min(n_rows, self.n_rows)
        while n_rows - 1 in self.sections:
            n_rows -= 1
        return self.with_cells(
            [
                cell
                if cell.row + cell.rows <= n_rows and cell.column + cell.columns <= n_columns
                else cell.replace(
                    rows=min(cell.rows, n_rows - cell.row), columns=min(cell.columns, n_columns - cell.column)
                )
                for cell in self.cells
                if cell.row < n_rows and cell.column < n_columns
            ]
        )

    def shortened(self, words: float) -> Grid:
        """The first rows that hold about `words` words, and at least two rows of the body."""
        for cell in sorted(self.cells, key=lambda cell: cell.row):
            words -= len(cell.text.split())
            if words < 0 and cell.row > self.header_rows and cell.row not in self.sections:
                return self.cropped(cell.row + 1, self.n_columns)
        return self

    def is_table(self) -> bool:
        """Whether a reader would see at least two rows and two columns."""
        body = [cell for cell in self.cells if cell.row >= self.header_rows]
        return len({cell.row for cell in self.cells}) >= 2 and len({cell.column for cell in body}) >= 2


def header_cells(paths: Sequence[Sequence[str]]) -> tuple[list[Cell], int]:
    """Nested headers and their depth, from each column's titles, outermost first. Short paths span down."""
    depth = max(map(len, paths))
    cells: list[Cell] = []
    for level in range(depth):
        for column, path in enumerate(paths):
            if level >= len(path) or not path[level]:
                continue
            before = paths[column - 1] if column else ()
            if level == len(path) - 1:
                cells.append(Cell(level, column, path[level], rows=depth - level))
            elif len(before) > level + 1 and list(before[: level + 1]) == list(path[: level + 1]):
                cells[-1] = cells[-1].replace(columns=cells[-1].columns + 1)
            else:
                cells.append(Cell(level, column, path[level]))
    return cells, depth


def grid_of_rows(paths: Sequence[Sequence[str]], rows: Sequence[Sequence[str]], indented: bool = False) -> Grid:
    """A financial statement under the headers `paths`. Rows with nothing but a label open sections."""
    cells, depth = header_cells(paths)
    sections, totals = set(), set()
    inside = False
    for row, texts in enumerate(rows, depth):
        opens, closes = not any(texts[1:]), not texts[0] or texts[0].lower().startswith(("total", "net "))
        if opens:
            sections.add(row)
        elif closes:
            totals.add(row)
        indent = int(indented and inside and not opens and not closes)
        inside = opens or (inside and not closes)
        cells += [Cell(row, k, text, indent=0 if k else indent) for k, text in enumerate(texts) if text]
    return Grid(cells, depth, frozenset(sections), frozenset(totals), frozenset(sections), financial=True)

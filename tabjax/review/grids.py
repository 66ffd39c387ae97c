"""A table as cuts that a person can move. A cell whose place changes takes the words that now lie in it."""

from __future__ import annotations

import dataclasses
import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tabjax.document import NOWHERE, Box, Cell, Table
from tabjax.errors import InputError
from tabjax.geometry.lines import joined_text
from tabjax.page import Page
from tabjax.review.picking import words_in

ROWS, COLUMNS = 0, 1
Span = tuple[int, int]  # Its first slot, and the one after its last.
Extent = tuple[Span, ...]  # Rows, then columns.

_THINNEST = 0.5  # Of a row or a column, in the page's units.


class Grid(NamedTuple):
    sideways: bool  # Whether rows follow one another along x, as in a turned table.
    cuts: tuple[list[float], ...]  # Of rows and of columns, edges included. They fall where the table is turned.

    def box(self, extent: Extent) -> Box:
        rows, columns = (sorted(cuts[end] for end in span) for cuts, span in zip(self.cuts, extent, strict=True))
        (x0, x1), (y0, y1) = (rows, columns) if self.sideways else (columns, rows)
        return x0, y0, x1, y1

    def with_cuts(self, axis: int, cuts: list[float]) -> Grid:
        steps = np.diff(cuts) * np.sign(self.cuts[axis][-1] - self.cuts[axis][0])
        if (steps < _THINNEST).any():
            raise InputError("a cut must stay between its neighbours")
        return Grid(self.sideways, (cuts, self.cuts[COLUMNS]) if axis == ROWS else (self.cuts[ROWS], cuts))


def grid_of(table: Table) -> Grid:
    cells = [cell for cell in table.cells if cell.box != NOWHERE]
    boxes = np.array([cell.box for cell in cells]).reshape(-1, 2, 2)  # Cell, corner, coordinate.
    extents = np.array(list(map(_extent, cells))).reshape(-1, 2, 2)  # Cell, axis, end.
    slots = extents.mean(2)
    trend = (slots - slots.sum(0) / max(len(cells), 1)).T @ boxes.mean(1)  # Axis, coordinate.
    sideways = bool(abs(trend[ROWS, 0]) + abs(trend[COLUMNS, 1]) > abs(trend[ROWS, 1]) + abs(trend[COLUMNS, 0]))
    cuts = []
    for axis, count in ((ROWS, table.n_rows), (COLUMNS, table.n_columns)):
        along = axis if sideways else 1 - axis
        way = -1 if trend[axis, along] < -1e-6 else 1
        edges = defaultdict(list)
        for index, edge in zip(extents[:, axis].ravel(), boxes[:, ::way, along].ravel(), strict=True):
            edges[int(index)].append(way * edge)
        first, last = table.box[along::2][::way]
        known = {0: way * first, count: way * last} | {i: (min(at) + max(at)) / 2 for i, at in edges.items()}
        rising = np.sort(np.interp(range(count + 1), sorted(known), [known[index] for index in sorted(known)]))
        rising += 2 * _THINNEST * np.cumsum(np.diff(rising, prepend=-np.inf) < _THINNEST)
        cuts.append((way * rising).round(3).tolist())
    return Grid(sideways, tuple(cuts))


def with_cut_moved(table: Table, page: Page, axis: int, index: int, position: float) -> Table:
    grid = grid_of(table)
    cuts = grid.cuts[axis].copy()
    cuts[index] = position
    return _refilled(table, page, grid.with_cuts(axis, cuts), list(map(_extent, table.cells)))


def with_cut_added(table: Table, page: Page, axis: int, position: float) -> Table:
    """Cells that span the place already span one more. Beyond an edge, it adds a row or a column there."""
    grid = grid_of(table)
    old = grid.cuts[axis]
    index = sum(cut < position if old[0] < old[-1] else cut > position for cut in old)
    extents = []
    for extent in map(_extent, table.cells):
        start, end = (edge + (edge >= index) for edge in extent[axis])
        divided = (start, end) == (index - 1, index + 1)
        extents += [
            _along(extent, axis, span) for span in ([(start, index), (index, end)] if divided else [(start, end)])
        ]
    header_rows = table.header_rows + (axis == ROWS and index <= table.header_rows > 0)
    return _refilled(table, page, grid.with_cuts(axis, [*old[:index], position, *old[index:]]), extents, header_rows)


def with_cut_removed(table: Table, page: Page, axis: int, index: int) -> Table:
    """Its two sides become one. An edge takes its row or column with it."""
    grid = grid_of(table)
    cuts = grid.cuts[axis].copy()
    del cuts[index]
    if len(cuts) < 2:
        raise InputError("a table needs a row and a column; remove the table instead")
    extents: list[Extent] = []
    for extent in map(_extent, table.cells):
        start, end = extent[axis]
        span = max(start - (start >= index), 0), min(end - (end > index), len(cuts) - 1)
        if span[0] < span[1]:
            moved = _along(extent, axis, span)
            extents = _absorbing(extents, moved) if index in (start, end) else [*extents, moved]
    header_rows = table.header_rows - (axis == ROWS and index < table.header_rows)
    return _refilled(table, page, grid.with_cuts(axis, cuts), extents, header_rows)


def with_cells_merged(table: Table, page: Page, extent: Extent) -> Table:
    return _refilled(table, page, grid_of(table), _absorbing(list(map(_extent, table.cells)), extent))


def with_cells_split(table: Table, page: Page, extent: Extent) -> Table:
    kept = [other for other in map(_extent, table.cells) if not _overlap(other, extent)]
    return _refilled(table, page, grid_of(table), kept)


def one_cell(page: Page, box: Box) -> Table:
    cell = Cell(0, 0, 1, 1, joined_text(page, words_in(page, box)), box, 1.0)
    return Table(page.number, box, "table", 1.0, 1, 1, 0, (cell,))


def _extent(cell: Cell) -> Extent:
    return (cell.row, cell.row + cell.row_span), (cell.column, cell.column + cell.column_span)


def _along(extent: Extent, axis: int, span: Span) -> Extent:
    return (span, extent[COLUMNS]) if axis == ROWS else (extent[ROWS], span)


def _overlap(first: Extent, second: Extent) -> bool:
    return all(a[0] < b[1] and b[0] < a[1] for a, b in zip(first, second, strict=True))


def _absorbing(extents: list[Extent], grown: Extent) -> list[Extent]:
    """With `grown` in place of all that it overlaps, and as large as it must be to hold them."""
    while touched := [extent for extent in extents if _overlap(extent, grown)]:
        extents = [extent for extent in extents if extent not in touched]
        axes = zip(grown, *touched, strict=True)
        grown = tuple((min(start for start, _ in spans), max(end for _, end in spans)) for spans in axes)
    return [*extents, grown]


def _refilled(table: Table, page: Page, grid: Grid, extents: list[Extent], header_rows: int | None = None) -> Table:
    """A slot that no extent covers gets a cell of its own."""
    old_grid, (n_rows, n_columns) = grid_of(table), (len(cuts) - 1 for cuts in grid.cuts)
    unmoved = {old_grid.box(_extent(cell)): cell for cell in table.cells}
    covered = {slot for rows, columns in extents for slot in itertools.product(range(*rows), range(*columns))}
    free = set(itertools.product(range(n_rows), range(n_columns))) - covered
    cells = []
    for extent in [*extents, *(((row, row + 1), (column, column + 1)) for row, column in free)]:
        ((top, bottom), (left, right)), box = extent, grid.box(extent)
        old = unmoved.get(box) or Cell(0, 0, 1, 1, joined_text(page, words_in(page, box)), box, 1.0)
        cells.append(Cell(top, left, bottom - top, right - left, old.text, box, old.confidence, old.corrected))
    return dataclasses.replace(
        table,
        box=grid.box(((0, n_rows), (0, n_columns))),
        n_rows=n_rows,
        n_columns=n_columns,
        header_rows=min(table.header_rows if header_rows is None else header_rows, n_rows),
        cells=tuple(sorted(cells, key=lambda cell: (cell.row, cell.column))),
    )

"""The typed graph of lines, columns and intersections (Saout's III-D), and a match repaired into a table (III-C)."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool, Int

from tabjax.document import Box, Cell, Table
from tabjax.geometry.lines import joined_text
from tabjax.page import Page, hull
from tabjax.patterns.columns import align_columns
from tabjax.patterns.rows import align_rows
from tabjax.patterns.rules import Rules
from tabjax.patterns.search import Match
from tabjax.patterns.spans import deepen, widen
from tabjax.patterns.tokens import Line, Token, extent

EMPTY = -1


@dataclasses.dataclass(frozen=True, eq=False)
class LayoutGraph:
    """Lines and columns are numbered in their total orders, so the arcs of both Hasse diagrams are i -> i + 1."""

    slots: Int[np.ndarray, "line column"]  # The index of the cell at each intersection, or EMPTY.
    cells: dict[int, list[int]]  # The words of each cell.
    xs: list[float]  # The edges of the columns.
    ys: list[float]  # The edges of the lines.
    header_rows: int

    @classmethod
    def of(cls, words: Sequence[Line], rules: Rules) -> LayoutGraph:
        lines, cuts = align_columns(words, rules)
        rows, header_rows = align_rows(lines, rules)
        widen(rows, header_rows, cuts, rules)
        deepen(rows, header_rows, rules)
        tokens = list(itertools.chain(*rows))
        x0, y0, x1, y1 = extent(tokens)
        between = [(extent(above)[3] + extent(below)[1]) / 2 for above, below in itertools.pairwise(rows)]
        slots, cells = _cells(tokens, len(rows), len(cuts) + 1)
        return cls(slots, cells, [x0, *cuts, x1], sorted([y0, *between, y1]), header_rows)

    def intersections(self) -> Bool[np.ndarray, "line column"]:
        """The undirected edges. Tables often leave the corner above their labels blank, so it gets an empty node."""
        edges = self.slots != EMPTY
        edges[: max(self.header_rows, 1), 0] = True
        return edges

    def without(self, match: Match) -> LayoutGraph:
        """The graph less the cells of a match, so that one which spans beyond it is not reported twice."""
        return dataclasses.replace(self, slots=np.where(np.isin(self.slots, self._window(match)), EMPTY, self.slots))

    def _window(self, match: Match) -> Int[np.ndarray, "n_lines n_columns"]:
        return self.slots[match.line :, match.column :][: match.n_lines, : match.n_columns]

    def table(self, match: Match, page: Page) -> tuple[Table, list[list[int]]]:
        """The match as a well-formed full table (definition 5), and the words of each of its cells."""
        slots = self._window(match)
        filled = round(float(np.mean(slots != EMPTY)), 3)
        cells: list[Cell] = []
        cell_words: list[list[int]] = []
        for (row, column), index in np.ndenumerate(slots):
            if index == EMPTY:
                line, strip = match.line + row, match.column + column
                box: Box = self.xs[strip], self.ys[line], self.xs[strip + 1], self.ys[line + 1]
                cells.append(Cell(row, column, 1, 1, "", box, filled))
                cell_words.append([])
            elif not (row and slots[row - 1, column] == index) and not (column and slots[row, column - 1] == index):
                words = np.array(self.cells[index])
                spans = int(np.sum(slots[:, column] == index)), int(np.sum(slots[row] == index))
                cells.append(Cell(row, column, *spans, joined_text(page, words), hull(page.boxes[words]), filled))
                cell_words.append(self.cells[index])
        box = hull(np.array([cell.box for cell in cells if cell.text] or [cell.box for cell in cells]))
        header_rows = min(max(self.header_rows - match.line, 0), match.n_lines)
        table = Table(page.number, box, "table", filled, match.n_lines, match.n_columns, header_rows, tuple(cells))
        return table, cell_words


def _cells(
    tokens: Sequence[Token], n_lines: int, n_columns: int
) -> tuple[Int[np.ndarray, "line column"], dict[int, list[int]]]:
    """Tokens that share an intersection become one cell, which grows until it is a rectangle."""
    slots = np.full((n_lines, n_columns), EMPTY)
    cells: dict[int, list[int]] = {}
    bounds: dict[int, tuple[int, int, int, int]] = {}
    for index, token in enumerate(tokens):
        top, bottom, left, right = token.rows.start, token.rows.stop, token.columns.start, token.columns.stop
        words = list(token.words)
        while met := {other for other in slots[top:bottom, left:right].ravel().tolist() if other in cells}:
            for other in met:
                words += cells.pop(other)
                a, b, c, d = bounds[other]
                top, bottom, left, right = min(top, a), max(bottom, b), min(left, c), max(right, d)
        slots[top:bottom, left:right] = index
        cells[index], bounds[index] = words, (top, bottom, left, right)
    return slots, cells

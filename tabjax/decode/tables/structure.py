"""Which words of a page are in which cell of one table, and the `Table` that this stands for."""

from __future__ import annotations

import dataclasses
import functools

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.decode.pooling import log_odds, members
from tabjax.decode.tables.tab_stops import hulls
from tabjax.document import Cell, Table
from tabjax.geometry.lines import joined_text
from tabjax.inference.scores import Scores
from tabjax.page import Page, hull

Extent = tuple[int, int, int, int]  # First row, last row, first column, last column.


@dataclasses.dataclass(frozen=True, eq=False)
class Structure:
    """Filled cells in reading order, which are rectangles and never overlap."""

    words: Int[np.ndarray, " member"]  # In rising order.
    cell_of: Int[np.ndarray, " member"]  # -1 for leaders and typed rules, which have no say in the grid.
    extents: Int[np.ndarray, "cell 4"]

    @classmethod
    def of(cls, words: np.ndarray, cell_of: np.ndarray, extents: np.ndarray) -> Structure:
        """In its normal form, without empty cells or idle rows and columns, so that equal tables have equal arrays."""
        used = np.flatnonzero(np.bincount(cell_of[cell_of >= 0]))
        used = used[np.lexsort((extents[used, 2], extents[used, 0]))]
        numbers = np.full(len(extents) + 1, -1)
        numbers[used] = np.arange(len(used))
        kept = np.hstack([_without_idle_lines(extents[used, :2]), _without_idle_lines(extents[used, 2:])])
        return cls(words, numbers[cell_of], kept)

    @functools.cached_property
    def shape(self) -> tuple[int, int]:
        return int(self.extents[:, 1].max()) + 1, int(self.extents[:, 3].max()) + 1

    @functools.cached_property
    def owners(self) -> Int[np.ndarray, "row column"]:
        """The cell in each slot, or -1."""
        owners = np.full(self.shape, -1)
        owners[self.extents[:, 0], self.extents[:, 2]] = np.arange(len(self.extents))
        for cell in np.flatnonzero(self.spanning.any(1)).tolist():
            top, bottom, left, right = self.extents[cell]
            owners[top : bottom + 1, left : right + 1] = cell
        return owners

    @property
    def spanning(self) -> Bool[np.ndarray, "cell 2"]:
        return self.extents[:, 1::2] > self.extents[:, ::2]

    @functools.cached_property
    def links(self) -> tuple[Int[np.ndarray, "link 2"], Int[np.ndarray, "link 2"]]:
        """Each cell with the next filled one to its right, and with the next below it."""
        return _next_filled(self.owners), _next_filled(self.owners.T)

    def reads_like(self, other: Structure) -> bool:
        """Whether the two differ at most in how far cells span over blanks without gaining a neighbour."""
        return (
            np.array_equal(self.words, other.words)
            and np.array_equal(self.cell_of, other.cell_of)
            and (np.array_equal(self.extents, other.extents) or all(map(np.array_equal, self.links, other.links)))
        )

    @property
    def lone_cells(self) -> Int[np.ndarray, " row"]:
        """For each row, the cell that has it to itself, or -1."""
        last = self.owners.max(1)
        return np.where(((self.owners == last[:, None]) | (self.owners < 0)).all(1), last, -1)

    def rows(self, first: int, end: int) -> Structure:
        """The cells that start in a range of rows."""
        starts = self.extents[self.cell_of, 0]
        kept = (starts >= first) & (starts < end) | (self.cell_of < 0)
        return Structure.of(self.words[kept], self.cell_of[kept], self.extents)

    def cell_boxes(self, page: Page) -> Float[np.ndarray, "cell 4"]:
        placed = self.cell_of >= 0
        return hulls(page.boxes[self.words[placed]], self.cell_of[placed])

    @functools.cached_property
    def contents(self) -> list[Int[np.ndarray, " member"]]:
        placed = self.cell_of >= 0
        words = self.words[placed]
        return [words[part] for part in members(self.cell_of[placed])]


def _next_filled(owners: Int[np.ndarray, "line slot"]) -> Int[np.ndarray, "link 2"]:
    lines, cells = np.nonzero(owners >= 0)[0], owners[owners >= 0]
    linked = (lines[1:] == lines[:-1]) & (cells[1:] != cells[:-1])
    return np.column_stack(np.divmod(np.unique(cells[:-1][linked] * owners.size + cells[1:][linked]), owners.size))


def _without_idle_lines(ranges: Int[np.ndarray, "cell 2"]) -> Int[np.ndarray, "cell 2"]:
    """Renumbers rows or columns without the cuts that part no two cells."""
    starts, ends = set(ranges[:, 0].tolist()), set(ranges[:, 1].tolist())
    numbers, number, closed = [], 0, False
    for line in range(max(ends) + 1):
        if closed and line in starts:
            number, closed = number + 1, False
        numbers.append(number)
        closed |= line in ends
    return np.array(numbers)[ranges]


def _nearest_cell(boxes: Float[np.ndarray, "cell 4"], box: np.ndarray) -> int:
    """The cell that a leader trails, or failing that the nearest."""
    off_line = np.maximum(np.maximum(boxes[:, 1] - box[1::2].mean(), box[1::2].mean() - boxes[:, 3]), 0)
    ahead = np.maximum(boxes[:, 0] - box[0], 0)
    return int((100 * off_line + 100 * ahead + np.maximum(box[0] - boxes[:, 2], 0)).argmin())


def _borders(
    ranges: Int[np.ndarray, "cell 2"], reach: Float[np.ndarray, "cell 2"], low: float, high: float
) -> list[float]:
    """Where each row or column begins, and the last one ends: midway between the texts on either side."""
    n_lines = ranges.max() + 1
    begins, ends = np.full(n_lines, high), np.full(n_lines, low)
    np.minimum.at(begins, ranges[:, 0], reach[:, 0])
    np.maximum.at(ends, ranges[:, 1], reach[:, 1])
    inner = np.minimum((ends[:-1] + begins[1:]) / 2, begins[1:])
    return np.maximum.accumulate([low, *inner, high]).tolist()


def holds_line_items(scores: Scores, structure: Structure) -> bool:
    return bool(scores.line_items[structure.words].mean() > 0.5)


def table_from(
    page: Page, scores: Scores, structure: Structure, confidence: float, sureness: Float[np.ndarray, " cell"]
) -> Table:
    """Every slot gets a cell, and each of the words is in exactly one."""
    contents, extents = list(structure.contents), structure.extents
    boxes, box = structure.cell_boxes(page), hull(page.boxes[structure.words])
    for word in structure.words[structure.cell_of < 0]:
        nearest = _nearest_cell(boxes, page.boxes[word])
        contents[nearest] = np.append(contents[nearest], word)
    ys = _borders(extents[:, :2], boxes[:, 1::2], box[1], box[3])
    xs = _borders(extents[:, 2:], boxes[:, ::2], box[0], box[2])

    def cell(extent: Extent, text: str, sure: float) -> Cell:
        top, bottom, left, right = extent
        area = xs[left], ys[top], xs[right + 1], ys[bottom + 1]
        return Cell(top, left, bottom - top + 1, right - left + 1, text, area, sure)

    cells = []
    header_votes = [0.0] * (len(ys) - 1)
    header_odds = log_odds(scores.header).tolist()
    for extent, content, sure in zip(extents.tolist(), contents, sureness.tolist(), strict=True):
        cells.append(cell(extent, joined_text(page, content), sure))
        vote = sum([header_odds[word] for word in content.tolist()]) / len(content)
        for row in range(extent[0], extent[1] + 1):
            header_votes[row] += vote
    typical = float(sureness.mean())
    cells += [cell((r, r, c, c), "", typical) for r, c in np.argwhere(structure.owners < 0).tolist()]
    return Table(
        page=page.number,
        box=box,
        kind="line_items" if holds_line_items(scores, structure) else "table",
        confidence=confidence,
        n_rows=len(ys) - 1,
        n_columns=len(xs) - 1,
        header_rows=int(np.cumsum([0, *header_votes[:-1]]).argmax()),
        cells=tuple(sorted(cells, key=lambda cell: (cell.row, cell.column))),
    )

"""One table's words as a grid.

Joining words wherever a pair says "same row" lets one wrong pair merge two rows. Here the rows, and then the
columns, are the best set of cuts through the table, each judged by all the pairs that cross it.
"""

from __future__ import annotations

import numpy as np
from jaxtyping import Float, Int

from tabjax.decode.pooling import distinct_pairs, log_odds, members, segments
from tabjax.decode.tables.fragments import Fragments, fillers, fragments_of, hulls, same_cell_odds
from tabjax.decode.tables.ruling import Ruling
from tabjax.decode.tables.spans import Extent, Slots, grow_into_blanks, join_split_cells
from tabjax.document import Cell, Table
from tabjax.geometry.boxes import text_height
from tabjax.geometry.lines import joined_text
from tabjax.geometry.neighbours import DOWN, DOWN_TWICE, LEFT, RIGHT, UP
from tabjax.inference.scores import SAME_COLUMN, SAME_ROW, Scores
from tabjax.page import Page, hull

_CUT_COST = 0.3
_STEPS = (1, 2, 4)  # Fragments this many places apart along an axis are compared too, to bridge blank cells.


def table_of(page: Page, scores: Scores, words: Int[np.ndarray, " member"]) -> Table:
    """A valid grid with each of `words` in exactly one cell."""
    filler = fillers(page, scores, words)
    filler &= not filler.all()
    fragments = fragments_of(page, scores, words[~filler])
    pairs, adjacent = _fragment_pairs(fragments, scores, words[~filler])
    relations = scores.relate(fragments.spokesmen[pairs])
    unit = text_height(page.boxes[words])
    by_axis = log_odds(relations[:, [SAME_ROW, SAME_COLUMN]])
    homes = _homes(fragments, pairs, by_axis, unit)
    ruling = Ruling(page.rules, fragments.centres, unit, homes, pairs[adjacent])
    if ruling.pulls.any():
        homes = _homes(fragments, pairs, by_axis + ruling.pulls * np.where(ruling.parted(pairs), -1, 1), unit)
    slots = Slots(homes)
    join_split_cells(slots, pairs[adjacent], same_cell_odds(relations[adjacent]))
    grow_into_blanks(slots, fragments, homes, scores, ruling)

    extents = np.array(list(slots.extents.values()))
    extents[:, :2], extents[:, 2:] = _without_idle_lines(extents[:, :2]), _without_idle_lines(extents[:, 2:])
    cell_of = np.searchsorted(list(slots.extents), slots.cell_of)
    in_order = np.concatenate(fragments.words)
    contents = [in_order[part] for part in members(cell_of[fragments.of_word[in_order]])]
    boxes = hulls(page.boxes, contents)
    for word in words[filler]:
        nearest = _nearest_cell(boxes, page.boxes[word])
        contents[nearest] = np.append(contents[nearest], word)
    sureness = _sureness(extents[cell_of[pairs[adjacent]]], relations[adjacent], cell_of[pairs[adjacent]], len(extents))
    return _table(page, scores, words, extents, contents, boxes, sureness)


def _fragment_pairs(fragments: Fragments, scores: Scores, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs that vote, and which of them see each other directly."""
    own, around = fragments.of_word[words, None], fragments.of_word[scores.neighbours[words]]
    direct = distinct_pairs(own, around[:, [LEFT, RIGHT, UP, DOWN]])
    parts = [distinct_pairs(own, around[:, : DOWN_TWICE + 1])]
    for axis in (0, 1):
        order = np.argsort(fragments.centres[:, axis], kind="stable")
        parts += [np.column_stack([order[:-step], order[step:]]) for step in _STEPS]
    pairs = distinct_pairs(*np.concatenate(parts).T)
    return pairs, np.isin(pairs @ (len(fragments.boxes), 1), direct @ (len(fragments.boxes), 1))


def _homes(
    fragments: Fragments, pairs: np.ndarray, odds: Float[np.ndarray, "pair 2"], unit: float
) -> Int[np.ndarray, "fragment 2"]:
    return np.column_stack([_lines(fragments, pairs, odds[:, axis], axis, unit) for axis in (0, 1)])


def _lines(
    fragments: Fragments, pairs: np.ndarray, odds: np.ndarray, axis: int, unit: float
) -> Int[np.ndarray, " fragment"]:
    """Each fragment's row (axis 0) or column (axis 1)."""
    positions = fragments.centres[:, 1 - axis]
    order = np.argsort(positions, kind="stable")
    ranks = np.empty(len(order), int)
    ranks[order] = np.cumsum(np.diff(positions[order], prepend=positions[order[0]]) > 0.02 * unit)
    # A spanning cell is rightly with both sides of a cut, so its pull says little against the cut.
    pull = np.maximum((1 - fragments.spans[pairs, axis]).prod(1), 0.03)
    return segments(ranks, pairs, np.where(odds > 0, odds * pull, odds), _CUT_COST)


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


def _sureness(
    extents: Int[np.ndarray, "pair 2 4"], relations: np.ndarray, cells: np.ndarray, n_cells: int
) -> np.ndarray:
    """For each cell, the lowest probability that the network gives to how it lies to a neighbour."""
    agreement = np.ones(len(extents))
    for first, relation in ((0, SAME_ROW), (2, SAME_COLUMN)):
        shared = extents[:, :, first].max(1) <= extents[:, :, first + 1].min(1)
        agreement = np.minimum(agreement, np.where(shared, relations[:, relation], 1 - relations[:, relation]))
    sureness = np.ones(n_cells)
    np.minimum.at(sureness, cells, agreement[:, None])
    return sureness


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


def _table(
    page: Page,
    scores: Scores,
    words: np.ndarray,
    extents: np.ndarray,
    contents: list[np.ndarray],
    boxes: np.ndarray,
    sureness: np.ndarray,
) -> Table:
    box = hull(page.boxes[words])
    ys = _borders(extents[:, :2], boxes[:, 1::2], box[1], box[3])
    xs = _borders(extents[:, 2:], boxes[:, ::2], box[0], box[2])
    belief = float(scores.table[words].mean())

    def cell(extent: Extent, text: str, confidence: float) -> Cell:
        top, bottom, left, right = extent
        area = xs[left], ys[top], xs[right + 1], ys[bottom + 1]
        return Cell(top, left, bottom - top + 1, right - left + 1, text, area, confidence)

    cells = []
    blank = np.ones((len(ys) - 1, len(xs) - 1), bool)
    header_votes = np.zeros(len(ys) - 1)
    header_odds = log_odds(scores.header).tolist()
    for extent, content, sure in zip(extents.tolist(), contents, sureness.tolist(), strict=True):
        cells.append(cell(extent, joined_text(page, content), sure * belief))
        blank[extent[0] : extent[1] + 1, extent[2] : extent[3] + 1] = False
        header_votes[extent[0] : extent[1] + 1] += sum(header_odds[word] for word in content.tolist()) / len(content)
    confidence = belief * float(sureness.mean())
    cells += [cell((row, row, column, column), "", confidence) for row, column in np.argwhere(blank).tolist()]
    return Table(
        page=page.number,
        box=box,
        kind="line_items" if scores.line_items[words].mean() > 0.5 else "table",
        confidence=confidence,
        n_rows=len(ys) - 1,
        n_columns=len(xs) - 1,
        header_rows=int(np.append(0, header_votes[:-1].cumsum()).argmax()),
        cells=tuple(sorted(cells, key=lambda cell: (cell.row, cell.column))),
    )

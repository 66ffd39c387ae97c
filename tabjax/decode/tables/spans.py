"""From fragments in slots to cells that may span rows and columns."""

from __future__ import annotations

import collections
from collections.abc import Iterator

import numpy as np
from jaxtyping import Float, Int

from tabjax.decode.pooling import log_odds
from tabjax.decode.tables.fragments import Fragments
from tabjax.decode.tables.ruling import Ruling
from tabjax.decode.tables.structure import Extent
from tabjax.inference.scores import SAME_COLUMN, SAME_ROW, Scores

_WITNESSES = 4  # Fragments of a row or column that are asked whether a cell reaches into it.
_MAY_SPAN = 0.05
_HEADER_LEAN = 2.0  # In log odds.


class Slots:
    """Which cell holds each slot of a grid. Cells are always rectangles, and never overlap."""

    def __init__(self, homes: Int[np.ndarray, "fragment 2"]) -> None:
        self.owners = np.full(homes.max(0) + 1, -1)
        places, self.cell_of = np.unique(homes @ (self.owners.shape[1], 1), return_inverse=True)
        filled = np.column_stack(np.divmod(places, self.owners.shape[1]))
        self.owners[tuple(filled.T)] = np.arange(len(filled))
        self.extents: dict[int, Extent] = {cell: (r, r, c, c) for cell, (r, c) in enumerate(filled.tolist())}

    def claim(self, cell: int, extent: Extent, absorbing: int = -1) -> bool:
        """Grows `cell` to cover `extent`, unless a third cell is in the way."""
        own = self.extents[cell]
        grown = min(own[0], extent[0]), max(own[1], extent[1]), min(own[2], extent[2]), max(own[3], extent[3])
        area = self.owners[grown[0] : grown[1] + 1, grown[2] : grown[3] + 1]
        if not set(area.ravel().tolist()) <= {-1, cell, absorbing}:
            return False
        area[:] = cell
        self.extents[cell] = grown
        if absorbing >= 0:
            del self.extents[absorbing]
            self.cell_of[self.cell_of == absorbing] = cell
        return True


def join_split_cells(slots: Slots, pairs: Int[np.ndarray, "pair 2"], odds: Float[np.ndarray, " pair"]) -> None:
    """Joins cells whose fragments are one cell by `odds`: the lines of a cell that spans rows fall in several."""
    ends = np.sort(slots.cell_of[pairs], axis=1)
    between = np.flatnonzero(ends[:, 0] != ends[:, 1])
    _, first, link = np.unique(ends[between] @ (len(slots.cell_of), 1), return_index=True, return_inverse=True)
    totals = np.bincount(link, odds[between]) if len(between) else np.zeros(0)
    for index in np.argsort(-totals)[: (totals > 0).sum()]:
        a, b = slots.cell_of[pairs[between[first[index]]]].tolist()
        if a != b:
            slots.claim(a, slots.extents[b], absorbing=b)


def grow_into_blanks(
    slots: Slots, fragments: Fragments, homes: Int[np.ndarray, "fragment 2"], scores: Scores, ruling: Ruling
) -> None:
    """Gives each blank slot to the cell beside it that is most surely in its row and column, if any is."""
    in_header = np.bincount(slots.cell_of, scores.header[fragments.spokesmen] - 0.5, len(homes)) > 0
    spans = _span_beliefs(slots, fragments, homes, in_header)
    unruled = np.zeros(spans.shape, bool)
    np.logical_or.at(unruled, slots.cell_of, ruling.open_sides(homes) & (ruling.pulls > 0))
    offers = np.array(list(_blank_lines(slots, np.maximum(spans, unruled))), int).reshape(-1, 3)
    pairs, offer_of = _witnesses(slots, fragments, homes, offers)
    if not len(pairs):
        return
    odds = log_odds(scores.relate(fragments.spokesmen[pairs])[:, [SAME_ROW, SAME_COLUMN]])
    parted = ruling.parted(pairs, either=False)
    odds += ruling.pulls * np.where(parted, -1, 1)
    # A blank above a column's title is rare where a heading beside it spans.
    asking = slots.cell_of[pairs[:, 0]]
    odds[:, 1] += _HEADER_LEAN * (in_header[asking] & (spans[asking, 1] > 0.5) & (homes[pairs[:, 1], 1] > 0))
    # So is a blank above a title that stands under no heading, unless a rule lies between.
    is_above = homes[pairs[:, 1], 0] < homes[pairs[:, 0], 0]
    odds[:, 0] += _HEADER_LEAN * (in_header[asking] & (spans[asking, 0] > _MAY_SPAN) & is_above & ~parted[:, 0])
    rays: dict[tuple[int, int, bool], list[tuple[int, float]]] = collections.defaultdict(list)
    totals, counts = np.bincount(offer_of, odds[np.arange(len(odds)), offers[offer_of, 1]]), np.bincount(offer_of)
    for (cell, axis, line), total, count in zip(offers.tolist(), totals.tolist(), counts.tolist(), strict=False):
        if count:
            rays[cell, axis, line > slots.extents[cell][2 * axis]].append((line, total / count))
    _grow_along(slots, rays)


def _span_beliefs(
    slots: Slots, fragments: Fragments, homes: np.ndarray, in_header: np.ndarray
) -> Float[np.ndarray, "cell 2"]:
    spans, right_ends = np.zeros((len(homes), 2)), np.full(len(homes), -np.inf)
    np.maximum.at(spans, slots.cell_of, fragments.spans)
    np.maximum.at(right_ends, slots.cell_of, fragments.boxes[:, 2])
    # Only rules can show that a section's title at the left margin reaches beyond the first column.
    spans[(right_ends < fragments.boxes[homes[:, 1] > 0, 0].min(initial=np.inf)) & ~in_header, 1] = 0
    return spans


def _witnesses(
    slots: Slots, fragments: Fragments, homes: np.ndarray, offers: Int[np.ndarray, "offer 3"]
) -> tuple[Int[np.ndarray, "pair 2"], Int[np.ndarray, " pair"]]:
    """For each offer, the nearest fragments of its row or column, each paired with the nearest of its cell's own."""
    if not len(offers):
        return offers[:, :2], offers[:, 0]
    cells, axes, lines = offers.T
    # Rows and columns in one numbering, so that one look-up serves both.
    offer_of, places = _matches(2 * lines + axes, (2 * homes + (0, 1)).ravel())
    others = places // 2
    plain = fragments.spans[others, axes[offer_of]] < 0.5
    kept = plain | (np.bincount(offer_of, plain) == 0)[offer_of]
    offer_of, others = offer_of[kept], others[kept]
    pair_of, own = _matches(cells[offer_of], slots.cell_of)
    distances = np.abs(fragments.centres.T.take(own, 1) - fragments.centres.T.take(others[pair_of], 1)).sum(0)
    closest = _least(pair_of, distances, 1)
    nearest = _least(offer_of, distances[closest], _WITNESSES)
    return np.column_stack([own[closest][nearest], others[nearest]]), offer_of[nearest]


def _matches(wanted: np.ndarray, held: np.ndarray) -> tuple[Int[np.ndarray, " match"], Int[np.ndarray, " match"]]:
    """Each i and j with wanted[i] == held[j], in order."""
    order = held.argsort(kind="stable")
    starts, ends = (held[order].searchsorted(wanted, side) for side in ("left", "right"))
    asking = np.repeat(np.arange(len(wanted)), ends - starts)
    return asking, order[np.arange(len(asking)) + (ends - np.cumsum(ends - starts))[asking]]


def _least(groups: np.ndarray, values: np.ndarray, count: int) -> Int[np.ndarray, " kept"]:
    """The places of each group's `count` least values. The groups must be in rising order."""
    return np.lexsort((values, groups))[np.arange(len(groups)) - groups.searchsorted(groups) < count]


def _grow_along(slots: Slots, rays: dict[tuple[int, int, bool], list[tuple[int, float]]]) -> None:
    """A ray holds the odds of each line from a cell onwards, or backwards. The surest cells grow first."""
    reaches = []
    for (cell, axis, onwards), ray in rays.items():
        # Reaching a far line means crossing those between, so the odds along the way add up.
        totals = np.cumsum([odds for _, odds in ray])
        if totals.max() > 0:
            length = int(totals.argmax()) + 1
            reaches.append((-totals.max() / length, cell, 2 * axis + onwards, [line for line, _ in ray[:length]]))
    for _, cell, side, lines in sorted(reaches):
        for line in lines:
            top, bottom, left, right = (line if i == side else edge for i, edge in enumerate(slots.extents[cell]))
            slots.claim(cell, (top, bottom, left, right))


def _blank_lines(slots: Slots, spans: np.ndarray) -> Iterator[tuple[int, int, int]]:
    """(cell, axis, row or column) for the blank slots in each direction from a cell that may span, nearest first."""
    may_span, blanks = (spans >= _MAY_SPAN).tolist(), [(slots.owners < 0).tolist(), (slots.owners.T < 0).tolist()]
    for cell, extent in slots.extents.items():
        for axis, blank in enumerate(blanks):
            if not may_span[cell][axis]:
                continue
            first, last = extent[2 * axis : 2 * axis + 2]
            start, end = extent[2 - 2 * axis : 4 - 2 * axis]
            for lines in (range(first - 1, -1, -1), range(last + 1, len(blank))):
                for line in lines:
                    if not all(blank[line][start : end + 1]):
                        break
                    yield cell, axis, line

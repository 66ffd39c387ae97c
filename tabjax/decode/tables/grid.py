"""One table's words as a grid.

Joining words wherever a pair says "same row" lets one wrong pair merge two rows. Here the rows, and then the
columns, are the best set of cuts through the table, each judged by all the pairs that cross it.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
from jaxtyping import Int

from tabjax.decode.pooling import distinct_pairs, log_odds, segments
from tabjax.decode.tables.close_columns import with_close_columns_parted
from tabjax.decode.tables.fragments import Fragments, fillers, fragments_of, same_cell_odds
from tabjax.decode.tables.neighbourhood import Neighbourhood
from tabjax.decode.tables.ruling import Ruling
from tabjax.decode.tables.spans import Slots, grow_into_blanks, join_split_cells
from tabjax.decode.tables.structure import Structure
from tabjax.geometry.boxes import text_height
from tabjax.geometry.neighbours import DOWN, DOWN_TWICE, LEFT, RIGHT, UP
from tabjax.inference.scores import SAME_COLUMN, SAME_ROW, Scores
from tabjax.page import Page

_CUT_COST = 0.3
_STEPS = (1, 2, 4)  # Fragments this many places apart along an axis are compared too, to bridge blank cells.
_OVERRULING = 12.0  # In log odds: more than the surest network's.


def structures(
    page: Page, scores: Scores, around: Neighbourhood, words: Int[np.ndarray, " member"]
) -> Iterator[Structure]:
    """Valid grids of `words`. The first weighs the network against the rules; the others follow either alone."""
    filler = fillers(page, scores, words)
    filler &= not filler.all()
    fragments = fragments_of(page, scores, around, words[~filler])
    pairs, adjacent = _fragment_pairs(fragments, scores, words[~filler])
    relations = scores.relate(fragments.spokesmen[pairs])
    if len(fragments.tabbed):
        # The network took a text that runs up to the next column for a span, so only overlap tells its column.
        runs_up = np.isin(pairs, fragments.tabbed).any(1)
        left, right = fragments.boxes[pairs, 0].max(1), fragments.boxes[pairs, 2].min(1)
        relations[runs_up, SAME_COLUMN] = np.where(left < right, 0.9, 0.01)[runs_up]
    unit = text_height(page.boxes[words])
    odds = log_odds(relations[:, [SAME_ROW, SAME_COLUMN]])
    unaided = np.column_stack([_lines(fragments, pairs, odds[:, axis], axis, unit) for axis in (0, 1)])
    ruling = Ruling(page.rules, fragments.centres, unit, unaided, pairs[adjacent])
    sides = np.where(ruling.parted(pairs), -1, 1)

    def cuts(axis: int) -> list[np.ndarray]:
        found = {}
        pulls = [ruling.pulls[axis], 0, *[_OVERRULING] * int(ruling.shares[axis] > 0.2)]
        for pull in dict.fromkeys(pulls if ruling.disputed[axis] else [0]):
            pulled = odds[:, axis] + pull * sides[:, axis]
            lines = _lines(fragments, pairs, pulled, axis, unit) if pull else unaided[:, axis]
            found[lines.tobytes()] = lines
        return list(found.values())

    for rows, columns in itertools.product(cuts(0), cuts(1)):
        homes = np.column_stack([rows, columns])
        slots = Slots(homes)
        join_split_cells(slots, pairs[adjacent], same_cell_odds(relations[adjacent]))
        grow_into_blanks(slots, fragments, homes, scores, ruling)
        cell_of = np.searchsorted(list(slots.extents), slots.cell_of)[fragments.of_word[words]]
        structure = Structure.of(words, np.where(filler, -1, cell_of), np.array(list(slots.extents.values())))
        yield with_close_columns_parted(page, structure, unit)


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

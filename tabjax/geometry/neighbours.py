"""A fixed number of neighbours for each word, each with a meaning of its own."""

from __future__ import annotations

import numpy as np
from jaxtyping import Bool, Float, Int
from numpy.lib.stride_tricks import sliding_window_view

from tabjax.geometry.visibility import sight_lines

N_SLOTS = 12
LEFT, RIGHT, UP, DOWN, UP_LEFT, UP_RIGHT, DOWN_LEFT, DOWN_RIGHT, UP_TWICE, DOWN_TWICE, BEFORE, AFTER = range(N_SLOTS)

_PHRASE_GAP = 0.65  # In text heights: wider than the space of a monospaced font.
_DIAGONAL_CANDIDATES = 48
_NOWHERE = np.float32(1e30)
_DIAGONAL_LEAN = 6.0  # A diagonal neighbour should come from the nearest line, even if far along it.


def neighbour_table(boxes: Float[np.ndarray, "word 4"]) -> Int[np.ndarray, "word slot"]:
    """The nearest visible word on each side, four diagonals, two hops, and the words around the word's phrase.

    An empty slot holds the word itself.
    """
    words = np.arange(len(boxes))
    table = np.repeat(words[:, None], N_SLOTS, 1)
    if len(boxes) < 2:
        return table
    # Lines of OCR boxes overlap; their middles do not.
    cores = boxes + np.outer(boxes[:, 3] - boxes[:, 1], (0, 0.25, 0, -0.25))
    table[:, [LEFT, RIGHT]] = _nearest_visible(cores[:, [1, 0, 3, 2]])
    table[:, [UP, DOWN]] = _nearest_visible(cores - np.outer(cores[:, 2] - cores[:, 0], (-0.02, 0, 0.02, 0)))
    table[:, [DOWN_LEFT, DOWN_RIGHT]] = _diagonals_below(cores)
    table[:, [UP_LEFT, UP_RIGHT]] = _diagonals_below(cores[:, [0, 3, 2, 1]] * (1, -1, 1, -1))
    for once, twice in ((UP, UP_TWICE), (DOWN, DOWN_TWICE)):
        reached = table[table[:, once], once]
        table[:, twice] = np.where(reached == table[:, once], words, reached)
    for ends, side, slot in zip(phrase_ends(boxes, table), (LEFT, RIGHT), (BEFORE, AFTER), strict=True):
        table[:, slot] = np.where(table[ends, side] == ends, words, table[ends, side])
    return table


def phrase_ends(
    boxes: Float[np.ndarray, "word 4"],
    table: Int[np.ndarray, "word slot"],
    walled: Bool[np.ndarray, " word"] | None = None,
    gap: float = _PHRASE_GAP,
) -> tuple[Int[np.ndarray, " word"], Int[np.ndarray, " word"]]:
    """The first and last word of each word's phrase: a run of words with no more than `gap` between them.

    `walled` marks words that have a rule between them and their right neighbour.
    """
    words, right = np.arange(len(boxes)), table[:, RIGHT]
    heights = boxes[:, 3] - boxes[:, 1]
    close = boxes[right, 0] - boxes[:, 2] < gap * np.maximum(heights, heights[right])
    joined = close & (table[right, LEFT] == words) & (right != words)
    if walled is not None:
        joined &= ~walled
    first, last = words.copy(), np.where(joined, right, words)
    first[right[joined]] = words[joined]
    for _ in range(len(boxes).bit_length()):
        first, last = first[first], last[last]
    return first, last


def _nearest_visible(boxes: Float[np.ndarray, "word 4"]) -> Int[np.ndarray, "word 2"]:
    """The visible word above and below; of several on one line, the one that overlaps most."""
    upper, lower = sight_lines(boxes).T
    a, b = boxes[upper], boxes[lower]
    overlap = np.minimum(a[:, 2], b[:, 2]) - np.maximum(a[:, 0], b[:, 0])
    worst_first = np.argsort(0.05 * overlap - (b[:, 1] - a[:, 3]), kind="stable")
    nearest = np.repeat(np.arange(len(boxes))[:, None], 2, 1)
    nearest[lower[worst_first], 0] = upper[worst_first]
    nearest[upper[worst_first], 1] = lower[worst_first]
    return nearest


def _diagonals_below(boxes: Float[np.ndarray, "word 4"]) -> Int[np.ndarray, "word 2"]:
    """The nearest word wholly below and to the left, and wholly below and to the right."""
    words = np.arange(len(boxes))
    x0, y0, x1, y1 = boxes.astype(np.float32).T
    order = np.lexsort((x0, y0))
    starts = np.searchsorted(y0[order], y1, side="right")
    ordered = np.full((3, len(boxes) + _DIAGONAL_CANDIDATES), _NOWHERE, np.float32)
    ordered[:, : len(boxes)] = x0[order], x1[order], y0[order]
    lefts, rights, tops = sliding_window_view(ordered, _DIAGONAL_CANDIDATES, axis=1)[:, starts]
    drop = _DIAGONAL_LEAN * (tops - y1[:, None])
    nearest = []
    for gaps in (x0[:, None] - rights, lefts - x1[:, None]):
        costs = gaps + drop + (gaps < 0) * _NOWHERE
        best = costs.argmin(1)
        nearest.append(np.where(costs[words, best] < _NOWHERE / 2, order.take(starts + best, mode="clip"), words))
    return np.stack(nearest, 1)

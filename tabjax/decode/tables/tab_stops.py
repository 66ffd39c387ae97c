"""Texts that run up to the next column, so that the network takes the two for one."""

from __future__ import annotations

import numpy as np
from jaxtyping import Bool, Float, Int

_CELLS_AT_A_STOP = 4
_ROWS_PARTED = 3
_WIDEST_SPACE = 0.36  # In text heights, of a common proportional font.
_WIDER_THAN_A_SPACE = 0.65  # In text heights, even in a monospaced font.


def parted_at_columns(
    boxes: Float[np.ndarray, "word 4"],
    groups: Int[np.ndarray, " word"],
    beside: Int[np.ndarray, "word 2"],
    in_header: Bool[np.ndarray, " word"],
) -> tuple[Int[np.ndarray, " word"], Int[np.ndarray, "pair 2"]]:
    """Each word's fragment once they are cut where a column starts, and the pairs of fragments that were one.

    `beside` holds each word's neighbour to the left and to the right: itself or -1 if it has none.
    """
    order = np.lexsort((boxes[:, 0], groups))
    opens = np.diff(groups[order], prepend=-1) > 0
    extents = hulls(boxes, groups)[groups]
    cuts = _at_tab_stops(boxes[order], opens)
    cuts |= (
        _cut_in_other_rows(boxes, groups, extents[:, 0], beside[:, 0])
        | _across_gutters(boxes, groups, extents, beside[:, 0], in_header)
    )[order]
    mirrored = boxes[:, [2, 1, 0, 3]] * (-1, 1, -1, 1)  # For columns that are flush right.
    cuts[1:] |= _cut_in_other_rows(mirrored, groups, -extents[:, 2], beside[:, 1])[order[:-1]]
    groups, tabbed = groups.copy(), []
    for place in np.flatnonzero(cuts & ~opens).tolist():
        tabbed.append((groups[order[place]], groups.max() + 1))
        groups[order[place:][groups[order[place:]] == tabbed[-1][0]]] = tabbed[-1][1]
    return groups, np.array(tabbed, int).reshape(-1, 2)


def hulls(boxes: Float[np.ndarray, "word 4"], groups: Int[np.ndarray, " word"]) -> Float[np.ndarray, "group 4"]:
    ordered, sizes = boxes[groups.argsort()], np.bincount(groups)
    starts = sizes.cumsum() - sizes
    return np.hstack([np.minimum.reduceat(ordered[:, :2], starts), np.maximum.reduceat(ordered[:, 2:], starts)])


def _at_tab_stops(boxes: Float[np.ndarray, "word 4"], opens: Bool[np.ndarray, " word"]) -> Bool[np.ndarray, " word"]:
    """Words that, after evenly spaced words and a wider gap, start exactly where many cells do."""
    x0, y0, x1, y1 = boxes.T
    gaps = np.where(opens, np.inf, x0 - np.roll(x1, 1))
    # Two spaces before it rule out the gap after a bullet, a number or a currency sign.
    spaces = np.maximum(np.roll(gaps, 1), np.roll(gaps, 2)).clip(0.1 * (y1 - y0))
    found = np.zeros(len(boxes), bool)
    for place in np.flatnonzero(~opens & (gaps > 1.5 * spaces)).tolist():
        found[place] = (np.abs(x0[opens] - x0[place]) < 0.02 * (y1 - y0)[place]).sum() >= _CELLS_AT_A_STOP
    return found


def _joined_and_parted(boxes: np.ndarray, groups: np.ndarray, before: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The words that follow one of their own fragment, and those that follow another's after more than a space."""
    follows, same = (before >= 0) & (before != np.arange(len(before))), groups[before] == groups
    # A few wrong cuts at spaces that line up must not spread to the whole column.
    apart = boxes[:, 0] - boxes[before, 2] > _WIDEST_SPACE * (boxes[:, 3] - boxes[:, 1])
    return np.flatnonzero(follows & same), np.flatnonzero(follows & ~same & apart)


def _cut_in_other_rows(
    boxes: Float[np.ndarray, "word 4"], groups: np.ndarray, starts: np.ndarray, before: np.ndarray
) -> Bool[np.ndarray, " word"]:
    """Words within a fragment that start where other rows start a cell, after a text that is in line with their own.

    Spaces line up by chance, above all in typed tables, so it takes a wide gap or several such words, and few that
    run through the place.
    """
    x0, y0, x1, y1 = boxes.T
    found, (joined, parted) = np.zeros(len(boxes), bool), _joined_and_parted(boxes, groups, before)
    slack, stops = 0.02 * (y1 - y0), np.sort(x0[parted])
    in_line = stops.searchsorted((x0 + slack)[joined]) - stops.searchsorted((x0 - slack)[joined])
    joined = joined[in_line >= _ROWS_PARTED]
    for word in joined.tolist():
        others = parted[np.abs(x0[parted] - x0[word]) < slack[word]]
        n_parted = (x1[before[others]] > starts[word]).sum()
        if n_parted < _ROWS_PARTED:
            continue
        n_alike = (np.abs(x0[joined] - x0[word]) < slack[word]).sum()
        n_through = ((x0 < x0[word] - slack[word]) & (x1 > x0[word])).sum()
        wide = x0[word] - x1[before[word]] > _WIDER_THAN_A_SPACE * (y1[word] - y0[word])
        found[word] = (n_alike > 1 or wide) and 3 * n_through <= n_alike
    return found


def _across_gutters(
    boxes: Float[np.ndarray, "word 4"],
    groups: np.ndarray,
    extents: np.ndarray,
    before: np.ndarray,
    in_header: np.ndarray,
) -> Bool[np.ndarray, " word"]:
    """Words that join their fragment across a gap that no word crosses, and that has a title over either part."""
    found, (joined, parted) = np.zeros(len(boxes), bool), _joined_and_parted(boxes, groups, before)
    starts, ends = np.sort(boxes[:, 0]), np.sort(boxes[:, 2])
    strip = starts[1:][starts[1:] > ends[:-1]].searchsorted(boxes[:, 0], "right")
    joined = joined[(strip[joined] > strip[before[joined]]) & ~in_header[joined]]
    titles = parted[in_header[parted] & in_header[before[parted]]]
    for word in joined[np.bincount(strip[joined])[strip[joined]] > 1].tolist():
        left, right = before[titles], titles
        over_both = (boxes[left, 2] > extents[word, 0]) & (boxes[right, 0] < extents[word, 2])
        found[word] = (over_both & (strip[left] < strip[word]) & (strip[right] == strip[word])).any()
    return found

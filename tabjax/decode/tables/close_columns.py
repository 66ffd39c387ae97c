"""Columns that stand hardly further apart than words do."""

from __future__ import annotations

import numpy as np

from tabjax.decode.tables.structure import Structure
from tabjax.page import Page

_FEWEST_ROWS = 6  # In fewer, spaces line up by chance.
_NARROWEST_GAP = 0.36  # In text heights. The widest space of a common proportional font, Verdana's, is 0.35.


def with_close_columns_parted(page: Page, structure: Structure, unit: float) -> Structure:
    """Cut wherever one gap divides both a column's title and most of its cells.

    The spaces of dates or telephone numbers line up too, but not with a space in their title.
    """
    if structure.shape[0] < _FEWEST_ROWS:
        return structure
    cell_of, extents = structure.cell_of.copy(), structure.extents.copy()
    boxes = page.boxes[structure.words]
    plain = np.flatnonzero((cell_of >= 0) & ~structure.spanning[cell_of, 1])
    plain = plain[np.argsort(boxes[plain, 0])]
    gaps = boxes[plain[1:], 0] - np.maximum.accumulate(boxes[plain[:-1], 2])
    # From the right, so that the cells still to be cut keep their numbers.
    for gap in np.flatnonzero(gaps > _NARROWEST_GAP * unit)[::-1].tolist():
        column = extents[cell_of[plain[gap]], 2]
        if column != extents[cell_of[plain[gap + 1]], 2]:
            continue
        before, after = (part[extents[cell_of[part], 2] == column] for part in np.split(plain, [gap + 1]))
        divided, cells = np.intersect1d(cell_of[before], cell_of[after]), np.union1d(cell_of[before], cell_of[after])
        title = cells[extents[cells, 0].argmin()]
        halves = (structure.words[part[cell_of[part] == title]] for part in (before, after))
        if len(divided) < max(_FEWEST_ROWS, len(cells) / 4) or not all(_has_word(page, half) for half in halves):
            continue
        moved, numbers = np.unique(cell_of[after], return_inverse=True)
        added = extents[moved] + (0, 0, 1, 1)
        extents[:, 3] += (extents[:, 3] > column) | ((extents[:, 3] == column) & (extents[:, 2] < column))
        extents[:, 2] += extents[:, 2] > column
        cell_of[after], extents = len(extents) + numbers, np.vstack([extents, added])
    return Structure.of(structure.words, cell_of, extents) if len(extents) > len(structure.extents) else structure


def _has_word(page: Page, words: np.ndarray) -> bool:
    return any(sum(map(str.isalpha, page.texts[word])) > 1 for word in words.tolist())

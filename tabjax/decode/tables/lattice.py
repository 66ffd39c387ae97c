"""The tables that rules and the edges of fills draw by themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.decode.tables.structure import Structure
from tabjax.geometry.grids import Grid, ruled_grids
from tabjax.geometry.walls import outermost, outlines
from tabjax.page import Page

_CELL_SPACING = 0.3  # In text heights.
_FEWEST_WORDS = 3
_MOST_SLOTS = 20_000  # More are graph paper or a map.


def lattices(page: Page, unit: float) -> Iterator[Structure]:
    """The words of each grid in its closed cells: by rules alone, and by rules and fills together."""
    rules, centres = page.rules / unit, (page.boxes[:, :2] + page.boxes[:, 2:]) / 2 / unit
    drawn = [rules]
    if len(page.fills):
        drawn.append(_lengthened(np.vstack([rules, outlines(outermost(page.fills / unit))])))
    for lines in drawn:
        for grid in ruled_grids(lines):
            if min(len(grid.xs), len(grid.ys)) < 3 or len(grid.xs) * len(grid.ys) > _MOST_SLOTS:
                continue
            words = np.flatnonzero(((centres >= grid.box[:2]) & (centres <= grid.box[2:])).all(1))
            if len(words) >= _FEWEST_WORDS:
                owners, extents = _closed_cells(grid)
                x, y = centres[words].T
                cells = owners[np.searchsorted(grid.ys[1:-1], y), np.searchsorted(grid.xs[1:-1], x)]
                yield Structure.of(words, cells, extents)


def _lengthened(lines: Float[np.ndarray, "line 4"]) -> Float[np.ndarray, "line 4"]:
    """So that the outlines of cells meet across the spacing between them."""
    level = lines[:, 2] - lines[:, 0] > lines[:, 3] - lines[:, 1]
    return lines + _CELL_SPACING / 2 * np.where(level[:, None], (-1, 0, 1, 0), (0, -1, 0, 1))


def _ruled(walls: Float[np.ndarray, "wall 3"], cuts: np.ndarray, across: np.ndarray) -> Bool[np.ndarray, "cut slot"]:
    """Whether walls cover most of each slot's side on each cut."""
    lengths = np.minimum(walls[:, 2:], across[1:]) - np.maximum(walls[:, 1:2], across[:-1])
    covered = np.zeros((len(cuts), len(across) - 1))
    np.add.at(covered, (np.searchsorted(cuts, walls[:, 0], "right") - 1).clip(0), lengths.clip(0))
    return covered > 0.6 * np.diff(across)


def _closed_cells(grid: Grid) -> tuple[Int[np.ndarray, "row column"], Int[np.ndarray, "cell 4"]]:
    """The cell of each slot, and each cell's extent. An opening that is no rectangle is cut between its rows."""
    above, before = _ruled(grid.horizontals, grid.ys, grid.xs), _ruled(grid.verticals, grid.xs, grid.ys).T
    owners = np.empty((len(grid.ys) - 1, len(grid.xs) - 1), int)
    extents: list[list[int]] = []
    upper: dict[tuple[int, int], int] = {}
    for row, (ceilings, sides) in enumerate(zip(above.tolist(), before.tolist(), strict=False)):
        starts = [0, *(column for column in range(1, len(ceilings)) if sides[column])]
        current = {}
        for start, end in zip(starts, [*starts[1:], len(ceilings)], strict=True):
            cell = upper.get((start, end))
            if cell is None or any(ceilings[start:end]):
                cell = len(extents)
                extents.append([row, row, start, end - 1])
            extents[cell][1] = row
            owners[row, start:end] = current[start, end] = cell
        upper = current
    return owners, np.array(extents)

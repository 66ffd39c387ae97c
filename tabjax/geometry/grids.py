"""Rules that touch each other, and so draw a grid or a frame. Features of weights format 2 depend on this file."""

from __future__ import annotations

import dataclasses

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry.boxes import enclosing
from tabjax.geometry.walls import horizontal_walls, vertical_walls

_TOUCH = 0.35  # In text heights, as everything here.
_DOUBLE_RULE = 0.5  # Parallel rules closer than this leave no room for a cell.
_MOST_CROSSINGS = 2**22  # Beyond it the page is a drawing.


@dataclasses.dataclass(frozen=True, eq=False)
class Grid:
    box: Float[np.ndarray, " 4"]
    horizontals: Float[np.ndarray, "wall 3"]  # (y, x0, x1)
    verticals: Float[np.ndarray, "wall 3"]  # (x, y0, y1)
    ys: Float[np.ndarray, " cut"]  # The distinct places of its rules and of its sides, ruled or not, in order.
    xs: Float[np.ndarray, " cut"]


def ruled_grids(lines: Float[np.ndarray, "line 4"]) -> list[Grid]:
    """Each connected set of at least three horizontal and vertical lines."""
    horizontals, verticals = horizontal_walls(lines), vertical_walls(lines)
    if not 0 < len(horizontals) * len(verticals) <= _MOST_CROSSINGS:
        return []
    (y, x0, x1), (x, y0, y1) = horizontals.T[..., None], verticals.T
    across, down = np.nonzero((x >= x0 - _TOUCH) & (x <= x1 + _TOUCH) & (y >= y0 - _TOUCH) & (y <= y1 + _TOUCH))
    groups = _components(len(horizontals) + len(verticals), across, down + len(horizontals))
    grids = []
    for group in np.flatnonzero(np.bincount(groups) >= 3).tolist():
        rows, columns = horizontals[groups[: len(horizontals)] == group], verticals[groups[len(horizontals) :] == group]
        xs, ys = _cuts(columns[:, 0], rows[:, 1:]), _cuts(rows[:, 0], columns[:, 1:])
        if min(len(xs), len(ys)) > 1:
            grids.append(Grid(np.array([xs[0], ys[0], xs[-1], ys[-1]]), rows, columns, ys, xs))
    return grids


def grid_of(boxes: Float[np.ndarray, "word 4"], grids: list[Grid]) -> Int[np.ndarray, " word"]:
    """The smallest grid around each word, or NONE."""
    return enclosing(boxes, np.array([grid.box for grid in grids]).reshape(-1, 4))


def _cuts(places: np.ndarray, ends: np.ndarray) -> np.ndarray:
    places = np.sort(np.append(places, (ends.min(), ends.max())))
    return places[np.diff(places, prepend=-np.inf) > _DOUBLE_RULE]


def _components(n_nodes: int, first: np.ndarray, second: np.ndarray) -> Int[np.ndarray, " node"]:
    """Each node's lowest relative. SciPy would take longer to import than a document takes to read."""
    lowest = np.arange(n_nodes)
    while (lowest[first] != lowest[second]).any():
        roots = np.minimum(lowest[first], lowest[second])
        for ends in (lowest[first], lowest[second]):
            np.minimum.at(lowest, ends, roots)
        while (lowest[lowest] != lowest).any():
            lowest = lowest[lowest]
    return lowest

"""The rules and fill edges around each word."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
from jaxtyping import Bool, Float

FAR = 1e4  # Stands for "no wall on this side", in text heights.
_SWAP_AXES = [1, 0, 3, 2]
_CHUNK = 2**20  # Word-by-wall entries held at once.


def _remembered(function: Callable[[np.ndarray], np.ndarray]) -> Callable[[np.ndarray], np.ndarray]:
    """The graph and several decoders ask about the same lines of a page."""

    @functools.lru_cache(maxsize=16)
    def of_bytes(data: bytes, dtype: np.dtype) -> np.ndarray:
        return function(np.frombuffer(data, dtype).reshape(-1, 4))

    return functools.wraps(function)(lambda boxes: of_bytes(boxes.tobytes(), boxes.dtype).copy())


@_remembered
def horizontal_walls(lines: Float[np.ndarray, "line 4"]) -> Float[np.ndarray, "wall 3"]:
    """The horizontal lines as (y, x0, x1), with pieces that touch joined. All in text heights."""
    lines = lines[lines[:, 2] - lines[:, 0] > lines[:, 3] - lines[:, 1]]
    if not len(lines):
        return np.zeros((0, 3))
    ys = (lines[:, 1] + lines[:, 3]) / 2
    by_y = np.argsort(ys)
    levels = np.empty(len(ys))
    ordered = np.concatenate([[-np.inf], ys[by_y]])
    levels[by_y] = (ordered[1:] - ordered[:-1] > 0.1).cumsum()
    order = np.lexsort((lines[:, 0], levels))
    x0, x1 = lines[order, 0], lines[order, 2]
    # Shifting each level far along x lets one running maximum serve them all.
    shift = levels[order] * (x1.max() - x0.min() + 1)
    reach = np.maximum.accumulate(x1 + shift)
    starts = np.concatenate([[True], (x0 + shift)[1:] > reach[:-1] + 0.15]).nonzero()[0]
    walls = np.array([ys[order][starts], x0[starts], np.maximum.reduceat(x1, starts)]).T
    return walls[walls[:, 2] - walls[:, 1] > 0.7]


def vertical_walls(lines: Float[np.ndarray, "line 4"]) -> Float[np.ndarray, "wall 3"]:
    """The vertical lines as (x, y0, y1)."""
    return horizontal_walls(lines[:, _SWAP_AXES])


def outlines(rectangles: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "line 4"]:
    return rectangles[:, [0, 1, 2, 1, 0, 3, 2, 3, 0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 4)


@_remembered
def outermost(rectangles: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "kept 4"]:
    """Without those that lie in a taller one of nearly their width: word processors shade a cell, then each line."""
    if len(rectangles) ** 2 > 4 * _CHUNK:
        return rectangles
    x0, y0, x1, y1 = rectangles.T
    inset = np.maximum(np.abs(x0[:, None] - x0), np.abs(x1[:, None] - x1))
    within = (y0[:, None] >= y0 - 0.1) & (y1[:, None] <= y1 + 0.1) & (inset < 1)
    areas = (x1 - x0) * (y1 - y0)
    return rectangles[~(within & (areas[:, None] < areas)).any(1)]


def enclosing_walls(
    centres: Float[np.ndarray, "word 2"], lines: Float[np.ndarray, "line 4"]
) -> Float[np.ndarray, "word side 3"]:
    """The nearest wall to the left, above, to the right and below, each as (position, start, end)."""
    if not len(lines):
        return np.tile([[-FAR, -FAR, FAR]] * 2 + [[FAR, -FAR, FAR]] * 2, (len(centres), 1, 1))
    left, right = _nearest_walls(centres[:, 0], centres[:, 1], vertical_walls(lines))
    above, below = _nearest_walls(centres[:, 1], centres[:, 0], horizontal_walls(lines))
    return np.stack([left, above, right, below], 1)


def covered(centres: Float[np.ndarray, "word 2"], rectangles: Float[np.ndarray, "box 4"]) -> Bool[np.ndarray, " word"]:
    inside = np.zeros(len(centres), bool)
    x, y = centres[:, :1], centres[:, 1:]
    step = max(_CHUNK // len(centres), 1)
    for start in range(0, len(rectangles), step):
        x0, y0, x1, y1 = rectangles[start : start + step].T
        inside |= ((x >= x0) & (x <= x1) & (y >= y0) & (y <= y1)).any(1)
    return inside


def _nearest_walls(across: np.ndarray, along: np.ndarray, walls: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    walls = np.concatenate([[(-FAR, -FAR, FAR)], walls[walls[:, 0].argsort()], [(FAR, -FAR, FAR)]])
    across, along = (np.minimum(np.maximum(values, 1 - FAR), FAR - 1)[:, None] for values in (across, along))
    before, after = [], []
    step = max(_CHUNK // len(walls), 1)
    for start in range(0, len(across), step):
        part = slice(start, start + step)
        facing = (along[part] >= walls[:, 1]) & (along[part] <= walls[:, 2])
        beyond = walls[:, 0] > across[part]
        after.append((facing & beyond).argmax(1))
        before.append(len(walls) - 1 - (facing & ~beyond)[:, ::-1].argmax(1))
    return walls[np.concatenate(before)], walls[np.concatenate(after)]

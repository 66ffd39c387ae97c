"""The words between horizontal rules of one width, which is how a table without vertical rules shows its extent."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from jaxtyping import Float, Int

from tabjax.decode.pooling import members
from tabjax.geometry.walls import horizontal_walls
from tabjax.inference.scores import Scores
from tabjax.page import Page

# In text heights.
_SHORTEST_RULE = 6.0
_SAME_END = 0.7
_COLUMN_GAP = 0.9
_BLANK_BAND = 0.7  # A lower one lies within a double rule.


def banded_words(page: Page, scores: Scores, unit: float) -> Iterator[Int[np.ndarray, " member"]]:
    """Each run of bands that hold rows, and not a caption, prose or nothing."""
    boxes = page.boxes / unit
    x, y = (boxes[:, :2] + boxes[:, 2:]).T / 2
    for stack in _stacks(horizontal_walls(page.rules / unit)):
        ys = np.sort(stack[:, 0])
        words = np.flatnonzero((x > stack[0, 1]) & (x < stack[0, 2]) & (y > ys[0]) & (y < ys[-1]))
        band_of = np.searchsorted(ys, y[words])
        run: list[np.ndarray] = []
        bottom = ys[0]
        for band in members(band_of):
            number, held = band_of[band[0]], words[band]
            is_row = scores.table[held].mean() > 0.5 or _has_column_gap(boxes[held])
            if run and (not is_row or ys[number - 1] - bottom > _BLANK_BAND):
                yield np.sort(np.concatenate(run))
                run = []
            run += [held] * int(is_row)
            bottom = ys[number]
        if run:
            yield np.sort(np.concatenate(run))


def _stacks(walls: Float[np.ndarray, "wall 3"]) -> Iterator[Float[np.ndarray, "alike 3"]]:
    walls = walls[walls[:, 2] - walls[:, 1] > _SHORTEST_RULE]
    while len(walls):
        alike = np.abs(walls[:, 1:] - walls[0, 1:]).max(1) < _SAME_END
        if alike.sum() > 1:
            yield walls[alike]
        walls = walls[~alike]


def _has_column_gap(boxes: Float[np.ndarray, "word 4"]) -> bool:
    boxes = boxes[np.argsort(boxes[:, 0])]
    return bool((boxes[1:, 0] - np.maximum.accumulate(boxes[:-1, 2]) > _COLUMN_GAP).any())

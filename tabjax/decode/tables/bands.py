"""Tables without vertical rules, whose horizontal rules or stripes of one width show their extent and perhaps rows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.decode.pooling import members
from tabjax.decode.tables.outlines import POSSIBLE
from tabjax.decode.tables.structure import Structure
from tabjax.geometry.walls import horizontal_walls, outermost, outlines
from tabjax.inference.scores import Scores
from tabjax.page import Page

Band = Int[np.ndarray, " member"]  # The words between two rules.

# In text heights.
_SHORTEST_RULE = 6.0
_SAME_END = 0.7
_COLUMN_GAP = 0.9
_BLANK_BAND = 0.9  # A lower one lies within a double rule.
_BLANK_LINE = 1.2
_FEWEST_ROWS = 4  # Fewer bands are a header, a body and a total.


def band_runs(page: Page, scores: Scores, unit: float, settled: Bool[np.ndarray, " word"]) -> Iterator[list[Band]]:
    """Each run of bands that hold rows, and not a caption, prose, nothing or `settled` words."""
    if settled.any() and (scores.table[~settled] <= POSSIBLE).all():
        return
    boxes = page.boxes / unit
    x, y = (boxes[:, :2] + boxes[:, 2:]).T / 2
    lines = np.vstack([page.rules / unit, outlines(outermost(page.fills / unit))])
    for stack in _stacks(horizontal_walls(lines)):
        ys = np.sort(stack[:, 0])
        words = np.flatnonzero((x > stack[0, 1]) & (x < stack[0, 2]) & (y > ys[0]) & (y < ys[-1]))
        words = words[~settled[words]]
        band_of = np.searchsorted(ys, y[words])
        run: list[Band] = []
        bottom = ys[0]
        beliefs = np.bincount(band_of, scores.table[words] - 0.5)
        tops, bottoms = np.full(len(ys), np.inf), np.full(len(ys), -np.inf)
        np.minimum.at(tops, band_of, boxes[words, 1].astype(float))
        np.maximum.at(bottoms, band_of, boxes[words, 3].astype(float))
        for band in members(band_of):
            number, held = band_of[band[0]], words[band]
            is_row = beliefs[number] > 0 or len(_blocks(boxes[held])[0]) > 1
            # A header that has no rule above it lies at the bottom of a band that holds the space before it.
            lift = tops[number] - ys[number - 1] - (ys[number] - bottoms[number])
            if run and (not is_row or ys[number - 1] - bottom > _BLANK_BAND or lift > _BLANK_LINE):
                yield run
                run = []
            run += [held] * int(is_row)
            bottom = ys[number]
        if run:
            yield run


def banded_rows(page: Page, run: list[Band], unit: float) -> Structure | None:
    """A row for each band, and a column between the gaps that run through all the bands that have any."""
    if len(run) < _FEWEST_ROWS:
        return None
    boxes = page.boxes / unit
    blocks = [_blocks(boxes[band]) for band in run]
    divided = [band for band, (starts, _) in zip(run, blocks, strict=True) if len(starts) > 1]
    if 2 * len(divided) <= len(run):
        return None
    lefts = _blocks(boxes[np.concatenate(divided)])[0][1:]
    cell_of = np.full(len(page), -1)
    extents: list[list[int]] = []
    for row, (band, (starts, ends)) in enumerate(zip(run, blocks, strict=True)):
        cells: list[int] = []
        firsts, lasts = lefts.searchsorted(starts, "right").tolist(), lefts.searchsorted(ends).tolist()
        for first, last in zip(firsts, lasts, strict=True):
            if cells and first <= extents[-1][3]:
                extents[-1][3] = max(extents[-1][3], last)
            else:
                extents.append([row, row, first, max(first, last)])
            cells.append(len(extents) - 1)
        cell_of[band] = np.array(cells)[np.searchsorted(starts, boxes[band, 0], "right") - 1]
    words = np.flatnonzero(cell_of >= 0)
    return Structure.of(words, cell_of[words], np.array(extents))


def _stacks(walls: Float[np.ndarray, "wall 3"]) -> Iterator[Float[np.ndarray, "alike 3"]]:
    walls = walls[walls[:, 2] - walls[:, 1] > _SHORTEST_RULE]
    while len(walls):
        alike = np.abs(walls[:, 1:] - walls[0, 1:]).max(1) < _SAME_END
        if alike.sum() > 1:
            yield walls[alike]
        walls = walls[~alike]


def _blocks(boxes: Float[np.ndarray, "word 4"]) -> tuple[Float[np.ndarray, " block"], Float[np.ndarray, " block"]]:
    """Where the stretches of text between column gaps start and end."""
    starts, ends = np.sort(boxes[:, 0]), np.sort(boxes[:, 2])
    gaps = np.ones(len(boxes) + 1, bool)
    gaps[1:-1] = starts[1:] - ends[:-1] > _COLUMN_GAP
    return starts[gaps[:-1]], ends[gaps[1:]]

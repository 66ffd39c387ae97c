"""The rules that can divide cells: not underlines, nor lines that run through the text, as a watermark's do."""

from __future__ import annotations

import dataclasses

import numpy as np
from jaxtyping import Bool, Float

from tabjax.geometry.boxes import text_height
from tabjax.geometry.upright import View
from tabjax.geometry.walls import horizontal_walls, vertical_walls
from tabjax.page import Page

_MOST_ENTRIES = 2**22  # Of walls by words. Beyond it the page is a drawing.
_STRUCK_SHARE = 0.25  # Of a line's length. Less may be a long text that overflows its cell.
_UNDERLINED_SHARE = 0.7
_MANY_UNDERLINES = 4
_LARGE_FILL = 5.0  # In text heights, both ways.
_LINE_OF_PROSE = 12.0  # In text heights: longer than an underlined title or total.


def dividing_rules(page: Page, unit: float) -> Float[np.ndarray, "rule 4"]:
    """With their pieces joined."""
    if not len(page.rules):
        return page.rules
    boxes, level, upright = page.boxes / unit, horizontal_walls(page.rules / unit), vertical_walls(page.rules / unit)
    if (len(level) + len(upright)) * len(boxes) <= _MOST_ENTRIES:
        x0, y0, x1, y1 = boxes.T
        height = y1 - y0
        struck = _strikes(level, upright, y0 + 0.3 * height, y1 - 0.3 * height, x0, x1)
        upright = upright[~_strikes(upright, level, x0 + 0.5, x1 - 0.5, y0, y1)]
        level = level[~struck & ~_underlines(level, boxes)]
    return np.vstack([level[:, [1, 0, 2, 0]], upright[:, [0, 1, 0, 2]]]) * unit


def dividing_fills(page: Page, unit: float) -> Float[np.ndarray, "fill 4"]:
    """Without large shapes whose sides run through words, as a watermark's or a backdrop's do."""
    fills = page.fills / unit
    large = np.flatnonzero(np.minimum(fills[:, 2] - fills[:, 0], fills[:, 3] - fills[:, 1]) > _LARGE_FILL)
    if not 0 < 2 * len(large) * len(page) <= _MOST_ENTRIES:
        return page.fills
    x0, y0, x1, y1 = page.boxes.T / unit
    level, upright = (fills[large][:, ends].reshape(-1, 3) for ends in ([1, 0, 2, 3, 0, 2], [0, 1, 3, 2, 1, 3]))
    across = _touches(level, y0 + 0.3 * (y1 - y0), y1 - 0.3 * (y1 - y0), x0, x1)[0]
    down = _touches(upright, x0 + 0.5, x1 - 0.5, y0, y1)[0]
    return np.delete(page.fills, large[np.bincount(np.append(across, down) // 2, minlength=len(large)) > 1], 0)


def without_underlined_prose(view: View) -> View:
    """For the network, which takes the underlines of a list of links for rules between rows."""
    page = view.page
    if not _MANY_UNDERLINES <= len(page.rules) <= _MOST_ENTRIES / len(page):
        return view
    unit = text_height(page.boxes)
    rules = page.rules / unit
    level = horizontal_walls(rules)
    level = level[_underlines(level, page.boxes / unit)]
    if (level[:, 2] - level[:, 1] > _LINE_OF_PROSE).sum() < _MANY_UNDERLINES:
        return view
    x0, y0, x1, y1 = rules.T[..., None]
    pieces = (np.abs((y0 + y1) / 2 - level[:, 0]) < 0.15) & (x0 > level[:, 1] - 0.1) & (x1 < level[:, 2] + 0.1)
    return dataclasses.replace(view, page=page.replace(rules=page.rules[~pieces.any(1) | (y1 - y0 > x1 - x0)[:, 0]]))


def _touches(
    walls: Float[np.ndarray, "wall 3"], low: np.ndarray, high: np.ndarray, start: np.ndarray, end: np.ndarray
) -> tuple[np.ndarray, np.ndarray, Float[np.ndarray, " wall"]]:
    """Pairs of a wall and a word between whose `low` and `high` it runs, and the share of each wall that does."""
    wall, word = np.nonzero((walls[:, :1] > low) & (walls[:, :1] < high))
    lengths = np.minimum(walls[wall, 2], end[word]) - np.maximum(walls[wall, 1], start[word])
    shares = np.bincount(wall, lengths.clip(0), len(walls)) / (walls[:, 2] - walls[:, 1])
    return wall[lengths > 0], word[lengths > 0], shares


def _strikes(
    walls: Float[np.ndarray, "wall 3"], crossing: Float[np.ndarray, "other 3"], *cores: np.ndarray
) -> Bool[np.ndarray, " wall"]:
    """Lines that run through much text, or through some and then end at no rule."""
    wall, _, shares = _touches(walls, *cores)
    struck = shares > _STRUCK_SHARE
    for index in np.flatnonzero(~struck & (np.bincount(wall, minlength=len(walls)) > 1)).tolist():
        place, *ends = walls[index]
        met = crossing[(crossing[:, 1] < place + 0.5) & (crossing[:, 2] > place - 0.5), 0]
        struck[index] = not all((np.abs(met - end) < 0.5).any() for end in ends)
    return struck


def _underlines(walls: Float[np.ndarray, "wall 3"], boxes: Float[np.ndarray, "word 4"]) -> Bool[np.ndarray, " wall"]:
    """An underline begins where a word does and ends near one's end. A cell's rule reaches beyond its text."""
    x0, y0, x1, y1 = boxes.T
    wall, word, shares = _touches(walls, y1 - 0.3 * (y1 - y0), y1 + 0.1, x0, x1)
    begins, ends = (
        np.bincount(wall, np.abs(walls[wall, side] - edge[word]) < slack, len(walls)) > 0
        for side, edge, slack in ((1, x0, 0.15), (2, x1, 0.4))
    )
    return begins & ends & (shares > _UNDERLINED_SHARE)

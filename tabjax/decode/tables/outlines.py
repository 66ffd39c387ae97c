"""Which words form which table, as the network sees it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.decode.pooling import best_run, clusters, log_odds, members
from tabjax.decode.tables.neighbourhood import Neighbourhood
from tabjax.decode.tables.structure import Structure
from tabjax.geometry.lines import text_lines
from tabjax.geometry.walls import FAR
from tabjax.inference.scores import SAME_TABLE, Scores
from tabjax.page import Page, hull

POSSIBLE = 0.1  # Words that the network rates higher may belong to a table beside them.
_FEWEST_WORDS = 4
_LEAST_BELIEF = 0.5  # The mean probability of a table's words.


def table_words(page: Page, scores: Scores, around: Neighbourhood) -> list[Int[np.ndarray, " member"]]:
    likely = scores.table > 0.5
    if likely.sum() < _FEWEST_WORDS:
        return []
    voting = around.within(likely)
    groups = clusters(len(page), around.pairs.compress(voting, 0), log_odds(around.relations[:, SAME_TABLE][voting]))
    centres, walls, odds = around.centres, around.walls, log_odds(scores.table)
    found = [words for words in members(groups) if len(words) >= _FEWEST_WORDS]
    seeds = sorted(
        (part for words in found for part in _unstacked(page, scores, words, centres)), key=len, reverse=True
    )
    seeded = np.zeros(len(page), bool)
    for words in seeds:
        seeded[words] = True
    taken = np.zeros(len(page), bool)
    tables = []
    for seed in seeds:
        seed = seed[~taken[seed]]
        if len(seed) < _FEWEST_WORDS:
            continue
        gains = np.where(taken, -6.0, np.where(seeded, 0.0, odds))
        gains[seed] = odds[seed]
        near = np.flatnonzero(within_box(centres, hull(page.boxes[seed])))
        box = hull(page.boxes[_best_rectangle(page, near, gains)])
        words = np.flatnonzero(within_box(centres, box) & ~taken)
        if len(words) >= _FEWEST_WORDS and scores.table[words].mean() >= _LEAST_BELIEF:
            box = hull(page.boxes[np.union1d(words, _ruled_in(words, walls))])
            words = np.flatnonzero(within_box(centres, box) & ~taken)
            taken[words] = True
            tables.append(words)
    return tables


def _unstacked(page: Page, scores: Scores, words: np.ndarray, centres: np.ndarray) -> list[np.ndarray]:
    """Cuts where a line that is in no table, such as a caption, is followed by a header: look-alike tables attract."""
    near = np.flatnonzero(within_box(centres, hull(page.boxes[words])))
    if scores.table[near].min() >= 0.5:
        return [words]
    lines = [near[line] for line in text_lines(page.boxes[near])]
    cuts = [
        centres[line, 1].mean()
        for line, following in zip(lines, lines[1:], strict=False)
        if scores.table[line].mean() < 0.5 < scores.header[following].mean()
    ]
    return [words[part] for part in members(np.searchsorted(cuts, centres[words, 1]))]


def _ruled_in(words: np.ndarray, walls: Float[np.ndarray, "word side 3"]) -> Int[np.ndarray, " member"]:
    """The words of the ruled rows that `words` lie in. A framed caption or note is no row: no rule divides it."""
    boxed = np.flatnonzero(np.abs(walls[..., 0]).max(1) < FAR)
    own = np.bincount(words, minlength=len(walls))
    if not set(walls[boxed[own[boxed] == 0], 1, 0].tolist()).intersection(walls[words, 1, 0].tolist()):
        return boxed[:0]
    numbers: dict[tuple[float, ...], int] = {}
    above_and_below = walls[boxed][:, [1, 3]].reshape(-1, 6).tolist()
    bands = np.array([numbers.setdefault(tuple(pair), len(numbers)) for pair in above_and_below])
    rows = [row for row in (boxed[band] for band in members(bands)) if own[row].any() and np.ptp(walls[row, 0, 0]) > 0]
    # One such band may be a page's frame around two columns of text.
    return np.concatenate(rows) if len(rows) > 1 else boxed[:0]


def within_box(centres: np.ndarray, box: tuple[float, ...]) -> np.ndarray:
    x, y = centres[:, 0], centres[:, 1]
    return (x >= box[0]) & (y >= box[1]) & (x <= box[2]) & (y <= box[3])


def _best_rectangle(page: Page, words: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Trims whole lines, then the sides, so that a stray word in a caption or in prose does not pull those in."""
    if gains[words].min() > 0:
        return words
    lines = np.empty(len(words), int)
    for number, line in enumerate(text_lines(page.boxes[words])):
        lines[line] = number
    first, last = best_run(lines, gains[words])
    words = words[(lines >= first) & (lines <= last)]
    xs = page.boxes[words, 0] + page.boxes[words, 2]
    left, right = best_run(xs, gains[words])
    return words[(xs >= left) & (xs <= right)]


def widened(
    page: Page, scores: Scores, around: Neighbourhood, words: np.ndarray, taken: Bool[np.ndarray, " word"]
) -> Int[np.ndarray, " member"]:
    """A table's words with those around it that the network nearly took in. `taken` are the words of all tables."""
    inside = np.zeros(len(page), bool)
    inside[words] = True
    open_to = inside | (~taken & (scores.table > POSSIBLE))
    links = around.pairs.compress(around.within(open_to) & (around.relations[:, SAME_TABLE] > 0.5), 0)
    while (crossing := inside[links[:, 0]] != inside[links[:, 1]]).any():
        inside[links[crossing]] = True
    return np.flatnonzero(inside | (within_box(around.centres, hull(page.boxes[inside])) & ~taken))


def with_stubs(
    page: Page, scores: Scores, around: Neighbourhood, grids: list[Structure]
) -> Iterator[Int[np.ndarray, " member"]]:
    """The words of each closed grid with the row labels to its left, for tables that rule only their values."""
    boxes = [hull(page.boxes[grid.words]) for grid in grids]
    x, y = around.centres.T
    for grid, (left, top, _, bottom) in zip(grids, boxes, strict=True):
        limit = max((x1 for _, y0, x1, y1 in boxes if x1 < left and y0 < bottom and y1 > top), default=-np.inf)
        beside = (x > limit) & (x < left) & (y > top - around.unit / 2) & (y < bottom + around.unit / 2)
        labels = beside & (scores.table > POSSIBLE)
        if grid.shape[0] > 2 and 2 * labels.sum() > grid.shape[0]:
            yield np.union1d(grid.words, np.flatnonzero(beside & (page.boxes[:, 2] > page.boxes[labels, 0].min())))

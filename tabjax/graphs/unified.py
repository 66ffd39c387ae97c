"""A page as the graph that the `unified` network reads, in weights format 2: that of format 1, and more."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry import walls
from tabjax.geometry.boxes import text_height
from tabjax.geometry.grids import grid_of, ruled_grids
from tabjax.geometry.neighbours import AFTER, BEFORE, DOWN, DOWN_TWICE, UP, UP_TWICE
from tabjax.graphs import unified_1
from tabjax.graphs.figures import figure_features
from tabjax.graphs.meanings import meanings
from tabjax.graphs.unified_1 import BOX, RULES
from tabjax.graphs.word_graph import WordGraph
from tabjax.page import Page

if TYPE_CHECKING:
    import jraph

VERSION = 2
NEAR_SLOTS = (*range(UP_TWICE), BEFORE, AFTER)  # A itself.
# The words that a straight walk of j steps reaches: up, down, and from phrase to phrase to the left and right.
POWER_SLOTS = {2: (UP_TWICE, DOWN_TWICE, 12, 13), 4: (14, 15, 16, 17), 8: (18, 19, 20, 21)}
GRID = 18  # The column of a node's "layout" that tells the ruled grids of a page apart; 0 is none.


def page_graph(page: Page, version: int = VERSION) -> jraph.GraphsTuple:
    """One node a word and equally many incoming edges for each, grouped by receiver. The page must have a word."""
    return word_graph(page, version).graphs_tuple()


def word_graph(page: Page, version: int = VERSION) -> WordGraph:
    graph = unified_1.word_graph(page)
    if version == 1:
        return graph
    nodes, boxes = graph.nodes, graph.nodes["layout"][:, BOX]
    neighbours = with_powers(graph.senders)
    grids, in_grid = _grid_features(page, nodes["layout"])
    features = [nodes["features"], figure_features(page.texts, boxes), in_grid, _line_features(boxes, nodes["layout"])]
    added = {
        "features": np.hstack(features, dtype=np.float32),
        "meanings": meanings(page.texts),
        "layout": np.column_stack([nodes["layout"], grids + 1]).astype(np.float32),
    }
    return WordGraph(nodes | added, neighbours)


def with_powers(neighbours: Int[np.ndarray, "word slot"]) -> Int[np.ndarray, "word more"]:
    """Adds the POWER_SLOTS, by squaring each direction's adjacency. A walk that leaves the page reaches nothing."""
    words, directions = np.arange(len(neighbours), dtype=neighbours.dtype)[:, None], np.arange(4)
    steps, powers = neighbours[:, [UP, DOWN, BEFORE, AFTER]], []
    for _ in POWER_SLOTS:
        twice = steps[steps, directions]
        powers.append(steps := np.where(twice == steps, words, twice))
    return np.hstack([neighbours, powers[0][:, 2:], *powers[1:]])


def _grid_features(page: Page, layout: np.ndarray) -> tuple[Int[np.ndarray, " word"], Float[np.ndarray, "word 8"]]:
    """The ruled grid around each word: its size, how full it is, and where in it the word lies."""
    unit, boxes = text_height(page.boxes), layout[:, BOX]
    grids = ruled_grids(page.rules / unit)
    owners, features = grid_of(boxes, grids), np.zeros((len(page), 8))
    for index in np.unique(owners[owners >= 0]).tolist():
        grid, words = grids[index], np.flatnonzero(owners == index)
        n_rows, n_columns = len(grid.ys) - 1, len(grid.xs) - 1
        rows = np.searchsorted(grid.ys, boxes[words, 1::2].mean(1))
        slots = rows * (n_columns + 2) + np.searchsorted(grid.xs, boxes[words, ::2].mean(1))
        features[words, :4] = 1, np.log(n_rows) / 2, np.log(n_columns) / 2, len(set(slots)) / (n_rows * n_columns)
        features[words, 4], features[words, 5] = rows <= 1, rows >= n_rows
        features[words, 6] = np.diff(layout[words, RULES][:, ::2])[:, 0].clip(max=np.ptp(grid.xs)) / np.ptp(grid.xs)
    features[:, 7] = np.abs(layout[:, RULES]).max(1) < walls.FAR
    return owners, features


def _line_features(boxes: np.ndarray, layout: np.ndarray) -> Float[np.ndarray, "word 2"]:
    """How many other phrases begin, and end, where the word's does: columns, however far apart their members."""
    is_first = boxes[:, 0] == layout[:, unified_1.PHRASE.start]
    counts = []
    for edges in layout[:, unified_1.PHRASE].T:
        known = np.sort(edges[is_first])
        counts.append(np.searchsorted(known, edges + 0.15) - np.searchsorted(known, edges - 0.15))
    return np.log(np.maximum(np.column_stack(counts), 1)) / 2

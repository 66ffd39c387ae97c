"""A page as the graph that the `unified` network reads in weights format 1.

Frozen, with text.py and what it uses of geometry/: stored weights depend on every number here.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry import walls
from tabjax.geometry.boxes import text_height
from tabjax.geometry.neighbours import RIGHT, neighbour_table, phrase_ends
from tabjax.graphs.text import text_features
from tabjax.graphs.word_graph import WordGraph
from tabjax.page import Page

if TYPE_CHECKING:
    import jraph

WINDOW = 128  # Words that attend to each other. A fixed size keeps attention linear in the page.

# Columns of a node's "layout", from which the network works out the geometry of any pair of words.
BOX, PHRASE, RULES, FILLS, OVERLINE, UNDERLINE = (
    slice(a, b) for a, b in zip((0, 4, 6, 10, 14, 16), (4, 6, 10, 14, 16, 18), strict=True)
)


def page_graph(page: Page) -> jraph.GraphsTuple:
    return word_graph(page).graphs_tuple()


def word_graph(page: Page) -> WordGraph:
    """One node a word and N_SLOTS incoming edges a node. The page must have a word."""
    unit = text_height(page.boxes)
    boxes = page.boxes.astype(float) / unit
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    neighbours = neighbour_table(boxes)
    fills = walls.outermost(page.fills / unit)
    rule_walls = walls.enclosing_walls(centres, page.rules / unit)
    fill_walls = walls.enclosing_walls(centres, walls.outlines(fills))
    first, last = phrase_ends(boxes, neighbours, walled=rule_walls[:, 2, 0] < centres[neighbours[:, RIGHT], 0])
    phrases = np.column_stack([boxes[first, 0], boxes[last, 2]])
    counts, tokens = text_features(page.texts)
    features = np.column_stack(
        [
            counts,
            _type_features(page, boxes, unit),
            _place_features(boxes, phrases, page.height / unit),
            _phrase_features(boxes, phrases, first, digit_shares=counts[:, 2]),
            _wall_features(boxes, phrases, rule_walls),
            _wall_features(boxes, phrases, fill_walls),
            walls.covered(centres, fills),
            _drawing_features(page, centres, unit),
        ]
    )
    layout = np.hstack(
        [boxes, phrases, rule_walls[..., 0], fill_walls[..., 0], rule_walls[:, 1, 1:], rule_walls[:, 3, 1:]]
    )
    nodes = {
        "features": features.astype(np.float32),
        "tokens": tokens,
        "layout": layout.astype(np.float32),
        "seats": _window_seats(centres, phrases),
    }
    return WordGraph(nodes, neighbours.astype(np.int32))


def n_windows(n_words: int) -> int:
    return math.ceil(n_words / WINDOW)


def _window_seats(centres: np.ndarray, phrases: np.ndarray) -> Int[np.ndarray, "word 2"]:
    """Each word's seat when the page is cut into equally full windows: once in bands, once in columns."""
    n_words = len(centres)
    window, seat = np.divmod(np.arange(n_words), math.ceil(n_words / n_windows(n_words)))
    seats = np.empty((n_words, 2), np.int32)
    seats[np.lexsort((centres[:, 0], centres[:, 1])), 0] = window * WINDOW + seat
    seats[np.lexsort((centres[:, 1], centres[:, 0] + phrases.mean(1))), 1] = window * WINDOW + seat
    return seats


def _type_features(page: Page, boxes: np.ndarray, unit: float) -> np.ndarray:
    widths, heights = np.maximum(boxes[:, 2:] - boxes[:, :2], 0.05).T
    sizes = heights if page.font_sizes is None else np.maximum(page.font_sizes / unit, 0.05)
    lengths = np.maximum(list(map(len, page.texts)), 1)
    unknown, relative_sizes = np.zeros(len(page)), np.log(sizes / np.median(sizes))
    return np.column_stack(
        [
            np.log(widths) / 2,
            np.tanh(2 * np.log(heights)),
            np.tanh(4 * relative_sizes),
            relative_sizes,
            np.tanh(np.log(2 * widths / lengths / heights)),
            unknown if page.bold is None else page.bold,
            unknown if page.angles is None else np.abs((page.angles + 180) % 360 - 180) > 20,
        ]
    )


def _place_features(boxes: np.ndarray, phrases: np.ndarray, page_height: float) -> np.ndarray:
    """Measured against the words' extent, since margins and even the page size vary with the source."""
    low, high = boxes[:, :2].min(0), boxes[:, 2:].max(0)
    extent = np.maximum(high - low, 1)
    xs = (np.column_stack([boxes[:, [0, 2]], phrases]) - low[0]) / extent[0]
    y = (boxes[:, 1] - low[1]) / extent[1]
    margins = np.column_stack(
        [phrases[:, 0] - low[0], boxes[:, 1] - low[1], high[0] - phrases[:, 1], high[1] - boxes[:, 3]]
    )
    on_page = np.clip(boxes[:, 1] / max(page_height, 1), 0, 1)
    return np.column_stack(
        [2 * xs - 1, 2 * y - 1, 2 * on_page - 1, _nearness(margins, 2), np.full(len(y), math.log(len(y)) / 2 - 2.5)]
    )


def _phrase_features(boxes: np.ndarray, phrases: np.ndarray, first: np.ndarray, digit_shares: np.ndarray) -> np.ndarray:
    n_words = np.bincount(first)[first]
    return np.column_stack(
        [
            np.log(n_words) / 2,
            np.log1p(np.maximum(phrases[:, 1] - phrases[:, 0], 0)) / 2,
            boxes[:, 0] == phrases[:, 0],
            boxes[:, 2] == phrases[:, 1],
            np.bincount(first, digit_shares)[first] / n_words,
        ]
    )


def _wall_features(boxes: np.ndarray, phrases: np.ndarray, around: Float[np.ndarray, "word side 3"]) -> np.ndarray:
    present = np.abs(around[..., 0]) < walls.FAR
    gaps = (around[..., 0] - np.column_stack([phrases[:, 0], boxes[:, 1], phrases[:, 1], boxes[:, 3]])) * (-1, -1, 1, 1)
    lengths = present * np.log1p(around[..., 2] - around[..., 1]) / 3
    # A heading that spans columns is centred on the short rule below it.
    off_centre = np.abs(around[:, 3, 1:].mean(1) - phrases.mean(1))
    return np.column_stack([_nearness(gaps, 1), _nearness(gaps, 8), lengths, present[:, 3] * _nearness(off_centre, 1)])


def _drawing_features(page: Page, centres: np.ndarray, unit: float) -> np.ndarray:
    """Whether a word lies on or near a curve or picture, which tells charts from tables."""
    areas = (page.drawings[:, 2:] - page.drawings[:, :2]).prod(1)
    drawings = page.drawings[areas < 0.6 * page.width * page.height] / unit  # Not scans or letter paper.
    return np.column_stack([walls.covered(centres, drawings + np.array([-1, -1, 1, 1]) * reach) for reach in (0, 4)])


def _nearness(distances: np.ndarray, scale: float) -> np.ndarray:
    return scale / (scale + np.maximum(distances, 0))

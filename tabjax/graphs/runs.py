"""A page as the graph that the region network reads: one node a run of words, every run joined to every other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry import walls
from tabjax.geometry.boxes import OUTWARD, text_height
from tabjax.geometry.neighbours import N_SLOTS, phrase_ends
from tabjax.graphs.text import AMOUNT_FLAG, N_TOKENS, SHAPE_TOKENS
from tabjax.graphs.unified_1 import BOX
from tabjax.graphs.word_graph import WordGraph
from tabjax.page import Page

if TYPE_CHECKING:
    import jraph

N_LANDMARKS = 6
PADDED_RUNS = (64, 128, 256)

_RUN_GAP = 1.5  # In text heights. Typewriters leave wide spaces, and OCR draws its boxes around the ink.
_RUN_TOKENS = 48
# A run has no room for all its words' tokens: whole words come first, then their shapes, then their parts.
_TOKEN_ORDER = [SHAPE_TOKENS, 0, *range(SHAPE_TOKENS + 1, N_TOKENS)]
_VERTICAL = np.array([False, True, False, True])
_USUAL_WIDTH = 75  # Of a page, in text heights.


def word_runs(word_graph: WordGraph | jraph.GraphsTuple) -> Int[np.ndarray, " word"]:
    """The index of each word's run."""
    first, _ = phrase_ends(word_graph.nodes["layout"][:, BOX], word_graph.senders.reshape(-1, N_SLOTS), gap=_RUN_GAP)
    return np.unique(first, return_inverse=True)[1]


def run_graph(page: Page, word_graph: jraph.GraphsTuple, runs: Int[np.ndarray, " word"]) -> jraph.GraphsTuple:
    return edgeless(run_nodes(page, word_graph.nodes, runs))


def run_nodes(page: Page, words: dict[str, np.ndarray], runs: Int[np.ndarray, " word"]) -> dict[str, np.ndarray]:
    """Lengths are in text heights. The edges are implied, so time and memory grow with the square of the runs."""
    unit = text_height(page.boxes)
    word_boxes = words["layout"][:, BOX]
    order, n_words = np.lexsort((word_boxes[:, 0], runs)), np.bincount(runs)
    starts = np.cumsum(n_words) - n_words
    boxes = np.maximum.reduceat(word_boxes[order] * OUTWARD, starts) * OUTWARD
    means = np.add.reduceat(words["features"][order], starts) / n_words[:, None]
    size = np.maximum(np.array([page.width, page.height]) / unit, 1)

    gaps = _gaps(boxes)
    around = walls.enclosing_walls((boxes[:, :2] + boxes[:, 2:]) / 2, page.rules / unit)
    to_page = np.maximum((np.append((0, 0), size) - boxes) * OUTWARD, 0)
    to_extent = (boxes * OUTWARD).max(0) - boxes * OUTWARD
    to_any, to_facing = (np.minimum(room, to_page) for room in _room(gaps))
    to_rules = _to_rules(boxes, around)
    landmarks = [np.where(_VERTICAL, to_any, to_facing), np.where(_VERTICAL, to_facing, to_extent), to_page, *to_rules]
    features = [
        means,
        np.log(n_words) / 2,
        np.log1p(np.hstack([to_any, to_facing, to_extent, to_page, *to_rules])) / 2,
        _place_features(boxes, size),
        _line_features(boxes, gaps, has_amount=means[:, AMOUNT_FLAG] > 0),
    ]
    floats = {
        "features": np.column_stack(features),
        "boxes": boxes,
        "walls": around[..., 0],
        "room": np.hstack([to_any, to_facing]),
        # How far away, on each side, lie the things that a region's side may be drawn up to.
        "landmarks": np.stack([np.zeros_like(boxes), *landmarks], -1),
        "n_words": n_words,
    }
    nodes = {name: array.astype(np.float32) for name, array in floats.items()}
    return {**nodes, "tokens": _tokens(np.split(words["tokens"][order], starts[1:]))}


def edgeless(nodes: dict[str, np.ndarray]) -> jraph.GraphsTuple:
    import jraph  # With it comes JAX, which extraction does without.

    none = np.zeros(0, np.int32)
    return jraph.GraphsTuple(nodes, None, none, none, None, np.array([len(nodes["boxes"])]), np.array([0]))


def padded_pages(graphs: Sequence[jraph.GraphsTuple], size: int) -> jraph.GraphsTuple:
    """Each page is followed by its own padding graph, so that nodes reshape to [page, size]."""
    import jraph

    return jraph.batch_np([jraph.pad_with_graphs(graph, size, 0) for graph in graphs])


def _tokens(runs: list[np.ndarray]) -> Int[np.ndarray, "run token"]:
    table = np.zeros((len(runs), _RUN_TOKENS), np.int32)
    for row, words in zip(table, runs, strict=True):
        tokens = words.T[_TOKEN_ORDER].ravel()
        tokens = tokens[tokens > 0][:_RUN_TOKENS]
        row[: len(tokens)] = tokens
    return table


def _gaps(boxes: np.ndarray) -> Float[np.ndarray, "run other side"]:
    """From each side of a run to the facing side of another; negative unless the other lies beyond it."""
    return (boxes[None, :, [2, 3, 0, 1]] - boxes[:, None]) * OUTWARD


def _room(gaps: np.ndarray) -> list[Float[np.ndarray, "run side"]]:
    """To the next run beyond each side: wherever it lies, and among those that face the side."""
    beyond = (gaps > -0.25) & ~np.eye(len(gaps), dtype=bool)[..., None]
    facing = (np.roll(gaps, 1, -1) < 0) & (np.roll(gaps, -1, -1) < 0)
    return [np.maximum(np.where(among, gaps, np.inf).min(1), 0) for among in (beyond, beyond & facing)]


def _to_rules(boxes: np.ndarray, around: Float[np.ndarray, "run side 3"]) -> list[Float[np.ndarray, "run side"]]:
    """To the rule on each side, and to where the rules on the two adjoining sides end. 0 without a rule."""
    present = np.abs(around[..., 0]) < walls.FAR
    across = (around[..., 0] - boxes) * OUTWARD * present
    adjoining, ends = np.array([[1, 3], [0, 2]] * 2), np.array([[1], [1], [2], [2]])
    along = (around[:, adjoining, ends] - boxes[..., None]) * OUTWARD[:, None] * present[:, adjoining]
    return [np.maximum(across, 0), np.maximum(along.max(-1), 0)]


def _place_features(boxes: np.ndarray, size: np.ndarray) -> np.ndarray:
    shares = np.clip(boxes / np.tile(size, 2), -0.5, 1.5)
    off_centre = np.abs(shares[:, 0] + shares[:, 2] - 1)
    scale = np.full(len(boxes), np.log(size[0] / _USUAL_WIDTH))
    return np.column_stack(
        [2 * shares - 1, 2 * off_centre, 1 / (1 + 30 * off_centre), 2 * (shares[:, 2] - shares[:, 0]), scale]
    )


def _line_features(boxes: np.ndarray, gaps: np.ndarray, has_amount: np.ndarray) -> np.ndarray:
    """The runs and amounts on the same line, above it and below it."""
    middles = boxes[:, 1::2].mean(1)
    drops = middles[None] - middles[:, None]
    on_line = (gaps[..., _VERTICAL] < 0).all(-1)
    return np.column_stack(
        [
            2 * (drops < 0).mean(1) - 1,
            np.log(np.maximum(on_line.sum(1), 1)) / 2,
            has_amount,
            (on_line & has_amount).any(1),
            *(np.log1p((side & has_amount).sum(1)) / 2 for side in (drops < -0.5, drops > 0.5)),
        ]
    )

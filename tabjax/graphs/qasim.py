"""What Qasim's networks read: word positions and lengths, a small picture, and sampled pairs of words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import jraph
import numpy as np
from jaxtyping import Bool, Float, Int, UInt8
from PIL import Image

from tabjax.page import Page

_SPARE_NODES = 8  # jraph pads with at least one, and products are faster on round sizes.


class Tables(NamedTuple):
    """The network's dense form: the words of several tables in one list. Zeros at the end of any axis are padding."""

    ink: Any  # [table, y, x], 0 for white paper and 255 for black.
    boxes: Any  # [word, 4], as shares of the page's width and height.
    lengths: Any  # [word], in characters.
    table: Any  # [word], indices into `ink`.
    real: Any  # [word]
    partners: Any  # [word, graph, sample], as offsets from the word.
    adjacent: Any  # [word, graph, sample], the truth about those pairs.


def shrunk(image: UInt8[np.ndarray, "y x"], side: int) -> UInt8[np.ndarray, "side side"]:
    """Averaging over areas keeps a trace of every thin rule."""
    return np.asarray(Image.fromarray(image).resize((side, side), Image.Resampling.BOX))


def sampled_partners(
    adjacency: Bool[np.ndarray, "word word"], samples: int, rng: np.random.Generator
) -> Int[np.ndarray, "word sample"]:
    """Algorithm 1: a word's partner is adjacent half of the time, and uniform within its class.

    The paper divides by zero for a word that is adjacent to all. Such a word draws from the class that it has.
    """
    n_adjacent = adjacency.sum(1, keepdims=True)
    n_others = len(adjacency) - n_adjacent
    positive = np.where((n_adjacent > 0) & (n_others > 0), rng.random((len(adjacency), samples)) < 0.5, n_others == 0)
    places = rng.integers(np.where(positive, 0, n_adjacent), np.where(positive, n_adjacent, len(adjacency)))
    return np.take_along_axis(np.argsort(~adjacency, axis=1, kind="stable"), places, axis=1)


def qasim_graph(page: Page, image_size: int) -> jraph.GraphsTuple:
    """It has no edges: the networks find their own. Nor has it any sampled pairs yet."""
    assert page.image is not None
    boxes: Float[np.ndarray, "word 4"] = page.boxes / np.tile((page.width, page.height), 2)
    nodes = {
        "boxes": boxes.astype(np.float32),
        "lengths": np.array([len(text) for text in page.texts], np.float32),
        "partners": np.zeros((len(page), 3, 0), np.int32),
        "adjacent": np.zeros((len(page), 3, 0), bool),
    }
    ink = 255 - shrunk(page.image, image_size)
    no_edges = np.zeros(0, np.int32)
    return jraph.GraphsTuple(nodes, None, no_edges, no_edges, ink[None], np.array([len(page)]), np.array([0]))


def padded_tables(graphs: Sequence[jraph.GraphsTuple], n_tables: int, n_words: int) -> jraph.GraphsTuple:
    """With room for `n_tables`, and for `n_words` or the multiple of it that a large table needs."""
    batch = jraph.batch_np(graphs)
    return jraph.pad_with_graphs(batch, _room(int(batch.n_node.sum()), n_words) + _SPARE_NODES, 0, n_tables + 1)


def _room(count: int, n_words: int) -> int:
    return -(-max(count, 1) // n_words) * n_words


def packed(graphs: Sequence[jraph.GraphsTuple], n_tables: int, n_words: int) -> Tables:
    """Straight to the dense form, which spares prediction the picture of a padding graph."""
    table = np.repeat(np.arange(len(graphs), dtype=np.int32), [graph.n_node[0] for graph in graphs])
    size = _room(len(table), n_words)

    def joined(parts: Sequence[Any], length: int) -> np.ndarray:
        array = np.concatenate(parts)
        return np.concatenate([array, np.zeros((length - len(array), *array.shape[1:]), array.dtype)])

    return Tables(
        ink=joined([graph.globals for graph in graphs], n_tables),
        table=joined([table], size),
        real=np.arange(size) < len(table),
        **{name: joined([graph.nodes[name] for graph in graphs], size) for name in graphs[0].nodes},
    )

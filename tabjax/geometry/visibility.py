"""Riba's visibility graph."""

from __future__ import annotations

import numpy as np
from jaxtyping import Bool, Float, Int


def visibility_edges(boxes: Float[np.ndarray, "word 4"]) -> tuple[Int[np.ndarray, "edge 2"], Bool[np.ndarray, " edge"]]:
    """Pairs that a horizontal or vertical line joins without crossing a third box, and which of them are vertical.

    Each pair comes once, the left or upper word first.
    """
    across, down = sight_lines(boxes[:, [1, 0, 3, 2]]), sight_lines(boxes)
    edges = np.concatenate([across, down])
    # Overlapping boxes see each other both ways.
    _, first = np.unique(edges.min(1) * len(boxes) + edges.max(1), return_index=True)
    return edges[first], first >= len(across)


def sight_lines(boxes: Float[np.ndarray, "word 4"]) -> Int[np.ndarray, "edge 2"]:
    """Pairs (upper, lower) that see each other vertically.

    The x axis is cut into strips at every box edge. Within a strip, boxes that follow each other by their
    centres see each other, so one sort finds all pairs.
    """
    n_words = len(boxes)
    by_centre = np.argsort(boxes[:, 1] + boxes[:, 3], kind="stable")
    _, ranks = np.unique(boxes[by_centre][:, [0, 2]], return_inverse=True)
    first, last = ranks.reshape(-1, 2).T
    counts = last - first
    strips = np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    # NumPy sorts 16-bit keys by radix, in linear time.
    order = np.argsort(strips.astype(np.uint16) if 2 * n_words < 2**16 else strips, kind="stable")
    strips, words = strips[order], np.repeat(by_centre, counts)[order]
    pairs = distinct((words[:-1] * n_words + words[1:])[strips[:-1] == strips[1:]])
    return np.stack(np.divmod(pairs, max(n_words, 1)), axis=1)


def distinct(keys: Int[np.ndarray, " key"]) -> Int[np.ndarray, " distinct"]:
    """As np.unique, which hashes integers and is several times as slow."""
    keys = np.sort(keys)
    return np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])

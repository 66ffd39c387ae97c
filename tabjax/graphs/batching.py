"""Graphs joined and padded to a few fixed sizes, so that each size is compiled once."""

from __future__ import annotations

from collections.abc import Sequence

import jraph
import numpy as np

from tabjax.graphs.unified_1 import WINDOW, n_windows

_SMALLEST_BUCKET = 512
_LARGE_STEP = 2048


def bucket_size(n_words: int) -> int:
    """The next size with room for jraph's padding node: powers of two, then even steps."""
    if n_words >= _LARGE_STEP:
        return (n_words // _LARGE_STEP + 1) * _LARGE_STEP
    return max(_SMALLEST_BUCKET, 1 << n_words.bit_length())


def fits(graphs: Sequence[jraph.GraphsTuple], n_nodes: int, windows: int) -> bool:
    sizes = [int(graph.n_node[0]) for graph in graphs]
    return sum(sizes) < n_nodes and sum(map(n_windows, sizes)) <= windows


def padded_batch(graphs: Sequence[jraph.GraphsTuple], n_nodes: int, windows: int) -> jraph.GraphsTuple:
    """One graph of `n_nodes` nodes. Its globals hold, per way of cutting pages, the node in each seat or -1."""
    batch = jraph.batch_np(graphs)
    counts = np.array([n_windows(size) for size in batch.n_node])
    seats = batch.nodes["seats"] + np.repeat((np.cumsum(counts) - counts) * WINDOW, batch.n_node)[:, None]
    seated = np.full((2, windows * WINDOW), -1, np.int32)
    for way in range(2):
        seated[way, seats[:, way]] = np.arange(len(seats))
    batch = batch._replace(nodes={**batch.nodes, "seats": seats.astype(np.int32)})
    # Every page takes a window, which bounds the number of pages.
    padded = jraph.pad_with_graphs(batch, n_nodes, n_nodes * (len(batch.senders) // len(seats)), windows + 1)
    return padded._replace(globals={"windows": seated.reshape(2, windows, WINDOW)})

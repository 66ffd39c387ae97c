"""Riba's graph of a page (section III-A of the paper), batches of it, and the dense form that the network uses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import jraph
import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry.visibility import visibility_edges
from tabjax.graphs.hops import hop_edges
from tabjax.page import Page, anonymized

SIZE_STEP = 16  # Every padded size is a multiple of this.
_BUCKETS = (80, 112, 144, 192, 256, 352)  # Work grows with the square, so small pages get fine steps.
_LARGE_STEP = 256
_EDGES_PER_NODE = 6  # Each direction of sight gives a planar graph, which has fewer than 3 edges a node.


class DenseGraph(NamedTuple):
    """Words, padded with nodes that have no edges."""

    nodes: Any  # [node, 7]
    powers: Any  # [node, power, node], where A^1 to A^n are not zero.
    edges: Any  # [edge, 2], the pairs to classify.
    targets: Any = None  # For the loss.


class PaddedPages(jraph.GraphsTuple):
    """A padded GraphsTuple like any other, with a short name for what the loss reads."""

    @property
    def targets(self) -> dict[str, Any]:
        return self.nodes["targets"]


def node_features(page: Page) -> Float[np.ndarray, "word 7"]:
    """Left, top, width and height as shares of the page, and the shares of digits, letters and other characters."""
    counts = np.array([[types.count(kind) for kind in "NAS"] for types in map(anonymized, page.texts)]).reshape(-1, 3)
    corners, sizes = page.boxes[:, :2], page.boxes[:, 2:] - page.boxes[:, :2]
    boxes = np.hstack([corners, sizes]) / np.tile([page.width, page.height], 2)
    return np.hstack([boxes, counts / counts.sum(1, keepdims=True).clip(1)]).astype(np.float32)


def short_edges(page: Page) -> Int[np.ndarray, "edge 2"]:
    """Visibility edges, each once, whose line of sight is at most a quarter of the page's height."""
    edges, vertical = visibility_edges(page.boxes)
    gaps = page.boxes[edges[:, 1], :2] - page.boxes[edges[:, 0], 2:]
    return edges[np.where(vertical, gaps[:, 1], gaps[:, 0]) <= page.height / 4]


def riba_graph(page: Page, powers: int) -> jraph.GraphsTuple:
    """The edges are `short_edges`, then the same reversed. Only `dense_graph` reads `powers`, which is the global."""
    first, second = short_edges(page).T.astype(np.int32)
    return jraph.GraphsTuple(
        nodes={"features": node_features(page)},
        edges=None,
        senders=np.concatenate([first, second]),
        receivers=np.concatenate([second, first]),
        globals=np.array([powers], np.int32),
        n_node=np.array([len(page)]),
        n_edge=np.array([2 * len(first)]),
    )


def padded_pages(graphs: Sequence[jraph.GraphsTuple]) -> PaddedPages:
    """In the smallest of a few sizes that has room for jraph's padding node."""
    batch = jraph.batch_np(graphs)
    size = _bucket(int(batch.n_node.sum()) + 1)
    return PaddedPages(*jraph.pad_with_graphs(batch, size, 2 * size * _EDGES_PER_NODE, len(graphs) + 1))


def dense_graph(graph: jraph.GraphsTuple) -> DenseGraph:
    """One page's graph with each edge once. Its powers come from sparse products, which suit a very large page."""
    size, n_powers = _bucket(int(graph.n_node[0])), int(graph.globals[0])
    edges = np.stack([graph.senders, graph.receivers], axis=1)[: graph.n_edge[0] // 2]
    supports = np.zeros((size, n_powers, size), bool)
    for power in range(n_powers):
        rows, columns = hop_edges(edges, size, power + 1).T
        supports[rows, power, columns] = True
    return DenseGraph(padded(graph.nodes["features"], size), supports, padded(edges, size * _EDGES_PER_NODE))


def _bucket(n_nodes: int) -> int:
    return next((size for size in _BUCKETS if size >= n_nodes), -(-n_nodes // _LARGE_STEP) * _LARGE_STEP)


def padded(array: np.ndarray, *sizes: int) -> np.ndarray:
    """The array with its first axes filled up with zeros to `sizes`."""
    result = np.zeros(sizes + array.shape[len(sizes) :], array.dtype)
    result[tuple(map(slice, array.shape))] = array
    return result

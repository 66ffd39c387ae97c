"""Riba's graph of a page (section III-A of the paper), and the dense form in which the network takes it."""

from __future__ import annotations

from typing import Any, NamedTuple

import jraph
import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.geometry.visibility import visibility_edges
from tabjax.graphs.hops import hop_edges
from tabjax.page import Page, anonymized

SIZE_STEP = 16  # Every padded size is a multiple of this.
_BUCKETS = (80, 112, 144, 192, 256, 352)  # Work grows with the square, so small pages get fine steps.
_LARGE_STEP = 256
_EDGES_PER_NODE = 6  # Each direction of sight gives a planar graph, which has fewer than 3 edges a node.


class DenseGraph(NamedTuple):
    """One page, padded with nodes that have no edges."""

    nodes: Float[np.ndarray, "node 7"]
    powers: Bool[np.ndarray, "node power node"]  # Where A^1 to A^n are not zero.
    edges: Int[np.ndarray, "edge 2"]  # The pairs to classify, padded with (0, 0).
    targets: Any = None  # For the loss.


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
    """Each undirected edge appears once. A node's "powers" are its rows of the supports of A^1 to A^powers."""
    edges = short_edges(page)
    supports = np.zeros((len(page), powers, len(page)), bool)
    for power in range(powers):
        rows, columns = hop_edges(edges, len(page), power + 1).T
        supports[rows, power, columns] = True
    nodes = {"features": node_features(page), "powers": supports}
    return jraph.GraphsTuple(nodes, None, edges[:, 1], edges[:, 0], None, np.array([len(page)]), np.array([len(edges)]))


def dense_graph(graph: jraph.GraphsTuple) -> DenseGraph:
    """The graph in the smallest of a few sizes that holds it."""
    n_words = int(graph.n_node[0])
    size = next((size for size in _BUCKETS if size >= n_words), -(-n_words // _LARGE_STEP) * _LARGE_STEP)
    supports = graph.nodes["powers"]
    edges = np.stack([graph.senders, graph.receivers], axis=1).astype(np.int32)
    return DenseGraph(
        padded(graph.nodes["features"], size),
        padded(supports, size, supports.shape[1], size),
        padded(edges, size * _EDGES_PER_NODE),
    )


def padded(array: np.ndarray, *sizes: int) -> np.ndarray:
    """The array with its first axes filled up with zeros to `sizes`."""
    result = np.zeros(sizes + array.shape[len(sizes) :], array.dtype)
    result[tuple(map(slice, array.shape))] = array
    return result

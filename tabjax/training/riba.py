"""Training Riba's network, and running it for the paper's measures."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import jraph
import numpy as np
import optax
from ml_collections import ConfigDict
from scipy import special

from tabjax.decode.regions.grouping import Grouping
from tabjax.errors import InputError
from tabjax.graphs.padding import with_whole_padding
from tabjax.graphs.riba import DenseGraph, dense_graph, padded, padded_pages, riba_graph
from tabjax.metrics.riba import Prediction
from tabjax.models.riba import Logits, Riba
from tabjax.models.weights import Weights
from tabjax.page import UNKNOWN, Page, hull
from tabjax.training.task import Task


def make_task(config: ConfigDict) -> Task:
    """A batch is one page: the cost of dense operators grows with the square of the words that share them."""
    module = _module(config.network.to_dict())
    return Task(
        module, functools.partial(_example, module.powers), lambda graphs: len(graphs) == 1, padded_pages, _loss
    )


def _module(network: dict[str, Any]) -> Riba:
    module = Riba(**network)
    if module.powers < 1 or len(module.widths) < 2 or min(*module.widths, module.adjacency_width) < 1:
        raise InputError("config.network: riba needs 1 or more powers, 2 or more widths, and no width below 1")
    return module.clone(widths=tuple(module.widths))  # JSON gives a list, which jit cannot hash.


def _example(powers: int, page: Page, _rng: np.random.Generator | None) -> jraph.GraphsTuple:
    if page.labels is None or (page.labels.region == UNKNOWN).all():
        raise InputError("config.data: riba learns from pages with labelled regions, such as those of rvlcdip")
    graph, regions = riba_graph(page, powers), page.labels.region
    labelled = regions >= 0
    kinds = np.zeros(len(page), np.int32)
    kinds[labelled] = page.labels.region_kinds[regions[labelled]]
    targets = {"labelled": labelled, "kinds": kinds, "regions": regions.astype(np.int32)}
    return graph._replace(nodes={**graph.nodes, "targets": targets})


def _mean(values: jax.Array, mask: jax.Array) -> jax.Array:
    return jnp.where(mask, values, 0).sum() / jnp.maximum(mask.sum(), 1)


def _loss(logits: Logits, batch: jraph.GraphsTuple) -> tuple[jax.Array, dict[str, jax.Array]]:
    """No padding node is labelled, so neither they nor their edges count."""
    batch = with_whole_padding(batch)
    labelled, kinds, regions = (batch.nodes["targets"][name] for name in ("labelled", "kinds", "regions"))
    loss = _mean(optax.softmax_cross_entropy_with_integer_labels(logits.nodes, kinds), labelled)
    scalars = {"node_accuracy": _mean(logits.nodes.argmax(1) == kinds, labelled)}
    if logits.edges is not None:
        first, second = batch.senders, batch.receivers
        same, counted = regions[first] == regions[second], labelled[first] & labelled[second]
        loss += _mean(optax.sigmoid_binary_cross_entropy(logits.edges, same), counted)
        scalars["edge_accuracy"] = _mean((logits.edges > 0) == same, counted)
    return loss, scalars


def predictor(weights: Weights, grouping: Grouping = Grouping()) -> Callable[[Page], Prediction]:  # noqa: B008
    return functools.partial(_predict, _module(weights.network), jax.device_put(weights.params), grouping)


@functools.partial(jax.jit, static_argnums=0)
def _logits(module: Riba, params: Any, graph: DenseGraph) -> Any:
    return module.apply({"params": params}, graph)


def _predict(module: Riba, params: Any, grouping: Grouping, page: Page) -> Prediction:
    graph = riba_graph(page, module.powers)
    dense = dense_graph(graph)
    logits = jax.device_get(_logits(module, params, dense))
    kinds = special.softmax(logits.nodes[: len(page)], axis=1)
    edges = dense.edges[: graph.n_edge[0] // 2]
    same = special.expit(logits.edges[: len(edges)]) if module.edge_classifier else np.ones(len(edges))
    boxes = [hull(page.boxes[words]) for words in grouping.tables(kinds, edges, same)]

    def same_region(pairs: np.ndarray) -> np.ndarray:
        asked = dense._replace(edges=padded(pairs.astype(np.int32), max(len(pairs), len(dense.edges))))
        return np.asarray(_logits(module, params, asked).edges)[: len(pairs)] > 0

    return Prediction(kinds.argmax(1), same_region if module.edge_classifier else None, np.reshape(boxes, (-1, 4)))

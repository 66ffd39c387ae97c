"""Training Qasim's networks on sampled pairs, and running them on all pairs."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import jraph
import numpy as np
import optax
from jaxtyping import Bool
from ml_collections import ConfigDict

from tabjax.decode.tables.cliques import GRAPHS, sharing
from tabjax.errors import InputError
from tabjax.graphs.padding import with_whole_padding
from tabjax.graphs.qasim import Tables, packed, padded_tables, qasim_graph, sampled_partners
from tabjax.models.qasim import INTERACTIONS, Qasim
from tabjax.models.weights import Weights
from tabjax.page import Page
from tabjax.training.task import Task

_PAIRS_AT_ONCE = 1024
_WORDS_AT_INFERENCE = 256  # Words are padded to a multiple of this, so that few shapes are compiled.


def make_task(config: ConfigDict) -> Task:
    module, n_tables, n_words = _module(config.network.to_dict()), config.batch_tables, config.batch_words
    if min(n_tables, n_words, config.samples) < 1:
        raise InputError("config: qasim needs batch_tables, batch_words and samples of 1 or more")

    def fits(graphs: Sequence[jraph.GraphsTuple]) -> bool:
        return len(graphs) == 1 or (len(graphs) <= n_tables and sum(graph.n_node[0] for graph in graphs) <= n_words)

    example = functools.partial(_example, module.image_size, config.samples)
    return Task(module, example, fits, functools.partial(padded_tables, n_tables=n_tables, n_words=n_words), _loss)


def _module(network: dict[str, Any]) -> Qasim:
    module = Qasim(**network)
    if module.interaction not in INTERACTIONS:
        raise InputError(f"config.network.interaction: {module.interaction!r} is not one of {', '.join(INTERACTIONS)}")
    if module.precision not in ("float32", "bfloat16"):
        raise InputError(f"config.network.precision: {module.precision!r} is not one of float32, bfloat16")
    if len(module.channels) != 3 or min(*module.channels, module.head_width, module.image_size) < 1:
        raise InputError("config.network: qasim needs three numbers of channels, and no size below 1")
    return module.clone(channels=tuple(module.channels))  # JSON gives a list, which jit cannot hash.


def _example(image_size: int, samples: int, page: Page, rng: np.random.Generator | None) -> jraph.GraphsTuple:
    if page.image is None or page.labels is None or (page.labels.cell < 0).any():
        raise InputError("config.data: qasim learns from pictures of tables with every word in a cell: try ties:images")
    rng = rng or np.random.default_rng(0)
    graph, words = qasim_graph(page, image_size), np.arange(len(page))[:, None, None]
    truth = sharing(page.labels.table, page.labels.cell)
    partners = np.stack([sampled_partners(adjacency, samples, rng) for adjacency in truth], 1)
    adjacent = np.take_along_axis(truth.swapaxes(0, 1), partners, axis=2)
    return graph._replace(nodes={**graph.nodes, "partners": (partners - words).astype(np.int32), "adjacent": adjacent})


def _loss(logits: jax.Array, batch: jraph.GraphsTuple) -> tuple[jax.Array, dict[str, jax.Array]]:
    real = jraph.get_node_padding_mask(with_whole_padding(batch))
    shares = real / jnp.maximum(real.sum(), 1)
    truth = batch.nodes["adjacent"].astype(jnp.int32)
    losses = shares @ optax.softmax_cross_entropy_with_integer_labels(logits, truth).mean(2)
    accuracies = shares @ (logits.argmax(3) == truth).mean(2)
    return losses.sum(), {f"{name}_accuracy": accuracies[index] for index, name in enumerate(GRAPHS)}


def predictor(weights: Weights) -> Callable[[Page], Bool[np.ndarray, "3 word word"]]:
    """From a page with an image to which of its words share a cell, a row and a column."""
    return functools.partial(_predict, _module(weights.network), jax.device_put(weights.params))


@functools.partial(jax.jit, static_argnums=0)
def _represent(module: Qasim, params: Any, tables: Tables) -> Any:
    return module.apply({"params": params}, tables, method=Qasim.represent)


@functools.partial(jax.jit, static_argnums=0)
def _odds(module: Qasim, params: Any, words: jax.Array, firsts: jax.Array, seconds: jax.Array) -> jax.Array:
    logits: Any = module.apply({"params": params}, words, firsts, jnp.tile(seconds, (3, 1)), method=Qasim.classify)
    return logits[..., 1] - logits[..., 0]


def _predict(module: Qasim, params: Any, page: Page) -> Bool[np.ndarray, "3 word word"]:
    """Cliques need symmetric matrices, so a pair's two orders vote together."""
    if page.image is None:
        raise InputError(f"page {page.number}: a qasim model needs the page's image; read it with images=True")
    n = len(page)
    words = _represent(module, params, packed([qasim_graph(page, module.image_size)], 1, _WORDS_AT_INFERENCE))
    odds = np.empty((3, n * n), np.float32)
    for start in range(0, n * n, _PAIRS_AT_ONCE):
        firsts, seconds = np.divmod(np.arange(start, start + _PAIRS_AT_ONCE) % (n * n), n)
        chunk = np.asarray(_odds(module, params, words, firsts, seconds))
        odds[:, start : start + _PAIRS_AT_ONCE] = chunk[:, : n * n - start]
    square = odds.reshape(3, n, n)
    return (square + square.swapaxes(1, 2) > 0) | np.eye(n, dtype=bool)

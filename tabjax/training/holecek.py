"""Training Holeček's network, and running it for the paper's measures."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import jraph
import numpy as np
import optax
from jaxtyping import Float
from ml_collections import ConfigDict
from scipy import special

from tabjax.errors import InputError
from tabjax.graphs.holecek import fits, holecek_graph, padded_batch
from tabjax.graphs.padding import with_whole_padding
from tabjax.metrics.holecek import class_labels
from tabjax.models.holecek import CLASS_GROUPS, Holecek
from tabjax.models.weights import Weights
from tabjax.page import UNKNOWN, Labels, Page
from tabjax.training.task import Task

_LOSSES = {"cross_entropy": optax.sigmoid_binary_cross_entropy, "focal": optax.sigmoid_focal_loss}


def make_task(config: ConfigDict) -> Task:
    module = _module(config.network.to_dict())
    if config.loss not in _LOSSES:
        raise InputError(f"config.loss: {config.loss!r} is not one of {', '.join(_LOSSES)}")
    weights = np.array([[config.positive_weights[group] for group in CLASS_GROUPS]], np.float32)
    if config.batch_pages < 1 or not 0 <= config.jitter < 1 or weights.min() <= 0:
        raise InputError(
            "config: holecek needs batch_pages of 1 or more, jitter in [0, 1) and positive_weights above 0"
        )
    return Task(
        module,
        functools.partial(_example, module, config.jitter),
        functools.partial(fits, config.batch_pages),
        functools.partial(padded_batch, config.batch_pages),
        functools.partial(_loss, _LOSSES[config.loss], weights),
    )


def _module(network: dict[str, Any]) -> Holecek:
    module = Holecek(**network)
    for key, valid, wanted in (
        ("neighbours", module.neighbours >= 0, "0 or more"),
        ("text_features", module.text_features in ("all", "basic", "none"), "all, basic or none"),
        ("outputs", set(module.outputs.split(",")) <= set(CLASS_GROUPS), "some of body,header,fields"),
        ("width", module.width > 0 and module.width % 8 == 0, "a multiple of the 8 heads"),
        ("dropout", 0 <= module.dropout < 1, "from 0 to below 1"),
        ("precision", module.precision in ("float32", "bfloat16"), "float32 or bfloat16"),
    ):
        if not valid:
            raise InputError(f"config.network.{key}: must be {wanted}, not {network[key]!r}")
    return module


def _example(module: Holecek, jitter: float, page: Page, rng: np.random.Generator | None) -> jraph.GraphsTuple:
    graph = holecek_graph(page, module.neighbours, module.reads_picture)
    labels = class_labels(page.labels or Labels.unknown(len(page)))[graph.nodes["word"]]
    nodes = {**graph.nodes, "targets": np.where(module.trained[None], labels, UNKNOWN)}
    if rng:  # Words share the factor of an axis, so that rows and columns stay aligned.
        nodes["boxes"] *= np.tile(1 + rng.uniform(-jitter, jitter, (1, 2)), 2)
        nodes["text"] *= 1 + jitter * (2 * rng.random(nodes["text"].shape, np.float32) - 1)
    return graph._replace(nodes=nodes)


def _loss(
    loss_of: Callable, positive_weights: np.ndarray, logits: jax.Array, batch: jraph.GraphsTuple
) -> tuple[jax.Array, dict[str, jax.Array]]:
    """Summed over the classes and averaged over the words."""
    targets, real = batch.nodes["targets"], jraph.get_node_padding_mask(with_whole_padding(batch))
    true, known = targets == 1, (targets != UNKNOWN) & real[:, None]
    losses = loss_of(logits, true.astype(logits.dtype)) * jnp.where(true, positive_weights, known)
    by_class = losses.sum(0) / jnp.maximum(known.any(1).sum(), 1)
    return by_class.sum(), {"body_loss": by_class[0], "header_loss": by_class[1], "fields_loss": by_class[2:].sum()}


def predictor(weights: Weights) -> Callable[[Page], Float[np.ndarray, "word output"]]:
    """From a page to its words' probabilities of each class; NaN for classes that were not trained."""
    return functools.partial(_predict, _module(weights.network), jax.device_put(weights.params))


@functools.partial(jax.jit, static_argnums=0)
def _logits(module: Holecek, params: Any, batch: jraph.GraphsTuple) -> Any:
    return module.apply({"params": params}, batch)


def _predict(module: Holecek, params: Any, page: Page) -> Float[np.ndarray, "word output"]:
    probabilities = np.empty((len(page), len(CLASS_GROUPS)), np.float32)
    if len(page):
        graph = holecek_graph(page, module.neighbours, module.reads_picture)
        logits = np.asarray(_logits(module, params, padded_batch(1, [graph])))
        probabilities[graph.nodes["word"]] = special.expit(logits[: len(page)])
    return np.where(module.trained[None], probabilities, np.nan)

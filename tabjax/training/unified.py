"""Examples and losses for the `unified` network."""

from __future__ import annotations

import functools
from collections.abc import Mapping

import jax
import jax.numpy as jnp
import jraph
import numpy as np
import optax
from ml_collections import ConfigDict

from tabjax.geometry.neighbours import N_SLOTS
from tabjax.geometry.upright import upright_views
from tabjax.graphs import batching
from tabjax.graphs.text import SHAPE_TOKENS, VOCABULARY
from tabjax.graphs.unified import VERSION, page_graph
from tabjax.graphs.unified_1 import WINDOW
from tabjax.inference.scores import RELATIONS
from tabjax.models.unified import Unified
from tabjax.page import FIELD_NAMES, Page
from tabjax.training.task import Task
from tabjax.training.unified_augment import augmented, cropped
from tabjax.training.unified_targets import pair_targets, sampled_partners, word_targets

_MOST_WORDS = 5 * WINDOW - 1
# One word a page holds each of these, and a wrong one makes the whole invoice wrong.
_KEY_FIELDS = ("invoice_id", "date_issue", "date_due", "amount_total", "amount_total_base", "amount_total_tax")
_FIELD_WEIGHTS = np.array([4.0 if name in _KEY_FIELDS else 0.5 if "address" in name else 1.5 for name in FIELD_NAMES])
_WEIGHTS = {
    "table": 1.5,
    "kinds": 12.0,  # A page counts as this many words.
    "header": 0.4,
    "line_items": 0.5,
    "spans": 1.0,
    "fields": 1.5,
    "item_roles": 1.5,
    "regions": 0.5,
    "region_reach": 0.1,
    "same_table": 1.0,
    "same_cell": 3.0,
    "same_row": 3.0,
    "same_column": 3.0,
    "same_item": 2.0,
    "same_region": 0.5,
}


def make_task(config: ConfigDict) -> Task:
    size = {"n_nodes": config.batch_words, "windows": config.batch_words * 11 // 8 // WINDOW}
    module = Unified(**config.network)
    return Task(
        module=module,
        example=functools.partial(example, most_words=min(_MOST_WORDS, config.batch_words - 1), version=module.version),
        fits=functools.partial(batching.fits, **size),
        batch=functools.partial(batching.padded_batch, **size),
        loss=functools.partial(loss, weights={**_WEIGHTS, **config.get("loss_weights", {})}),
    )


def example(page: Page, rng: np.random.Generator | None, most_words: int, version: int = VERSION) -> jraph.GraphsTuple:
    page = upright_views(page)[0].page
    # Scanned pages are few, and their words would tell which one it is.
    forgetting = (0.02, 0.08, 0.25) if page.font_sizes is not None else (0.05, 0.25, 0.5)
    if rng is not None:
        changed = augmented(cropped(page, most_words, rng), rng)
        page = changed if len(changed) else page
    page = cropped(page, most_words, rng)
    assert page.labels is not None
    graph = page_graph(page, version)
    nodes = graph.nodes
    if rng is not None:
        # Forgetting words teaches the network to read them from their context.
        nodes["tokens"][rng.random(len(page)) < rng.choice(forgetting), SHAPE_TOKENS:] = 0
        nodes["tokens"][:, SHAPE_TOKENS:] *= rng.random(nodes["tokens"][:, SHAPE_TOKENS:].shape) > 0.08
        if version > 1:
            _blur_meanings(nodes, rng)
    partners = sampled_partners(
        page, graph.senders.reshape(len(page), -1)[:, :N_SLOTS], rng or np.random.default_rng(0)
    )
    targets = {**word_targets(page), "relations": pair_targets(page.labels, partners)}
    offsets = (partners - np.arange(len(page))[:, None]).astype(np.int32)
    return graph._replace(nodes={**nodes, "partners": offsets, "targets": targets})


def _blur_meanings(nodes: dict[str, np.ndarray], rng: np.random.Generator) -> None:
    """In a language that was not taught, the letters say nothing, and the meanings are only near the known ones."""
    meanings = nodes["meanings"]
    untaught = rng.random() < 0.25
    if untaught:
        strange = rng.random(len(meanings)) < 0.85
        letters = nodes["tokens"][strange, SHAPE_TOKENS:]
        nodes["tokens"][strange, SHAPE_TOKENS:] = (letters > 0) * rng.integers(1, VOCABULARY, letters.shape)
    noise = rng.standard_normal(meanings.shape, np.float32) * (0.4 if untaught else 0.2)
    meanings += noise * meanings.any(1, keepdims=True)
    meanings[rng.random(len(meanings)) < 0.08] = 0


def loss(
    outputs: dict[str, jax.Array], batch: jraph.GraphsTuple, weights: Mapping[str, float] = _WEIGHTS
) -> tuple[jax.Array, dict[str, jax.Array]]:
    """Sums are divided by the batch's size, not by the labels in it: a word counts the same in any company."""
    targets = batch.nodes["targets"]
    sums = {name: _binary(outputs[name][:, 0], targets[name]).sum() for name in ("table", "header", "line_items")}
    sums["spans"] = _binary(outputs["spans"], targets["spans"]).sum()
    sums["fields"] = (_binary(outputs["fields"], targets["fields"]) * _FIELD_WEIGHTS[None]).sum()
    for name in ("item_roles", "regions"):
        truth = jax.nn.one_hot(targets[name] - 1, outputs[name].shape[1])
        sums[name] = optax.softmax_cross_entropy(outputs[name], truth).sum()
    if "kinds" in outputs:
        allowed = jax.nn.logsumexp(jax.nn.log_softmax(outputs["kinds"]) - 1e4 * targets["ruled_out"], 1)
        sums["kinds"] = -(allowed * targets["page_share"]).sum()
    reach = optax.huber_loss(outputs["region_reach"], targets["region_reach"], delta=0.25) * 4
    sums["region_reach"] = (reach * (targets["regions"] > 0)[:, None]).sum()
    pairs = _binary(outputs["relations"], targets["relations"]).reshape(-1, len(RELATIONS))
    per_relation = jnp.ones(len(pairs)) @ pairs / targets["relations"].shape[1]
    sums.update({f"same_{name}": per_relation[i] for i, name in enumerate(RELATIONS)})
    means = {name: total / len(targets["table"]) for name, total in sums.items()}
    return jnp.stack([weights[name] * mean for name, mean in means.items()]).sum(), means


def _binary(logits: jax.Array, targets: jax.Array) -> jax.Array:
    return optax.sigmoid_binary_cross_entropy(logits, (targets == 2).astype(logits.dtype)) * (targets > 0)

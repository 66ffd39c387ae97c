"""Examples and losses for the region network."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import jax
import jax.numpy as jnp
import jraph
import numpy as np
import optax
from jaxtyping import Int
from ml_collections import ConfigDict

from tabjax.geometry.boxes import OUTWARD, text_height
from tabjax.geometry.upright import upright_views
from tabjax.graphs.runs import edgeless, padded_pages, run_graph, word_runs
from tabjax.graphs.unified_1 import page_graph
from tabjax.models.regions import EXCLUDED, Regions, by_page
from tabjax.page import NONE, REGION_KINDS, Page
from tabjax.training.task import Task
from tabjax.training.unified_augment import augmented, cropped
from tabjax.training.unified_layouts import has_hulls

_DRAWN, _MODEL_LABELLED, _GENERATED = 0.0, 1.0, -1.0
_PAGE_SIZE = 64  # Runs, with the padding. A fuller page gives a random sample of its runs.
_MOST_WORDS = 600
_UNCHANGED_SHARE, _TOKEN_LOSS, _FEATURE_LOSS, _SMOOTHING = 0.15, 0.3, 0.1, 0.05
_LEVEL = np.array([1, 0.5, 1, 0.5])  # Runs that reach this near to the furthest one bound the region as well.
_LETTER_PAPER = 11 / 8.5
_WEIGHTS = {"kinds": 1.0, "bounds": 0.8, "margins": 0.15}


def make_task(config: ConfigDict) -> Task:
    def batch(graphs: Sequence[jraph.GraphsTuple]) -> jraph.GraphsTuple:
        blank = edgeless({name: array[:0] for name, array in graphs[0].nodes.items()})
        return padded_pages([*graphs, *[blank] * (config.batch_pages - len(graphs))], _PAGE_SIZE)

    return Task(
        module=Regions(**config.network),
        example=example,
        fits=lambda graphs: len(graphs) <= config.batch_pages,
        batch=batch,
        loss=loss,
    )


def example(page: Page, rng: np.random.Generator | None) -> jraph.GraphsTuple:
    page = cropped(upright_views(page)[0].page, _MOST_WORDS, rng)
    source = _GENERATED if page.font_sizes is not None else _MODEL_LABELLED if has_hulls(page) else _DRAWN
    if source == _MODEL_LABELLED:  # These pages end where their words do.
        width = page.width + max(float(page.boxes[:, 0].min()), 0) / 2
        page = page.replace(width=width, height=max(page.height, _LETTER_PAPER * width))
    if rng is not None and (source == _GENERATED or rng.random() > _UNCHANGED_SHARE):
        page = changed if len(changed := augmented(page, rng)) else page
    words = page_graph(page)
    runs = word_runs(words)
    nodes = run_graph(page, words, runs).nodes
    n_runs = len(nodes["boxes"])
    nodes |= targets(page, runs, nodes["boxes"]) | {"source": np.full(n_runs, source, np.float32)}
    if rng is not None:
        nodes["tokens"] *= (rng.random(nodes["tokens"].shape) > _TOKEN_LOSS) & (
            rng.random((n_runs, 1)) > _TOKEN_LOSS / 2
        )
        nodes["features"] *= (rng.random(nodes["features"].shape) > _FEATURE_LOSS) / np.float32(1 - _FEATURE_LOSS)
    kept = np.sort((rng or np.random.default_rng(0)).permutation(n_runs)[: _PAGE_SIZE - 1])
    return edgeless({name: array[kept] for name, array in nodes.items()})


def targets(page: Page, runs: Int[np.ndarray, " word"], boxes: np.ndarray) -> dict[str, np.ndarray]:
    """A run is in the region of most of its words. Regions and kinds count from 1, so that 0 is "not labelled"."""
    labels = page.labels
    assert labels is not None
    votes = np.zeros((len(boxes), len(labels.region_kinds) + 1))
    np.add.at(votes, (runs, np.maximum(labels.region, NONE) + 1), 1)
    regions, reach = votes.argmax(1), boxes * OUTWARD
    furthest = np.where((regions[:, None] == regions)[..., None], reach[None], -np.inf).max(1)
    drawn = np.vstack([np.zeros((1, 4)), labels.region_boxes])[regions] / text_height(page.boxes)
    return {
        "region": regions.astype(np.int32),
        "kind": np.append(0, labels.region_kinds + 1)[regions].astype(np.int32),
        "is_bound": (reach > furthest - _LEVEL) & (regions > 0)[:, None],
        "margins": (drawn * OUTWARD - reach).astype(np.float32),
    }


def loss(outputs: dict[str, jax.Array], batch: jraph.GraphsTuple) -> tuple[jax.Array, dict[str, jax.Array]]:
    """Each member is judged alone: trained on their average, they would not learn to differ."""
    means = jax.tree.map(jnp.mean, jax.vmap(functools.partial(_losses, by_page(batch)))(outputs))
    return jnp.stack([_WEIGHTS[name] * mean for name, mean in means.items()]).sum(), means


def _losses(nodes: dict[str, jax.Array], outputs: dict[str, jax.Array]) -> dict[str, jax.Array]:
    labelled = nodes["kind"] > 0
    sizes = nodes["n_words"] ** 0.5 * labelled
    truth = optax.smooth_labels(jax.nn.one_hot(nodes["kind"] - 1, len(REGION_KINDS)), _SMOOTHING)
    kinds = (optax.softmax_cross_entropy(outputs["kinds"], truth) * sizes).sum() / jnp.maximum(sizes.sum(), 1)

    # Tables are what the boxes are wanted for; the other regions help to learn them.
    emphasis = jnp.where(nodes["kind"] == REGION_KINDS.index("table") + 1, 1.8, 0.7) * labelled
    together = (nodes["region"][:, :, None] == nodes["region"][:, None])[:, None]
    right = together & nodes["is_bound"].mT[:, :, None] & (outputs["bounds"] > EXCLUDED / 2)
    surprise = -jnp.log((jnp.exp(outputs["bounds"]) * right).sum(-1) + 1e-4) * right.any(-1)
    bounds = (surprise.mean(1) * emphasis).sum() / jnp.maximum(labelled.sum(), 1)

    errors = (nodes["margins"][..., None] - outputs["margin_means"]) / outputs["margin_scales"]
    densities = jax.scipy.stats.logistic.logpdf(errors) - jnp.log(outputs["margin_scales"])
    surprise = -jax.nn.logsumexp(outputs["margin_weights"] + densities, -1) * nodes["is_bound"]
    margins = (surprise.mean(-1) * emphasis * (nodes["source"] == _DRAWN)).sum(1).mean() / 10  # Regions a page.
    return {"kinds": kinds, "bounds": bounds, "margins": margins}

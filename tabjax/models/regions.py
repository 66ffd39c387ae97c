"""The region network: small attention networks over runs of words, whose answers are averaged.

A run says what kind of region it is in, and points at the run that bounds this region on each side. That run says
how far beyond it the side is drawn. People draw these boxes in different ways, so both answers are distributions.
"""

from __future__ import annotations

import functools

import flax.linen as nn
import jax
import jax.numpy as jnp
import jraph
from jaxtyping import Array, Float

from tabjax.geometry.boxes import OUTWARD
from tabjax.graphs.runs import N_LANDMARKS
from tabjax.models.constants import EXCLUDED, REGION_HEAD_SIZE, REGION_HEADS
from tabjax.models.geometry import run_geometry
from tabjax.models.layers import FeedForward, Linear, kept_updates, normalised, rows
from tabjax.page import REGION_KINDS

_EDGE_SIZE, _TOKEN_SIZE = 16, 32
_VOCABULARY = 2**12
_SKIP_RATE = 0.15


class Regions(nn.Module):
    members: int = 4
    width: int = 96
    layers: int = 4
    precision: str = "float32"

    @nn.compact
    def __call__(self, graph: jraph.GraphsTuple) -> dict[str, jax.Array]:
        """For a batch from `padded_pages`. Every output begins with the axes [member, page]."""
        nodes = by_page(graph)
        geometry, leanings = run_geometry(nodes["boxes"], nodes["walls"], nodes["room"])
        member = functools.partial(_Member, self.width, self.layers, self.precision)
        outputs = [member(name=f"member_{i}")(nodes, geometry, leanings) for i in range(self.members)]
        return jax.tree.map(lambda *arrays: jnp.stack(arrays), *outputs)


def by_page(graph: jraph.GraphsTuple) -> dict[str, jax.Array]:
    n_pages = len(graph.n_node) // 2
    return {name: array.reshape(n_pages, -1, *array.shape[1:]) for name, array in graph.nodes.items()}


class _Member(nn.Module):
    width: int
    layers: int
    precision: str

    @nn.compact
    def __call__(
        self,
        nodes: dict[str, jax.Array],
        geometry: Float[Array, "page run other feature"],
        leanings: Float[Array, "head page run other"],
    ) -> dict[str, jax.Array]:
        linear = functools.partial(Linear, precision=self.precision)
        embedding = self.param("embedding", nn.initializers.normal(0.02), (_VOCABULARY, _TOKEN_SIZE))
        present = nodes["tokens"][..., None] > 0
        text = (rows(embedding, nodes["tokens"] % _VOCABULARY) * present).sum(2) / jnp.sqrt(1 + present.sum(2) / 8)
        # Each source of labels has its habits. 0 asks for those of the people who drew rvlcdip's regions.
        source = nodes.get("source", jnp.zeros_like(nodes["n_words"]))[..., None]
        states = linear(self.width, biased=True)(jnp.concatenate([nodes["features"], text, source], -1))

        edges = jnp.concatenate([nn.relu(Linear(_EDGE_SIZE, biased=True)(geometry)), geometry], -1)
        learnt = 3 * jnp.moveaxis(Linear((self.layers + 1) * REGION_HEADS)(edges), -1, 0)
        padding = jnp.where(nodes["n_words"] > 0, 0, EXCLUDED)[None, :, None]
        *biases, bound_bias = jnp.split(learnt + padding, self.layers + 1)
        kept = kept_updates(self, (self.layers, 2, *states.shape[:2], 1), _SKIP_RATE)
        for bias, (keeps_attention, keeps_feed) in zip(biases, kept, strict=True):
            queries, keys, values = _in_heads(linear(3 * REGION_HEADS * REGION_HEAD_SIZE)(normalised(states)))
            mixed = nn.softmax(_similarities(queries, keys) + bias + leanings) @ values
            mixed = jnp.moveaxis(mixed, 0, 2).reshape(*states.shape[:2], -1)
            states += linear(self.width, zero_start=True)(mixed) * keeps_attention
            states += FeedForward(2 * self.width, self.precision)(normalised(states)) * keeps_feed
        states = normalised(states)

        reach = jnp.moveaxis(nodes["boxes"] * OUTWARD[None, None], -1, 0)
        further_out = reach[:, :, None] >= reach[..., None] - 1.01  # A bound may fall short by a text height.
        bounds = _similarities(*_in_heads(linear(2 * REGION_HEADS * REGION_HEAD_SIZE)(states))) + bound_bias
        margins = Linear(4 * N_LANDMARKS * 4, zero_start=True, biased=True, name="margin_head")(states)
        return {
            "kinds": Linear(len(REGION_KINDS), zero_start=True, biased=True, name="kind_head")(states),
            "bounds": nn.log_softmax(jnp.where(further_out, bounds, EXCLUDED)).swapaxes(0, 1),
            **_margins(margins.reshape(*nodes["landmarks"].shape, 4), nodes["landmarks"]),
        }


def _in_heads(states: Float[Array, "page run width"]) -> Float[Array, "part head page run size"]:
    return states.reshape(*states.shape[:2], -1, REGION_HEADS, REGION_HEAD_SIZE).transpose(2, 3, 0, 1, 4)


def _similarities(queries: jax.Array, keys: jax.Array) -> Float[Array, "head page run other"]:
    return queries @ keys.mT * REGION_HEAD_SIZE**-0.5


def _margins(logits: jax.Array, landmarks: Float[Array, "page run side landmark"]) -> dict[str, jax.Array]:
    """A mixture of logistic distributions, each some share of the way to its landmark."""
    weight, share, offset, spread = jnp.moveaxis(logits, -1, 0)
    return {
        "margin_weights": nn.log_softmax(weight),
        "margin_means": landmarks * nn.sigmoid(share + 1) + offset + 0.5,
        "margin_scales": jnp.exp(jnp.clip(spread, -2, 3)) * (0.6 + 0.15 * landmarks),
    }

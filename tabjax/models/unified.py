"""The released network: learned adjacency over powers of A (Riba), attention (Holeček), pair heads (Qasim)."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import flax.linen as nn
import jax
import jax.numpy as jnp
import jraph
import numpy as np
from jaxtyping import Array, Float

from tabjax.errors import InputError
from tabjax.geometry.neighbours import N_SLOTS
from tabjax.graphs.text import VOCABULARY
from tabjax.graphs.unified import NEAR_SLOTS, POWER_SLOTS
from tabjax.models.constants import FIELD_LOG_ODDS, LAYERS, POWERS, WORD_HEADS
from tabjax.models.geometry import attention_bias, pair_geometry
from tabjax.models.layers import FeedForward, Linear, Messages, WindowAttention, kept_updates, normalised, rows
from tabjax.page import DOCUMENT_KINDS, RELATIONS

# More letters for `layers`. Each module gets the batch with the words' states as its nodes, and returns their update.
GRAPH_LAYERS: dict[str, Callable[[], nn.Module]] = {}
_SKIP_RATE = 0.06


class Unified(nn.Module):
    width: int = 128
    # One letter a layer: m passes messages, b and c attend within bands and columns of the page, f feeds forward.
    layers: str = LAYERS
    message_size: int = 32
    hidden: int = 256
    head_size: int = 16
    token_size: int = 48
    pair_size: int = 64
    precision: str = "float32"
    version: int = 1  # The weights format. Stored settings that name none are of format 1, which ignores the rest.
    powers: str = POWERS  # Besides A, the message layers take turns over these powers of it.
    learned_adjacency: bool = True

    def setup(self) -> None:
        self.encoder = _Encoder(
            self.width,
            self.layers,
            self.message_size,
            self.hidden,
            self.head_size,
            self.token_size,
            self.precision,
            self.version,
            self.powers,
            self.learned_adjacency,
        )
        self.kind_head = Linear(len(DOCUMENT_KINDS) + 1, self.precision, zero_start=True, biased=True)
        self.word_head = Linear(sum(WORD_HEADS.values()), self.precision, zero_start=True, biased=True)
        self.pair_input = Linear(2 * self.pair_size, self.precision, biased=True)
        self.pair_geometry = Linear(self.pair_size, self.precision)
        self.pair_hidden = Linear(self.pair_size, self.precision)
        self.pair_head = Linear(len(RELATIONS), self.precision, zero_start=True)

    def __call__(self, graph: jraph.GraphsTuple) -> dict[str, jax.Array]:
        """Logits per word, and per pair if the nodes name `partners` (as offsets from themselves)."""
        states = self.encoder(graph)
        logits, outputs, start = self.word_head(states), {}, 0
        for name, size in WORD_HEADS.items():
            outputs[name] = logits[:, start : start + size]
            start += size
        if self.version > 1:
            outputs["fields"] += FIELD_LOG_ODDS
            outputs["kinds"] = _pooled(self.kind_head(states), graph)
        outputs["as_first"], outputs["as_second"] = jnp.split(self.pair_input(states), 2, axis=1)
        if "partners" in graph.nodes:
            partners = graph.nodes["partners"] + jnp.arange(len(states))[:, None]
            layout = graph.nodes["layout"]
            outputs["relations"] = self.relate(
                outputs["as_first"][:, None] + rows(outputs["as_second"], partners),
                jnp.broadcast_to(layout[:, None], (*partners.shape, layout.shape[1])),
                rows(layout, partners),
            )
        return outputs

    def relate(
        self, pairs: Float[Array, "... pair"], first: Float[Array, "... layout"], second: Float[Array, "... layout"]
    ) -> Float[Array, "... relation"]:
        """Logits from `as_first` of one word plus `as_second` of the other, and their layouts."""
        hidden = nn.relu(pairs + self.pair_geometry(pair_geometry(first, second)))
        return self.pair_head(nn.relu(self.pair_hidden(hidden)))


class _Encoder(nn.Module):
    width: int
    layers: str
    message_size: int
    hidden: int
    head_size: int
    token_size: int
    precision: str
    version: int
    powers: str
    learned_adjacency: bool

    @nn.compact
    def __call__(self, graph: jraph.GraphsTuple) -> Float[Array, "word width"]:
        nodes, layout = graph.nodes, graph.nodes["layout"]
        neighbours = graph.senders.reshape(len(layout), -1)

        def edges_of(slots: Sequence[int]) -> tuple[jax.Array, jax.Array, jax.Array]:
            """Senders, geometry and edge states. An empty slot's large negative state silences its message."""
            senders = neighbours[:, np.array(slots)]
            present = (senders != graph.receivers.reshape(len(layout), -1)[:, :1])[..., None]
            geometry = pair_geometry(jnp.repeat(layout[:, None], len(slots), 1), rows(layout, senders)) * present
            return senders, geometry, jnp.where(present, Linear(self.message_size, self.precision)(geometry), -1e4)

        senders, geometry, edges = edges_of(range(N_SLOTS) if self.version == 1 else NEAR_SLOTS)
        farther = [edges_of(POWER_SLOTS[int(power)]) for power in self.powers * (self.version > 1)]
        turns = itertools.cycle(
            [(jnp.hstack([senders, far]), jnp.hstack([edges, far_edges])) for far, _, far_edges in farther]
            or [(senders, edges)]
        )

        embedding = self.param("embedding", nn.initializers.normal(0.05), (VOCABULARY, self.token_size))
        embedding *= jnp.arange(VOCABULARY)[:, None] > 0  # Token 0 is none.
        text = rows(embedding, nodes["tokens"]).sum(1)
        meanings = [nodes["meanings"] / 2] if self.version > 1 else []
        states = Linear(self.width, self.precision)(jnp.concatenate([nodes["features"], text, *meanings], 1))
        states += Linear(self.width, self.precision, biased=True)(geometry.reshape(len(states), -1))

        windows = graph.globals["windows"]
        biases = [
            jnp.where(seated[:, None, None] >= 0, attention_bias(rows(layout, jnp.maximum(seated, 0)), way == 1), -1e4)
            for way, seated in enumerate(windows)
        ]
        updates_kept = kept_updates(self, (len(self.layers), len(states), 1), _SKIP_RATE)
        for letter, kept in zip(self.layers, updates_kept, strict=True):
            inputs = normalised(states)
            if letter == "m":
                update = Messages(self.precision, self.version > 1 and self.learned_adjacency)(inputs, *next(turns))
            elif letter == "f":
                update = FeedForward(self.hidden, self.precision)(inputs)
            elif letter in "bc":
                way = "bc".index(letter)
                attention = WindowAttention(self.head_size, self.precision)
                update = attention(inputs, windows[way], nodes["seats"][:, way], biases[way])
                update += Linear(self.width, zero_start=True)(_page_means(inputs, graph))[_page_ids(graph, len(states))]
            elif letter in GRAPH_LAYERS:
                update = GRAPH_LAYERS[letter]()(graph._replace(nodes=inputs))
            else:
                raise InputError(f"network.layers: {letter!r} is not one of {', '.join([*'mbcf', *GRAPH_LAYERS])}")
            states += update * kept
        return normalised(states)


def _page_ids(graph: jraph.GraphsTuple, n_nodes: int) -> jax.Array:
    return (jnp.arange(n_nodes)[:, None] >= jnp.cumsum(graph.n_node)[None]).sum(1)


def _page_means(states: Float[Array, "word width"], graph: jraph.GraphsTuple) -> Float[Array, "page width"]:
    members = _page_ids(graph, len(states))[None] == jnp.arange(len(graph.n_node))[:, None]
    return members.astype(states.dtype) @ states / jnp.maximum(graph.n_node, 1)[:, None]


def _pooled(votes: Float[Array, "word vote"], graph: jraph.GraphsTuple) -> Float[Array, "word kind"]:
    """For each word, its page's mean of the votes, weighted by their last column: a title outweighs the rest."""
    weights = jnp.exp(8 * jnp.tanh(votes[:, -1:] / 8))
    means = _page_means(jnp.hstack([votes[:, :-1] * weights, weights]), graph)[_page_ids(graph, len(votes))]
    return means[:, :-1] / means[:, -1:]

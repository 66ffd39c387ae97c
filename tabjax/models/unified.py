"""The released network: messages between neighbours (Riba), attention (Holeček), pair heads (Qasim)."""

from __future__ import annotations

import flax.linen as nn
import jax
import jax.numpy as jnp
import jraph
from jaxtyping import Array, Float

from tabjax.geometry.neighbours import N_SLOTS
from tabjax.graphs.text import VOCABULARY
from tabjax.inference.scores import RELATIONS
from tabjax.models.geometry import attention_bias, pair_geometry
from tabjax.models.layers import FeedForward, Linear, Messages, WindowAttention, kept_updates, normalised, rows
from tabjax.page import FIELD_NAMES, ITEM_ROLES, REGION_KINDS

WORD_HEADS = {
    "table": 1,
    "header": 1,
    "line_items": 1,
    "spans": 2,
    "fields": len(FIELD_NAMES),
    "item_roles": len(ITEM_ROLES) + 1,
    "regions": len(REGION_KINDS),
    "region_reach": 4,  # asinh of the distance, in text heights, from each side of the word to its region's.
}
_SKIP_RATE = 0.06


class Unified(nn.Module):
    width: int = 128
    # One letter a layer: m passes messages, b and c attend within bands and columns of the page, f feeds forward.
    layers: str = "mfmbfmcfmfmbfmf"
    message_size: int = 32
    hidden: int = 256
    head_size: int = 16
    token_size: int = 48
    pair_size: int = 64
    precision: str = "float32"

    def setup(self) -> None:
        self.encoder = _Encoder(
            self.width,
            self.layers,
            self.message_size,
            self.hidden,
            self.head_size,
            self.token_size,
            self.precision,
        )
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

    @nn.compact
    def __call__(self, graph: jraph.GraphsTuple) -> Float[Array, "word width"]:
        nodes, layout = graph.nodes, graph.nodes["layout"]
        neighbours = graph.senders.reshape(-1, N_SLOTS)
        present = (neighbours != graph.receivers.reshape(-1, N_SLOTS))[..., None]
        geometry = pair_geometry(jnp.repeat(layout[:, None], N_SLOTS, 1), rows(layout, neighbours)) * present
        # An empty slot's large negative edge silences its message.
        edges = jnp.where(present, Linear(self.message_size, self.precision)(geometry), -1e4)

        embedding = self.param("embedding", nn.initializers.normal(0.05), (VOCABULARY, self.token_size))
        text = (rows(embedding, nodes["tokens"]) * (nodes["tokens"] > 0)[..., None]).sum(1)
        states = Linear(self.width, self.precision)(jnp.concatenate([nodes["features"], text], 1))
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
                update = Messages(self.precision)(inputs, neighbours, edges)
            elif letter == "f":
                update = FeedForward(self.hidden, self.precision)(inputs)
            else:
                way = "bc".index(letter)
                attention = WindowAttention(self.head_size, self.precision)
                update = attention(inputs, windows[way], nodes["seats"][:, way], biases[way])
                update += Linear(self.width, zero_start=True)(_page_means(inputs, graph))[_page_ids(graph, len(states))]
            states += update * kept
        return normalised(states)


def _page_ids(graph: jraph.GraphsTuple, n_nodes: int) -> jax.Array:
    return (jnp.arange(n_nodes)[:, None] >= jnp.cumsum(graph.n_node)[None]).sum(1)


def _page_means(states: Float[Array, "word width"], graph: jraph.GraphsTuple) -> Float[Array, "page width"]:
    members = _page_ids(graph, len(states))[None] == jnp.arange(len(graph.n_node))[:, None]
    return members.astype(states.dtype) @ states / jnp.maximum(graph.n_node, 1)[:, None]

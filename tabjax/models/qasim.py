"""The network of Qasim, Mahmood and Shafait 2019: a CNN, an interaction network and three pair classifiers."""

from __future__ import annotations

import flax.linen as nn
import jax.numpy as jnp
import jraph
from jaxtyping import Array, Float, Int

from tabjax.graphs.padding import graph_ids, with_whole_padding
from tabjax.graphs.qasim import Tables
from tabjax.models.layers import Linear, rows
from tabjax.models.qasim_layers import Cnn, Dgcnn, Fcnn, GravNet, activated, dense, gathered

INTERACTIONS = {"dgcnn": Dgcnn, "gravnet": GravNet, "fcnn": Fcnn}
_IMAGE_FEATURES = 128
# Four coordinates stand beside 128 image features, and neighbouring rows differ by a thirtieth of the page.
_POSITION_CENTRE, _POSITION_SCALE = 0.3, 16.0


def dense_form(graph: jraph.GraphsTuple | Tables) -> Tables:
    """A padding graph is one more table, of which the others hear nothing."""
    if isinstance(graph, Tables):
        return graph
    table = graph_ids(with_whole_padding(graph))
    words = {name: graph.nodes[name] for name in ("boxes", "lengths", "partners", "adjacent")}
    return Tables(ink=graph.globals, table=table, real=jnp.ones(len(table), bool), **words)


class PairHead(nn.Module):
    """Three layers over two words' features, concatenated, and two logits."""

    width: int
    precision: str

    @nn.compact
    def __call__(
        self, words: Float[Array, "word width"], firsts: Int[Array, " pair"], seconds: Int[Array, " pair"]
    ) -> Float[Array, "pair 2"]:
        # The first layer's two halves are applied to words, of which there are fewer than pairs.
        first, second = (Linear(self.width, self.precision, biased=biased)(words) for biased in (True, False))
        hidden = activated((rows(first, firsts) + rows(second, seconds)) / 2**0.5)
        return Linear(2, zero_start=True, biased=True)(dense(hidden, (self.width,) * 2, self.precision))


class Qasim(nn.Module):
    interaction: str  # A key of INTERACTIONS.
    image_size: int = 256  # The picture is resized to a square of this side.
    channels: tuple[int, ...] = (16, 32, 48)  # Of the CNN at full, half and quarter size.
    head_width: int = 256
    precision: str = "float32"  # Of the dense layers' products; bfloat16 is faster on recent processors.

    def setup(self) -> None:
        self.cnn = Cnn(self.channels)
        # The CNN's two 1 x 1 layers come after the gather, with the same result.
        self.pointwise = [Linear(_IMAGE_FEATURES, self.precision, biased=True) for _ in range(2)]
        self.interact = INTERACTIONS[self.interaction](self.precision)
        self.heads = [PairHead(self.head_width, self.precision) for _ in range(3)]

    def __call__(self, tables: jraph.GraphsTuple | Tables) -> Float[Array, "word graph sample 2"]:
        """Logits for the sampled pairs: not adjacent, adjacent."""
        tables = dense_form(tables)
        n_words, n_graphs, n_samples = tables.partners.shape
        firsts = jnp.repeat(jnp.arange(n_words), n_samples)
        seconds = firsts[None] + tables.partners.swapaxes(0, 1).reshape(n_graphs, -1)
        logits = self.classify(self.represent(tables), firsts, seconds)
        return logits.reshape(n_graphs, n_words, n_samples, 2).swapaxes(0, 1)

    def represent(self, tables: jraph.GraphsTuple | Tables) -> Float[Array, "word width"]:
        tables = dense_form(tables)
        seen = gathered(self.cnn(tables.ink / 255), tables.table, tables.boxes)
        for layer in self.pointwise:
            seen = activated(layer(seen), 0.2)
        features = jnp.hstack([seen, tables.lengths[:, None] / 5, (tables.boxes - _POSITION_CENTRE) * _POSITION_SCALE])
        together = (tables.table[:, None] == tables.table[None]) & tables.real[:, None] & tables.real[None]
        return self.interact(features, together | jnp.eye(len(together), dtype=bool))

    def classify(
        self, words: Float[Array, "word width"], firsts: Int[Array, " pair"], seconds: Int[Array, "graph pair"]
    ) -> Float[Array, "graph pair 2"]:
        return jnp.stack([head(words, firsts, partners) for head, partners in zip(self.heads, seconds, strict=True)])

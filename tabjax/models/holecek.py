"""The network of Holeček et al., "Line-items and table understanding in structured documents" (2019), figure 2."""

from __future__ import annotations

from typing import Any, NamedTuple

import flax.linen as nn
import jax
import jax.numpy as jnp
import jraph
import numpy as np
from jaxtyping import Array, Float, Int

from tabjax.graphs.holecek import (
    ALPHABET,
    BASIC_FEATURES,
    CHARACTERS_A_WORD,
    COUNT_SCALE,
    PICTURE_HEIGHT,
    PICTURE_WIDTH,
    PaddedPages,
)
from tabjax.graphs.padding import graph_ids, with_whole_padding
from tabjax.models.layers import Linear, rows
from tabjax.page import FIELD_NAMES, NONE

FIELDS = tuple(name for name in FIELD_NAMES if name != "currency")
CLASSES = ("body", "header", *FIELDS)
CLASS_GROUPS = ("body", "header", *["fields"] * len(FIELDS))

_FREQUENCIES = 10000.0 ** -(np.arange(4, dtype=np.float32) / 4)
_PATCH = 4  # The first convolution's size and stride, in pixels.
_CELL = 2 * _PATCH  # Pixels to a cell of the map that crops are taken from.
_CROP_MARGIN = 8  # Pixels.
_CROP_POINTS = np.linspace(0, 1, 3, dtype=np.float32)


class Batch(NamedTuple):
    """The network's dense form: the words of a few pages, each page in reading order. Padding is one more page."""

    page: Any  # [word]
    boxes: Any  # [word, 4], in pixels of the picture.
    positions: Any  # [word, 4]
    text: Any  # [word, feature]
    neighbours: Any  # [word, slot], NONE where a side has too few.
    characters: Any  # [character], all words in a row, each followed by 0.
    character_word: Any  # [character]
    pictures: Any  # [page, y, x], or None.


def dense_form(graph: jraph.GraphsTuple) -> Batch:
    graph, nodes = with_whole_padding(graph), graph.nodes
    spelled = jnp.pad(nodes["characters"], ((0, 0), (0, 1)))
    n_words, longest = spelled.shape
    room = n_words * (CHARACTERS_A_WORD if isinstance(graph, PaddedPages) else longest)
    lengths = (spelled > 0).sum(1) + 1
    word = jnp.repeat(jnp.arange(n_words), lengths, total_repeat_length=room)
    place = jnp.arange(room) - (jnp.cumsum(lengths) - lengths)[word]
    n_slots = graph.edges["slot"].shape[1]
    slots = (graph.edges["slot"] * jnp.arange(1, 1 + n_slots)[None]).sum(1)  # 0 for a padding edge.
    table = jnp.full((n_words, 1 + n_slots), NONE).at[graph.receivers, slots].set(graph.senders)
    return Batch(
        page=graph_ids(graph),
        boxes=nodes["boxes"],
        positions=nodes["positions"],
        text=nodes["text"],
        neighbours=table[:, 1:],
        characters=spelled[word, jnp.minimum(place, longest - 1)],
        character_word=word,
        pictures=graph.globals,
    )


def positional_embedding(values: Float[Array, "word value"]) -> Float[Array, "word embedded"]:
    angles = values[:, :, None] * _FREQUENCIES[None, None]
    return jnp.concatenate([jnp.sin(angles), jnp.cos(angles)], -1).reshape(len(values), -1)


def windows(
    x: Float[Array, "place width"], group: Int[np.ndarray, " place"], size: int
) -> Float[Array, "place joined"]:
    """Each place with those around it, as a convolution sees them: zero beyond the ends of its group."""
    reach = size // 2
    wide, groups = jnp.pad(x, ((reach, reach), (0, 0))), jnp.pad(group, reach, constant_values=NONE)
    shifts = [slice(start, start + len(x)) for start in range(size)]
    return jnp.concatenate([jnp.where((groups[shift] == group)[:, None], wide[shift], 0) for shift in shifts], 1)


class CharacterCnn(nn.Module):
    """Two convolutions over one-hot characters, pooled by maximum and mean. Words lie end to end, unpadded."""

    width: int
    precision: str

    @nn.compact
    def __call__(self, batch: Batch) -> Float[Array, "word pooled"]:
        x, real = jax.nn.one_hot(batch.characters - 1, len(ALPHABET)), (batch.characters > 0)[:, None]
        for _ in range(2):
            x = nn.relu(Linear(self.width, self.precision, biased=True)(windows(x, batch.character_word, 3))) * real

        word, n_words = batch.character_word, len(batch.page)
        lengths = jax.ops.segment_sum(real.astype(x.dtype), word, n_words)
        mean = jax.ops.segment_sum(x, word, n_words) / jnp.maximum(lengths, 1)
        return jnp.concatenate([jax.ops.segment_max(x, word, n_words).clip(0), mean], 1)


def _max_pool(x: Float[Array, "page y x channel"], size: int) -> Float[Array, "page fewer_y fewer_x channel"]:
    pages, height, width, channels = x.shape
    return x.reshape(pages, height // size, size, width // size, size, channels).max((2, 4))


class PictureCnn(nn.Module):
    """A crop of the picture's inner representation around each word, and features of its whole page."""

    channels: int
    page_width: int

    @nn.compact
    def __call__(self, batch: Batch) -> Float[Array, "word feature"]:
        assert batch.pictures is not None
        ink = jnp.pad(255 - batch.pictures, ((0, 0), (0, -PICTURE_HEIGHT % 64), (0, -PICTURE_WIDTH % 64)))
        pages, height, width = ink.shape
        # A strided convolution as one matrix product, laid out so that pooling runs over the first axis.
        patches = ink.reshape(pages, height // _CELL, 2, _PATCH, width // _CELL, 2, _PATCH)
        patches = patches.transpose(2, 5, 0, 1, 4, 3, 6).reshape(4, pages, height // _CELL, width // _CELL, -1)
        x = nn.relu(Linear(self.channels)(patches / 128).max(0))
        inner = nn.relu(nn.Conv(self.channels, (3, 3))(x))
        x = _max_pool(nn.relu(nn.Conv(2 * self.channels, (3, 3))(_max_pool(inner, 4))), 2)
        whole = nn.relu(Linear(self.page_width, biased=True)(x.reshape(pages, -1) / 8))

        def cells(axis: int) -> Array:
            low, high = batch.boxes[:, axis, None] - _CROP_MARGIN, batch.boxes[:, axis + 2, None] + _CROP_MARGIN
            points = low + (high - low) * _CROP_POINTS[None]
            return (points / _CELL).astype(jnp.int32).clip(0, inner.shape[2 - axis] - 1)

        page = batch.page
        crops = inner[page[:, None, None], cells(1)[:, :, None], cells(0)[:, None, :]]
        return jnp.concatenate([crops.reshape(len(page), -1), rows(whole, page)], 1)


def _attention_logits(queries: Array, keys: Array, page: Array) -> Array:
    return jnp.where(page[:, None] == page[None], queries @ keys.T, -jnp.inf)


@jax.custom_vjp
def attended(head: Float[Array, "3 word size"], page: Int[Array, " word"]) -> Float[Array, "word size"]:
    """Softmax attention within each page, from queries, keys and values.

    Its derivative is written out, which is faster on a CPU and keeps no weights in memory.
    """
    return _attended_forward(head, page)[0]


def _attended_forward(head: Array, page: Array) -> tuple[Array, tuple[Array, ...]]:
    queries, keys, values = head
    logits = _attention_logits(queries, keys, page)
    peaks = logits.max(1, keepdims=True)
    sums = jnp.exp(logits - peaks) @ jnp.pad(values, ((0, 0), (0, 1)), constant_values=1)
    mixed = sums[:, :-1] / sums[:, -1:]
    return mixed, (head, page, mixed, peaks + jnp.log(sums[:, -1:]))


def _attended_backward(saved: tuple[Array, ...], gradient: Array) -> tuple[Array, None]:
    (queries, keys, values), page, mixed, log_totals = saved
    weights = jnp.exp(_attention_logits(queries, keys, page) - log_totals)
    of_logits = weights * (gradient @ values.T - (gradient * mixed).sum(1, keepdims=True))
    kept = jax.lax.optimization_barrier  # Or the compiler transposes the large factor in place of the small one.
    return jnp.stack([of_logits @ keys, kept(kept(queries.T) @ of_logits).T, kept(kept(gradient.T) @ weights).T]), None


attended.defvjp(_attended_forward, _attended_backward)


class SelfAttention(nn.Module):
    """Among all the words of a page, with the transformer's residual connection and normalisation."""

    heads: int

    @nn.compact
    def __call__(self, x: Float[Array, "word width"], page: Int[np.ndarray, " word"]) -> Float[Array, "word width"]:
        projected = Linear(3 * x.shape[1], biased=True)(x).reshape(len(x), 3, self.heads, -1)
        scales = np.reshape([projected.shape[3] ** -0.5, 1, 1], (1, 3, 1, 1))
        # One head at a time stays in the cache.
        mixed = jax.lax.map(lambda head: attended(head, page), (projected * scales).transpose(2, 1, 0, 3))
        return nn.LayerNorm()(x + mixed.swapaxes(0, 1).reshape(x.shape))


class Holecek(nn.Module):
    """A logit for each word and each of CLASSES. The defaults are the paper's complete model."""

    neighbours: int = 1  # On each side.
    logistic: bool = False  # The baseline: one linear layer, without the picture and the character CNN.
    sequence_convolution: bool = True
    attention: bool = True
    dropout_block: bool = True  # The "convolution with dropout after attention".
    characters: bool = True  # The "text embeddings".
    picture: bool = True
    text_features: str = "all"  # all, basic (only the counts that anonymised data keeps) or none.
    outputs: str = "body,header,fields"  # The classes that are trained and measured.
    width: int = 64  # Of the attention. The graph convolution has four times as many units.
    dropout: float = 0.15
    precision: str = "bfloat16"  # Of the large matrix products.

    @property
    def reads_picture(self) -> bool:
        return self.picture and not self.logistic

    @property
    def trained(self) -> np.ndarray:
        """A mask over CLASSES."""
        return np.isin(CLASS_GROUPS, self.outputs.split(","))

    @nn.compact
    def __call__(self, graph: jraph.GraphsTuple) -> Float[Array, "word output"]:
        def dense(width: int, x: Array, name: str) -> Array:
            return Linear(width, self.precision, biased=True, name=name)(x)

        def dropped(x: Array) -> Array:
            return nn.Dropout(self.dropout, deterministic=not self.has_rng("dropout"))(x)

        batch = dense_form(graph)
        x = self._inputs(batch)
        around = jnp.where((batch.neighbours != NONE)[:, :, None], rows(x, jnp.maximum(batch.neighbours, 0)), 0)
        x = jnp.concatenate([x, around.reshape(len(x), -1)], 1)
        if not self.logistic:
            x = dropped(nn.relu(dense(4 * self.width, x, "graph_convolution")))
            if self.sequence_convolution:
                x = nn.relu(dense(2 * self.width, windows(x, batch.page, 5), "sequence_convolution"))
            x = nn.relu(dense(self.width, x, "before_attention"))
            if self.attention:
                x = SelfAttention(heads=8, name="attention")(x, batch.page)
            if self.dropout_block:
                x = dropped(nn.relu(dense(self.width, x, "after_attention")))
            x = nn.relu(dense(self.width, x, "last"))
        # Most classes are rare, and training need not spend its first steps on learning that.
        return dense(len(CLASSES), x, "head") - np.where(np.array([CLASS_GROUPS]) == "fields", 5.0, 1.0)

    def _inputs(self, batch: Batch) -> Float[Array, "word feature"]:
        """Fixed gains, which are part of the next linear map, give the inputs a like spread."""
        size = np.array([[PICTURE_WIDTH, PICTURE_HEIGHT] * 2], np.float32)
        gains = np.r_[[COUNT_SCALE / 5] * BASIC_FEATURES, [COUNT_SCALE / 2] * 3 * len(ALPHABET), 1, 1, 1]
        kept = {"all": len(gains), "basic": BASIC_FEATURES, "none": 0}[self.text_features]
        parts = [
            4 * batch.boxes / size - 2,
            positional_embedding(jnp.concatenate([batch.boxes, batch.positions], 1)) / 2,
            (batch.text * gains[None])[:, :kept],
        ]
        if self.characters and not self.logistic:
            parts.append(CharacterCnn(50, self.precision, name="character_cnn")(batch))
        if self.reads_picture:
            parts.append(PictureCnn(channels=8, page_width=32, name="picture_cnn")(batch))
        return jnp.concatenate(parts, 1)

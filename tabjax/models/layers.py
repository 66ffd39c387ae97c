"""The layers of the `unified` network. Each returns an update to the words' states."""

from __future__ import annotations

import flax.linen as nn
import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from tabjax.models.products import plus_bias, product


def rows(array: jax.Array, indices: jax.Array) -> jax.Array:
    """`array[indices]` without the bounds checks, which slow a CPU down."""
    return array.at[indices].get(mode="promise_in_bounds", wrap_negative_indices=False)


class Linear(nn.Module):
    """A dense layer that multiplies in `precision` and answers in float32."""

    width: int
    precision: str = "float32"
    zero_start: bool = False  # For the last layer of a residual branch.
    biased: bool = False

    @nn.compact
    def __call__(self, inputs: jax.Array) -> jax.Array:
        start = nn.initializers.zeros if self.zero_start else nn.initializers.lecun_normal()
        kernel = self.param("kernel", start, (inputs.shape[-1], self.width))
        outputs = product(inputs.reshape(-1, inputs.shape[-1]), kernel, self.precision)
        if self.biased:
            outputs = plus_bias(outputs, self.param("bias", nn.initializers.zeros, (1, self.width)))
        return outputs.reshape(*inputs.shape[:-1], self.width)


def normalised(states: jax.Array) -> jax.Array:
    return states * jax.lax.rsqrt(jnp.mean(states**2, -1, keepdims=True) + 1e-6)


def kept_updates(module: nn.Module, shape: tuple[int, ...], skip_rate: float) -> jax.Array:
    """In training a node skips a layer at times: dropout that needs one random number a node, not one a unit."""
    if not module.has_rng("dropout"):
        return jnp.ones(shape)
    return jax.random.bernoulli(module.make_rng("dropout"), 1 - skip_rate, shape) / (1 - skip_rate)


class Messages(nn.Module):
    """An MLP over each edge. Slots are concatenated, not summed, so a word knows which side a message came from.

    With `weighted`, a second output of the MLP is the edge's entry in a learned adjacency matrix, after Riba.
    """

    precision: str
    weighted: bool = False

    @nn.compact
    def __call__(
        self,
        states: Float[Array, "word width"],
        neighbours: Int[Array, "word slot"],
        edges: Float[Array, "word slot message"],
    ) -> Float[Array, "word width"]:
        size = edges.shape[-1]
        sent, received = jnp.split(Linear(2 * size, self.precision)(states), 2, axis=1)
        messages = nn.relu(rows(sent, neighbours) + received[:, None] + edges)
        if self.weighted:
            head = self.param("adjacency_head", nn.initializers.zeros, edges.shape[1:])
            messages *= 2 * nn.sigmoid((messages * head[None]).mean(-1, keepdims=True) * 4)
        return Linear(states.shape[-1], self.precision, zero_start=True)(messages.reshape(len(states), -1))


class WindowAttention(nn.Module):
    """Attention among the words of each window, biased by how they lie to each other."""

    head_size: int
    precision: str

    @nn.compact
    def __call__(
        self,
        states: Float[Array, "word width"],
        windows: Int[Array, "window seat"],
        seats: Int[Array, " word"],
        bias: Float[Array, "window head seat seat"],
    ) -> Float[Array, "word width"]:
        heads = bias.shape[1]
        size = heads * self.head_size
        seated = rows(Linear(3 * size, self.precision)(states), jnp.maximum(windows, 0))
        seated = seated.reshape(*windows.shape, 3, heads, self.head_size)
        queries, keys, values = seated.transpose(2, 0, 3, 1, 4)
        logits = jnp.einsum("whqd,whkd->whqk", queries * self.head_size**-0.5, keys) + bias
        # A softmax in one pass: a cap replaces the maximum, and a column of ones among the values sums the weights.
        weights = jnp.exp(jnp.minimum(logits, 30))
        sums = weights @ jnp.concatenate([values, jnp.ones_like(values[..., :1])], -1)
        mixed = (sums[..., :-1] / (sums[..., -1:] + 1e-3)).swapaxes(1, 2).reshape(-1, size)
        return Linear(states.shape[-1], self.precision, zero_start=True)(rows(mixed, seats))


class FeedForward(nn.Module):
    hidden: int
    precision: str

    @nn.compact
    def __call__(self, states: Float[Array, "... width"]) -> Float[Array, "... width"]:
        hidden = nn.relu(Linear(self.hidden, self.precision, biased=True)(states))
        return Linear(states.shape[-1], self.precision, zero_start=True)(hidden)

"""The network of Riba et al., "Table Detection in Invoice Documents by Graph Neural Networks" (ICDAR 2019).

The operators are dense matrices over one page: A^5 joins most pairs of words.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import flax.linen as nn
import jax
import jax.numpy as jnp
import jraph
import numpy as np
from jaxtyping import Array, Bool, Float

from tabjax.graphs.padding import with_whole_padding
from tabjax.graphs.riba import SIZE_STEP, DenseGraph
from tabjax.page import REGION_KINDS

_INPUT_CENTRES = np.array([[0.5, 0.5, 0.05, 0.012, 0.2, 0.7, 0.1]], np.float32)
_INPUT_GAINS = np.array([[5, 5, 20, 80, 3, 3, 3]], np.float32)


class Logits(NamedTuple):
    nodes: Float[Array, "node kind"]
    edges: Float[Array, " edge"] | None  # That both ends lie in one region.


class Operators(NamedTuple):
    """phi(A^0), which is a multiple of the identity, and phi(A^1) to phi(A^n)."""

    identity: Float[Array, ""]
    powers: Float[Array, "node power node"]


def dense_form(graph: jraph.GraphsTuple, powers: int) -> DenseGraph:
    """No edge joins two pages of a batch, so no power does."""
    graph, features = with_whole_padding(graph), graph.nodes["features"]
    nodes = jnp.pad(features, ((0, -len(features) % SIZE_STEP), (0, 0)))
    adjacency = jnp.zeros((len(nodes), len(nodes))).at[graph.senders, graph.receivers].set(1)
    supports = [adjacency := jnp.maximum(adjacency, adjacency.T)]
    for _ in range(powers - 1):
        supports.append(jnp.minimum(supports[-1] @ adjacency, 1))
    edges = jnp.stack([graph.senders, graph.receivers], axis=1)
    return DenseGraph(nodes, jnp.stack([support > 0 for support in supports], axis=1), edges)


def standardized(nodes: Float[np.ndarray, "node 7"]) -> Float[np.ndarray, "node 7"]:
    """A fixed first part of the embedding's linear map, which gives the seven inputs a like spread."""
    return (nodes - _INPUT_CENTRES) * _INPUT_GAINS


def _one_input_each(key: Array, shape: Sequence[int], dtype: Any = jnp.float32) -> Array:
    """Each channel starts as plus or minus one input, so that |xi - xj| tells the same row from the same column."""
    signed = np.hstack([np.eye(shape[0]), -np.eye(shape[0])])
    return 0.02 * jax.random.normal(key, shape, dtype) + signed[:, np.arange(shape[1]) % signed.shape[1]]


class PairMlp(nn.Module):
    """The MLP of equation 2. Features come first, which lets the CPU's vector units run along the many pairs."""

    width: int

    @nn.compact
    def __call__(self, differences: Float[Array, "feature pair"]) -> Float[Array, " pair"]:
        hidden = self.param("hidden", nn.initializers.he_normal(), (len(differences), self.width))
        hidden_bias = self.param("hidden_bias", nn.initializers.zeros, (self.width, 1))
        output = self.param("output", nn.initializers.normal(self.width**-0.5), (self.width,))
        output_bias = self.param("output_bias", nn.initializers.zeros, ())
        return output @ nn.relu(hidden.T @ jnp.abs(differences) + hidden_bias) + output_bias


class GraphAdjacency(nn.Module):
    """Equation 2, for every power at once."""

    width: int

    @nn.compact
    def __call__(self, x: Float[Array, "node feature"], powers: Bool[np.ndarray, "node power node"]) -> Operators:
        mlp = PairMlp(self.width, name="mlp")
        identity = nn.sigmoid(mlp(jnp.zeros((x.shape[1], 1)))[0])

        columns = x.T

        @jax.checkpoint  # A few rows at a time stay in the cache, and a large page needs little memory.
        def logits_of(rows: Array) -> Array:
            differences = rows.T[:, :, None] - columns[:, None, :]
            return mlp(differences.reshape(len(columns), -1))

        logits = jax.lax.map(logits_of, x.reshape(-1, SIZE_STEP, x.shape[1])).reshape(len(x), len(x))
        return Operators(identity, jnp.where(powers, nn.sigmoid(logits)[:, None], 0))


def theta_scales(n_operators: int) -> Float[np.ndarray, " operator"]:
    """Fixed factors between the stored parameters and the paper's theta.

    Equation 1 sums over about 3 j^2 words at power j. With theta stored in units of that, plain SGD moves all
    powers at a like pace; the functions that the layer can express are the same.
    """
    return 1 / (1 + 3 * np.arange(n_operators, dtype=np.float32) ** 2) ** 0.75


@jax.custom_vjp
def summed_products(
    symmetric: Float[Array, "node power node"], messages: Float[Array, "power node width"]
) -> Float[Array, "node width"]:
    """The sum over powers of operator times messages.

    Its derivative is written out to use the symmetry: a transposed left factor is several times slower on a CPU.
    """
    return symmetric.reshape(len(symmetric), -1) @ messages.reshape(-1, messages.shape[2])


def _summed_products_backward(inputs: tuple[Array, Array], gradient: Array) -> tuple[Array, Array]:
    symmetric, messages = inputs
    by_node = symmetric.reshape(-1, len(symmetric)) @ gradient
    return jnp.einsum("iw,pjw->ipj", gradient, messages), by_node.reshape(*symmetric.shape[:2], -1).swapaxes(0, 1)


summed_products.defvjp(lambda *inputs: (summed_products(*inputs), inputs), _summed_products_backward)


class GraphConvolution(nn.Module):
    """The sum in equation 1; the caller applies the ReLU."""

    width: int
    initial_gain: float = 1.0

    @nn.compact
    def __call__(self, x: Float[Array, "node feature"], operators: Operators) -> Float[Array, "node width"]:
        count = 1 + operators.powers.shape[1]
        initializer = nn.initializers.normal(self.initial_gain / x.shape[1] ** 0.5)
        theta = self.param("theta", initializer, (count, x.shape[1], self.width)) * theta_scales(count)[:, None, None]
        messages = jnp.einsum("nf,pfw->pnw", x, theta)
        return operators.identity * messages[0] + summed_products(operators.powers, messages[1:])


class ResidualBlock(nn.Module):
    """Figure 4: two GNN layers that share the operators learned from the block's input."""

    width: int
    adjacency_width: int

    @nn.compact
    def __call__(self, x: Float[Array, "node feature"], powers: Bool[np.ndarray, "node power node"]) -> Array:
        operators = GraphAdjacency(self.adjacency_width, name="adjacency")(x, powers)
        hidden = nn.relu(GraphConvolution(self.width, name="first")(x, operators))
        change = GraphConvolution(self.width, initial_gain=0.1, name="second")(hidden, operators)
        skip = x if x.shape[1] == self.width else nn.Dense(self.width, name="skip")(x)
        return nn.relu(skip + change)


class Riba(nn.Module):
    """Figure 3."""

    powers: int = 5  # The operators are A^0 to A^powers.
    edge_classifier: bool = True
    widths: tuple[int, ...] = (16, 16, 16, 16)  # Of the embedding, then of each residual block.
    adjacency_width: int = 8  # The hidden layer of equation 2's MLP.

    @nn.compact
    def __call__(self, graph: jraph.GraphsTuple | DenseGraph) -> Logits:
        dense = graph if isinstance(graph, DenseGraph) else dense_form(graph, self.powers)
        x = nn.Dense(self.widths[0], kernel_init=_one_input_each, name="embedding")(standardized(dense.nodes))
        for index, width in enumerate(self.widths[1:]):
            x = ResidualBlock(width, self.adjacency_width, name=f"block_{index}")(x, dense.powers)
        x = x if isinstance(graph, DenseGraph) else x[: len(graph.nodes["features"])]
        nodes = nn.Dense(len(REGION_KINDS), name="node_head")(x)
        if not self.edge_classifier:
            return Logits(nodes, None)
        differences = x[dense.edges[:, 0]] - x[dense.edges[:, 1]]
        return Logits(nodes, PairMlp(self.adjacency_width, name="edge_head")(differences.T))

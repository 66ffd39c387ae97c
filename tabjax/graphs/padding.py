"""What the networks read off a padded GraphsTuple. All of it works under jit."""

from __future__ import annotations

import jax
import jax.numpy as jnp
import jraph
from jaxtyping import Array, Int


def with_whole_padding(graph: jraph.GraphsTuple) -> jraph.GraphsTuple:
    """The graph, with any nodes and edges that it does not count made part of its padding graph.

    A step of several batches fills the smaller ones up with zeros. jraph's masks would count such nodes as words, and
    its layers would take such edges for loops on the first word.
    """
    padding = len(graph.n_node) - jraph.get_number_of_padding_with_graphs_graphs(graph)
    n_node, n_edge = jnp.asarray(graph.n_node), jnp.asarray(graph.n_edge)
    counted, first_padding_node = jnp.arange(len(graph.senders)) < n_edge.sum(), n_node.sum() - n_node[padding]
    return graph._replace(
        n_node=n_node.at[padding].add(_n_nodes(graph) - n_node.sum()),
        n_edge=n_edge.at[padding].add(len(graph.senders) - n_edge.sum()),
        senders=jnp.where(counted, graph.senders, first_padding_node),
        receivers=jnp.where(counted, graph.receivers, first_padding_node),
    )


def graph_ids(graph: jraph.GraphsTuple) -> Int[Array, " node"]:
    """The graph that each node is in."""
    return (jnp.arange(_n_nodes(graph))[:, None] >= jnp.cumsum(graph.n_node)[None]).sum(1)


def _n_nodes(graph: jraph.GraphsTuple) -> int:
    return len(jax.tree.leaves(graph.nodes)[0])

"""A page's graph as plain arrays. Extraction reads these, since importing jraph means importing JAX."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from jaxtyping import Int

if TYPE_CHECKING:
    import jraph


class WordGraph(NamedTuple):
    nodes: dict[str, np.ndarray]
    senders: Int[np.ndarray, "word slot"]  # Of each word's incoming edges. An empty slot holds the word itself.

    def graphs_tuple(self) -> jraph.GraphsTuple:
        """Its edges are grouped by receiver."""
        import jraph

        n_words, n_slots = self.senders.shape
        return jraph.GraphsTuple(
            nodes=self.nodes,
            edges=None,
            senders=self.senders.ravel(),
            receivers=np.repeat(np.arange(n_words, dtype=np.int32), n_slots),
            globals=None,
            n_node=np.array([n_words], np.int32),
            n_edge=np.array([self.senders.size], np.int32),
        )

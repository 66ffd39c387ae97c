"""Riba's grouping of classified words into tables (section III-C of the paper)."""

from __future__ import annotations

import dataclasses

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse
from scipy.sparse import csgraph

from tabjax.page import REGION_KINDS

_TABLE = REGION_KINDS.index("table")


@dataclasses.dataclass(frozen=True)
class Grouping:
    edge_threshold: float = 0.1  # Edges that are less probable are cut. The paper's value.
    table_threshold: float = 0.5  # The least mean probability of "table" over a group.
    min_words: int = 10

    def tables(
        self,
        kinds: Float[np.ndarray, "word kind"],
        edges: Int[np.ndarray, "edge 2"],
        same_region: Float[np.ndarray, " edge"],
    ) -> list[Int[np.ndarray, " member"]]:
        """The words of each connected group of table words that is large and sure enough."""
        is_table = kinds.argmax(1) == _TABLE
        kept = edges[is_table[edges].all(1) & (same_region >= self.edge_threshold)]
        graph = sparse.coo_array((np.ones(len(kept), bool), tuple(kept.T)), shape=(len(kinds), len(kinds)))
        _, group_of = csgraph.connected_components(graph, directed=False)
        groups = [np.flatnonzero(group_of == group) for group in np.unique(group_of[is_table])]
        return [
            words
            for words in groups
            if len(words) >= self.min_words and kinds[words, _TABLE].mean() >= self.table_threshold
        ]

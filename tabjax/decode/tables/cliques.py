"""Cells, rows and columns from three adjacency matrices over words, as in Qasim et al. 2019, section III.

A word that is not adjacent to itself lies outside the table, and is in no group.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int
from scipy.sparse.csgraph import connected_components

GRAPHS = ("cells", "rows", "columns")
_STEPS_PER_WORD = 30  # A faultless table takes one for each row or column that a word is in.

Group = tuple[int, ...]  # Words in rising order.


class Groups(NamedTuple):
    found: list[Group]
    complete: bool  # False when the search ran out of steps; what it found are still maximal cliques.


def sharing(table: Int[np.ndarray, " word"], cell: Int[np.ndarray, "word 4"]) -> Bool[np.ndarray, "3 word word"]:
    """Which words share a cell, a row and a column, from arrays like those of `Labels`."""
    placed = (table >= 0) & (cell[:, 0] >= 0)
    together = (table[:, None] == table) & placed[:, None] & placed
    rows, columns = (
        together & (cell[:, None, k] <= cell[:, k + 1]) & (cell[:, None, k + 1] >= cell[:, k]) for k in (0, 2)
    )
    return np.stack([rows & columns, rows, columns])


def table_groups(adjacency: Bool[np.ndarray, "3 word word"]) -> tuple[Groups, Groups, Groups]:
    """In the order of GRAPHS. A spanning word is in several rows or columns. The matrices are symmetric."""
    return _components(adjacency[0]), maximal_cliques(adjacency[1]), maximal_cliques(adjacency[2])


def _components(adjacency: Bool[np.ndarray, "word word"]) -> Groups:
    labels = np.where(adjacency.diagonal(), connected_components(adjacency, directed=False)[1], -1)
    return Groups([tuple(np.flatnonzero(labels == label).tolist()) for label in np.unique(labels[labels >= 0])], True)


def is_maximal_clique(adjacency: Bool[np.ndarray, "word word"], words: Group) -> bool:
    return tuple(np.flatnonzero(adjacency[list(words)].all(0)).tolist()) == words


def maximal_cliques(adjacency: Bool[np.ndarray, "word word"]) -> Groups:
    """Bron and Kerbosch's search with pivots, on sets of bits.

    Noise can give n words 3^(n/3) cliques, so the steps are counted, which no graph library offers.
    """
    neighbours = [_bits(row) & ~(1 << word) for word, row in enumerate(adjacency)]
    found = []
    stack = [(0, _bits(adjacency.diagonal()), 0)]
    for _ in range(_STEPS_PER_WORD * len(adjacency) + 1):
        if not stack:
            break
        clique, candidates, excluded = stack.pop()
        if not candidates:
            if clique and not excluded:
                found.append(tuple(_members(clique)))
            continue
        _, pivot = max(((neighbours[word] & candidates).bit_count(), word) for word in _members(candidates | excluded))
        for word in _members(candidates & ~neighbours[pivot]):
            stack.append((clique | 1 << word, candidates & neighbours[word], excluded & neighbours[word]))
            candidates, excluded = candidates & ~(1 << word), excluded | 1 << word
    return Groups(sorted(found), not stack)


def _bits(flags: Bool[np.ndarray, " word"]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest

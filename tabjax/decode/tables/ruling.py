"""How far a table's rules can be trusted to show its rows and columns."""

from __future__ import annotations

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.geometry.walls import enclosing_walls

_STRONGEST_PULL = 4.0  # In log odds: less than a sure network's.


class Ruling:
    """`pulls` holds, for rows and for columns, the odds in favour of cutting at rules and nowhere else.

    Where most cuts are ruled, the others are suspect. Cuts count by the neighbours that face each other across them,
    so a false cut, which has few, hardly lowers that share.
    """

    def __init__(
        self,
        rules: Float[np.ndarray, "rule 4"],
        centres: Float[np.ndarray, "fragment 2"],
        unit: float,
        homes: Int[np.ndarray, "fragment 2"],
        neighbours: Int[np.ndarray, "pair 2"],
    ) -> None:
        walls = enclosing_walls(centres / unit, rules / unit)[..., 0] * unit
        self._positions, self._before, self._after = centres[:, ::-1], walls[:, [1, 0]], walls[:, [3, 2]]
        crossing = np.abs(homes[neighbours[:, 0]] - homes[neighbours[:, 1]]) == 1
        parted = self.parted(neighbours)
        self.shares = (crossing & parted).sum(0) / np.maximum(crossing.sum(0), 1)
        self.pulls = _STRONGEST_PULL * np.maximum(2 * self.shares - 1, 0)
        self.disputed = ((homes[neighbours[:, 0]] != homes[neighbours[:, 1]]) != parted).any(0)

    def open_sides(self, homes: Int[np.ndarray, "fragment 2"]) -> Bool[np.ndarray, "fragment 2"]:
        """Whether the rule is missing between each fragment and a neighbouring row, and a neighbouring column."""
        found = []
        for axis, lines in enumerate(homes.T):
            places = np.bincount(lines, self._positions[:, axis]) / np.bincount(lines)
            places = np.concatenate([[-np.inf], places, [np.inf]])
            found.append((places[lines] > self._before[:, axis]) | (places[lines + 2] < self._after[:, axis]))
        return np.column_stack(found)

    def parted(self, pairs: Int[np.ndarray, "pair 2"], either: bool = True) -> Bool[np.ndarray, "pair 2"]:
        """Whether the second lies beyond the first's rules (or, with `either`, the reverse), in y and in x."""
        return self._beyond(*pairs.T) | (self._beyond(*pairs.T[::-1]) & either)

    def _beyond(self, first: np.ndarray, second: np.ndarray) -> Bool[np.ndarray, "pair 2"]:
        others = self._positions.take(second, 0)
        return (others < self._before.take(first, 0)) | (others > self._after.take(first, 0))

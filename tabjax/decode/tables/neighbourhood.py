"""What the network and the rules say about neighbouring words. Rival tables are judged on these same pairs."""

from __future__ import annotations

import dataclasses

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.decode.pooling import distinct_pairs
from tabjax.geometry.neighbours import DOWN, LEFT, RIGHT, UP
from tabjax.geometry.walls import enclosing_walls
from tabjax.inference.scores import Scores
from tabjax.page import Page


@dataclasses.dataclass(frozen=True, eq=False)
class Neighbourhood:
    unit: float  # The page's text height.
    centres: Float[np.ndarray, "word 2"]
    walls: Float[np.ndarray, "word side 3"]  # See `enclosing_walls`; in text heights.
    pairs: Int[np.ndarray, "pair 2"]
    relations: Float[np.ndarray, "pair relation"]
    facing: Bool[np.ndarray, "pair 2"]  # The words see each other directly: one above the other, and side by side.
    parted: Bool[np.ndarray, "pair 2"]  # A horizontal rule lies between them, and a vertical one.

    def within(self, words: Bool[np.ndarray, " word"]) -> Bool[np.ndarray, " pair"]:
        return words.take(self.pairs[:, 0]) & words.take(self.pairs[:, 1])


def neighbourhood_of(page: Page, scores: Scores, among: Bool[np.ndarray, " word"], unit: float) -> Neighbourhood:
    own = np.where(among, np.arange(len(page)), -1)
    around = own[scores.neighbours]
    pairs = distinct_pairs(own[:, None], around)
    first, second = np.ascontiguousarray(pairs.T)  # NumPy is slow along an axis of two.
    sides = around[:, [UP, DOWN, LEFT, RIGHT]].T
    sees = (sides.take(first, 1) == second) | (sides.take(second, 1) == first)
    centres = (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
    walls = enclosing_walls(centres / unit, page.rules / unit)
    places, before, after = centres.T[::-1] / unit, walls[:, [1, 0], 0].T, walls[:, [3, 2], 0].T

    def beyond(one: np.ndarray, other: np.ndarray) -> Bool[np.ndarray, "2 pair"]:
        return (places.take(other, 1) < before.take(one, 1)) | (places.take(other, 1) > after.take(one, 1))

    facing, parted = sees[::2] | sees[1::2], beyond(first, second) & beyond(second, first)
    return Neighbourhood(unit, centres, walls, pairs, scores.relate(pairs), facing.T, parted.T)

"""What a network says about one page: the input of every decoder."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry.upright import View
from tabjax.page import RELATIONS, Page

SAME_TABLE, SAME_CELL, SAME_ROW, SAME_COLUMN, SAME_ITEM, SAME_REGION = range(len(RELATIONS))


@dataclasses.dataclass(frozen=True, eq=False)
class Outlines:
    """What the region network says about a page's runs of words. Sides are left, top, right and bottom."""

    runs: Int[np.ndarray, " word"]
    boxes: Float[np.ndarray, "run 4"]
    kinds: Float[np.ndarray, "run kind"]  # Softmax over REGION_KINDS.
    bounds: Float[np.ndarray, "member side run other"]  # That the other is the last run of this run's region.
    # If a run is the last, how far beyond it the side is drawn: a mixture of logistic distributions.
    margin_weights: Float[np.ndarray, "member run side part"]
    margin_means: Float[np.ndarray, "member run side part"]
    margin_scales: Float[np.ndarray, "member run side part"]


@dataclasses.dataclass(frozen=True, eq=False)
class Scores:
    """Probabilities for the words of an upright page, in the page's word order."""

    table: Float[np.ndarray, " word"]
    header: Float[np.ndarray, " word"]
    line_items: Float[np.ndarray, " word"]
    spans: Float[np.ndarray, "word 2"]  # That the word's cell spans several rows, and several columns.
    fields: Float[np.ndarray, "word field"]  # Independent per name: one amount can be both total and due.
    item_roles: Float[np.ndarray, "word role"]  # Softmax over ITEM_ROLES and, last, "in no item".
    regions: Float[np.ndarray, "word kind"]  # Softmax over REGION_KINDS.
    region_boxes: Float[np.ndarray, "word 4"]  # Each word's estimate of the box drawn around its region.
    neighbours: Int[np.ndarray, "word slot"]  # See geometry.neighbours; an empty slot holds the word itself.
    # Any pairs of words, [pair, 2], to the probability of each of RELATIONS, [pair, relation]. Cell, row and
    # column mean something only within a table, and item only between words of line items.
    relate: Callable[[np.ndarray], np.ndarray]
    outlines: Outlines | None = None
    kinds: Float[np.ndarray, " kind"] | None = None  # Softmax over DOCUMENT_KINDS; version 1 weights have none.


class Scorer(Protocol):
    def scores(self, page: Page) -> Scores: ...

    def outlined(self, page: Page, scores: Scores) -> Scores: ...

    def warm_up(self, n_words: int) -> None: ...

    def scored(self, views: Iterable[View]) -> Iterator[tuple[View, Scores]]: ...

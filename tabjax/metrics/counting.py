"""Precision, recall and F1, and the one-to-one matching of boxes."""

from __future__ import annotations

import dataclasses

import numpy as np
from jaxtyping import Float
from scipy.optimize import linear_sum_assignment

from tabjax.page import shared_areas

_MIN_IOU = 0.5


def percent(part: float, whole: float) -> float | None:
    """None when there was nothing to measure."""
    return round(100 * float(part / whole), 1) if whole else None


@dataclasses.dataclass
class Counts:
    hits: int = 0
    found: int = 0
    true: int = 0

    def __add__(self, other: Counts) -> Counts:
        return Counts(self.hits + other.hits, self.found + other.found, self.true + other.true)

    @property
    def precision(self) -> float:
        return percent(self.hits, self.found) or 0.0

    @property
    def recall(self) -> float:
        return percent(self.hits, self.true) or 0.0

    @property
    def f1(self) -> float | None:
        return percent(2 * self.hits, self.found + self.true)


def match_boxes(true: Float[np.ndarray, "true 4"], found: Float[np.ndarray, "found 4"]) -> Counts:
    """The largest one-to-one matching of boxes whose intersection over union is above 0.5."""
    a, b = true[:, None], found[None]
    shared = shared_areas(true, found)
    union = (a[..., 2:] - a[..., :2]).prod(-1) + (b[..., 2:] - b[..., :2]).prod(-1) - shared
    agree = shared > _MIN_IOU * union
    return Counts(int(agree[linear_sum_assignment(agree, maximize=True)].sum()), len(found), len(true))

"""Arrays of boxes."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from jaxtyping import Float, Int

from tabjax.page import NONE, shared_areas

OUTWARD = np.array([-1, -1, 1, 1], np.float32)  # The direction in which each side of a box grows it.


def text_height(boxes: Float[np.ndarray, "word 4"]) -> float:
    """The unit of all geometry, so that points and pixels give the same graph."""
    heights = np.sort(boxes[:, 3] - boxes[:, 1])
    median = (heights[len(heights) // 2] + heights[(len(heights) - 1) // 2]) / 2
    return max(float(median), float(np.abs(boxes).max()) / 5000, 1e-6)


def box_array(boxes: Iterable[Iterable[float]]) -> Float[np.ndarray, "box 4"]:
    return np.array(list(boxes), np.float32).reshape(-1, 4)


def enclosing(words: Float[np.ndarray, "word 4"], areas: Float[np.ndarray, "area 4"]) -> Int[np.ndarray, " word"]:
    """The smallest area that holds each word's centre, or NONE."""
    if not len(areas):
        return np.full(len(words), NONE, np.int16)
    centres = (words[:, None, :2] + words[:, None, 2:]) / 2
    inside = ((areas[None, :, :2] <= centres) & (centres <= areas[None, :, 2:])).all(-1)
    sizes = np.where(inside, (areas[:, 2:] - areas[:, :2]).prod(-1)[None], np.inf)
    return np.where(inside.any(1), sizes.argmin(1), NONE).astype(np.int16)


def covered_shares(
    words: Float[np.ndarray, "word 4"], areas: Float[np.ndarray, "area 4"]
) -> Float[np.ndarray, "word area"]:
    """The share of each word's box that lies in each area."""
    return shared_areas(words, areas) / (words[:, 2:] - words[:, :2]).prod(-1).clip(1e-6)[:, None]

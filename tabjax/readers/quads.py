"""Words and lines that an engine gives by their four corners."""

from __future__ import annotations

import dataclasses
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from tabjax.readers.draft import MIN_SKEW, Draft, Word, is_right_to_left

_SLANTED = 20  # Degrees off the page's skew. Less is the noise of a short word's corners.


@dataclasses.dataclass(frozen=True, eq=False)
class Quad:
    text: str
    corners: Float[np.ndarray, "4 2"]  # Clockwise from the top left, as the text is read.
    confidence: float | None = None

    @property
    def height(self) -> float:
        return math.dist(self.corners[0], self.corners[3])

    def touches(self, following: Quad) -> bool:
        return math.dist(self.corners[2], following.corners[3]) < max(self.height, following.height)

    def joined(self, following: Quad) -> Quad:
        """A comma is less tall than the digits around it, so the taller of the two gives the direction."""
        points, tall = np.vstack([self.corners, following.corners]), max(self, following, key=lambda quad: quad.height)
        along = tall.corners[1] - tall.corners[0]
        axes = np.array([along, [-along[1], along[0]]]) / np.hypot(*along) if along.any() else np.eye(2)
        turned = points @ axes.T
        known = [quad.confidence for quad in (self, following) if quad.confidence is not None]
        return Quad(
            self.text + following.text, corners([turned.min(0), turned.max(0)]) @ axes, min(known, default=None)
        )


def corners(points: Any) -> Float[np.ndarray, "4 2"]:
    """From four corners; else the upright box around two corners or an outline."""
    array = np.asarray(points, float).reshape(-1, 2)
    if len(array) == 4:
        return array
    (x0, y0), (x1, y1) = array.min(0), array.max(0)
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])


def add_quads(draft: Draft, quads: Sequence[Quad], scale: tuple[Any, Any] = (1, 1)) -> None:
    """Each word of a line gets its share of it. Long lines give the page's skew, and each its own quarter turn."""
    if not quads:
        return
    with np.errstate(all="ignore"):  # Boxes that are not finite are left out later, with a warning.
        points = np.array([quad.corners for quad in quads]) * np.array(scale, float)
        along = np.nan_to_num(points[:, 1] + points[:, 2] - points[:, 0] - points[:, 3], posinf=0, neginf=0)
        angles, lengths = np.degrees(np.arctan2(along[:, 1], along[:, 0])), np.hypot(*along.T)
        skew = float(np.median(((angles + 45) % 90 - 45)[lengths >= np.percentile(lengths, 75, method="lower")]))
        skew = skew if abs(skew) >= MIN_SKEW else 0.0
        square = np.round((angles - skew) / 90) * 90 + skew
        angles = np.where(np.abs(angles - square) < _SLANTED, square, angles)
        for quad, (top_left, top_right, bottom_right, bottom_left), angle in zip(quads, points, angles, strict=True):
            text, left, right = (
                unicodedata.normalize("NFC", quad.text).strip(),
                np.array([top_left, bottom_left]),
                np.array([top_right, bottom_right]),
            )
            if is_right_to_left(text):
                left, right = right, left
            for part in re.finditer(r"\S+", text):
                share = np.vstack([left + (right - left) * end / len(text) for end in part.span()])
                confidence = None if quad.confidence is None else float(quad.confidence)
                draft.add(Word(part[0], [*share.min(0), *share.max(0)], float(angle), confidence=confidence))

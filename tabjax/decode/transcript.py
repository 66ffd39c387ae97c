"""A page's words, kept small, for what can be decided only once later pages have been seen."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from tabjax.page import Page, no_boxes


class TextLine(NamedTuple):
    text: str
    box: tuple[float, float, float, float]  # As fractions of the page.


@dataclasses.dataclass(frozen=True, eq=False)
class Transcript:
    joined: str = ""  # One string takes a tenth of the memory of its words.
    boxes: Float[np.ndarray, "word 4"] = dataclasses.field(default_factory=no_boxes)  # As fractions of the page.

    @classmethod
    def of(cls, page: Page) -> Transcript:
        fractions = page.boxes / np.array([page.width, page.height] * 2, np.float32)
        return cls("\0".join(page.texts), fractions.clip(-1, 2).astype(np.float16))

    def words(self) -> list[str]:
        return self.joined.split("\0")[: len(self.boxes)]

    def lines(self) -> list[TextLine]:
        """From the top, each across the whole page."""
        if not len(self.boxes):
            return []
        words, boxes = self.words(), self.boxes.astype(float)
        middles, heights = (boxes[:, 1] + boxes[:, 3]) / 2, boxes[:, 3] - boxes[:, 1]
        order = np.argsort(middles, kind="stable")
        lines = []
        for line in np.split(order, np.flatnonzero(np.diff(middles[order]) > 0.3 * np.median(heights)) + 1):
            (x0, y0), (x1, y1) = boxes[line, :2].min(0).tolist(), boxes[line, 2:].max(0).tolist()
            text = " ".join(words[word] for word in line[np.argsort(boxes[line, 0], kind="stable")].tolist())
            lines.append(TextLine(text, (x0, y0, x1, y1)))
        return lines

    def text(self) -> str:
        return "\n".join(line.text for line in self.lines())

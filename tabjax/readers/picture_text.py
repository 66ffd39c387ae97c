"""Telling, without OCR, where a picture holds text and whether that is set as a table."""

from __future__ import annotations

import numpy as np
from jaxtyping import Bool, Float, UInt8

from tabjax.page import no_boxes

# Lengths are in points.
_EDGE, _FLAT = 45, 8  # Grey levels between pixels that are two apart.
_LEAST_PAPER = 0.55  # The share of flat pixels. Photographs have fewer.
_TEXT_HEIGHTS = 3.5, 22
_WORD_GAP = 5
_LEAST_STROKES = 0.22  # Edges a point, along a line of text.
_ALIGNED = 2.5
_MOST_PHRASES = 1500


def phrases(image: UInt8[np.ndarray, "y x"], scale: float) -> tuple[Float[np.ndarray, "phrase 4"], float]:
    """Pixel boxes of what looks like runs of words, and their share of all that is drawn besides upright rules.

    Text is a low band in which light and dark alternate quickly. `scale` is in pixels a point.
    """
    steps = np.abs(image[:, 2:].astype(np.int16) - image[:, :-2])
    if not steps.size or (steps < _FLAT).mean() < _LEAST_PAPER or (steps > _EDGE).sum() < 100:
        return no_boxes(), 0.0
    from scipy import ndimage  # Slow to import, and most pages never come here.

    edges = steps > _EDGE
    tall = int(_TEXT_HEIGHTS[1] * scale) | 1
    edges &= ~ndimage.maximum_filter1d(ndimage.minimum_filter1d(edges, tall, 0), tall + 2, 0)
    reach = int(_WORD_GAP * scale) | 1
    labels, _ = ndimage.label(ndimage.minimum_filter1d(ndimage.maximum_filter1d(edges, reach, 1), reach, 1))
    boxes = np.array([(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(labels)]).reshape(-1, 4)
    width, height = (boxes[:, 2:] - boxes[:, :2]).T / scale
    strokes = np.bincount(labels[:, 1:][edges[:, 1:] & ~edges[:, :-1]], minlength=len(boxes) + 1)[1:]
    text = (height >= _TEXT_HEIGHTS[0]) & (height <= _TEXT_HEIGHTS[1]) & (width > 0.4 * height)
    text &= strokes > 0.6 * _LEAST_STROKES * width * height * scale
    return boxes[text][:_MOST_PHRASES] + np.array([1.0, 0, 1, 0]), float(strokes[text].sum() / max(strokes.sum(), 1))


def is_table(boxes: Float[np.ndarray, "phrase 4"]) -> bool:
    """Whether most phrases, given in points, stand both in a column and in a row, over three rows or more."""
    in_row = _level(boxes) & ~np.eye(len(boxes), dtype=bool)
    anchors = boxes[:, 0], boxes[:, 2], (boxes[:, 0] + boxes[:, 2]) / 2
    in_column = np.max([(np.abs(x[:, None] - x) < _ALIGNED).sum(1) for x in anchors], 0) >= 3
    cells = in_column & (in_row & in_column).any(1)
    return bool(cells.sum() >= max(6, 0.5 * len(boxes)) and line_count(boxes[cells]) >= 3)


def line_count(boxes: Float[np.ndarray, "phrase 4"]) -> int:
    return round((1 / _level(boxes).sum(1)).sum())


def _level(boxes: Float[np.ndarray, "phrase 4"]) -> Bool[np.ndarray, "phrase phrase"]:
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    return (boxes[:, 1, None] <= middles) & (middles <= boxes[:, 3, None])

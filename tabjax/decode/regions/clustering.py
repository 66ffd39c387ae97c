"""An invoice's regions, as Riba's data set draws them."""

from __future__ import annotations

import numpy as np
from jaxtyping import Float, Int

from tabjax.decode.pooling import clusters, distinct_pairs, log_odds, members
from tabjax.decode.regions.outlines import likely_boxes
from tabjax.document import Region
from tabjax.geometry.boxes import text_height
from tabjax.inference.scores import SAME_REGION, Outlines, Scores
from tabjax.page import REGION_KINDS, Page, hull

_LEAST_BELIEF = 0.6
_FEWEST_TABLE_WORDS = 4
_POOLING_ROUNDS = 5
_OUTLINES_SHARE = 0.75  # Of the say in a word's kind, on a page that the region network has read.
_TABLE = REGION_KINDS.index("table")


def page_regions(page: Page, scores: Scores, extent: bool = True) -> list[Region]:
    """With `extent`, a box is where the network expects it to be drawn; without, it is the hull of the words."""
    pairs, together = _neighbours_together(scores)
    kinds = _pooled(scores, pairs, together)
    alike = (kinds[pairs[:, 0]] * kinds[pairs[:, 1]]).sum(1)
    odds = log_odds(together) + log_odds(alike) / 2
    regions = []
    for words in members(clusters(len(page), pairs, odds)):
        beliefs = kinds[words].mean(0)
        kind = REGION_KINDS[beliefs.argmax()]
        if kind == "other" or beliefs.max() < _LEAST_BELIEF:
            continue
        if kind == "table" and (scores.outlines or len(words) < _FEWEST_TABLE_WORDS):
            continue
        box = _expected_box(page, scores, words, int(beliefs.argmax())) if extent else hull(page.boxes[words])
        regions.append(Region(kind, page.number, box, float(beliefs.max())))
    if scores.outlines:
        regions += outlined_tables(page, scores.outlines, kinds, extent)
    return sorted(regions, key=lambda region: (region.box[1], region.box[0]))


def outlined_tables(
    page: Page, outlines: Outlines, kinds: Float[np.ndarray, "word kind"], extent: bool = True
) -> list[Region]:
    """A table's confidence is the chance that its box matches the one that a person would draw."""
    beliefs = np.bincount(outlines.runs, kinds[:, _TABLE]) / np.bincount(outlines.runs)
    centres = (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
    tables = []
    for box, chance in likely_boxes(outlines, beliefs):
        if (words := ((box[:2] <= centres) & (centres <= box[2:])).all(1)).any():
            drawn = _on_page(page, box) if extent else hull(page.boxes[words])
            tables.append(Region("table", page.number, drawn, chance))
    return tables


def pooled_kinds(scores: Scores) -> Float[np.ndarray, "word kind"]:
    """Each word's region probabilities, averaged with those of the words that seem to share its region."""
    return _pooled(scores, *_neighbours_together(scores))


def _neighbours_together(scores: Scores) -> tuple[Int[np.ndarray, "pair 2"], Float[np.ndarray, " pair"]]:
    pairs = distinct_pairs(np.arange(len(scores.neighbours))[:, None], scores.neighbours)
    return pairs, scores.relate(pairs)[:, SAME_REGION]


def _pooled(scores: Scores, pairs: np.ndarray, together: np.ndarray) -> Float[np.ndarray, "word kind"]:
    n_words = len(scores.neighbours)
    words = np.arange(n_words)[:, None]
    keys = np.minimum(words, scores.neighbours) * n_words + np.maximum(words, scores.neighbours)
    weights = np.append(together, 0)[np.searchsorted(pairs @ (n_words, 1), keys)] ** 2 * (scores.neighbours != words)
    kinds = scores.regions
    for _ in range(_POOLING_ROUNDS):
        kinds = (kinds + (weights[..., None] * kinds[scores.neighbours]).sum(1)) / (1 + weights.sum(1, keepdims=True))
    if scores.outlines:
        return _OUTLINES_SHARE * scores.outlines.kinds[scores.outlines.runs] + (1 - _OUTLINES_SHARE) * kinds
    return kinds


def _expected_box(page: Page, scores: Scores, words: np.ndarray, kind: int) -> tuple[float, float, float, float]:
    """Each side is told mostly by the words near it that are sure to belong, so stray words may stay outside."""
    distances = np.abs(page.boxes[words] - hull(page.boxes[words])) / text_height(page.boxes)
    weights = (scores.regions[words, kind, None] ** 4 + 1e-9) / np.sqrt(1 + distances)
    return _on_page(page, (weights * scores.region_boxes[words]).sum(0) / weights.sum(0))


def _on_page(page: Page, box: np.ndarray) -> tuple[float, float, float, float]:
    x0, y0, x1, y1 = np.clip(np.sort(box.reshape(2, 2), axis=0), 0, (page.width, page.height)).ravel().tolist()
    return x0, y0, x1, y1

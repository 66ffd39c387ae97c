"""A table's words in fragments: the part of a cell that lies on one line."""

from __future__ import annotations

import dataclasses
import functools
import re

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.decode.pooling import clusters, log_odds
from tabjax.decode.tables.neighbourhood import Neighbourhood
from tabjax.decode.tables.tab_stops import hulls, parted_at_columns
from tabjax.geometry.neighbours import LEFT, RIGHT
from tabjax.inference.scores import SAME_CELL, SAME_COLUMN, SAME_ROW, Scores
from tabjax.page import Page

_FILLER = re.compile(r"[._·…=\-─—+|]{6,}|[.·…]{4,}")
_SURE_DESPITE_A_RULE = 0.9  # A line of a watermark or a drawing may pass between two words.
_DOTS = re.compile(r"[.·…]+")


@dataclasses.dataclass(frozen=True, eq=False)
class Fragments:
    boxes: Float[np.ndarray, "fragment 4"]
    spokesmen: Int[np.ndarray, " fragment"]  # The word that answers for each fragment in pairs.
    spans: Float[np.ndarray, "fragment 2"]
    of_word: Int[np.ndarray, " word"]  # -1 for the page's other words.
    tabbed: Int[np.ndarray, "pair 2"]  # Fragments that the network joined although the second starts a column.

    @functools.cached_property
    def centres(self) -> Float[np.ndarray, "fragment 2"]:
        return (self.boxes[:, :2] + self.boxes[:, 2:]) / 2


def fragments_of(page: Page, scores: Scores, around: Neighbourhood, words: Int[np.ndarray, " member"]) -> Fragments:
    local = np.full(len(page), -1)
    local[words] = np.arange(len(words))
    walled = around.parted[:, 1] & (around.relations[:, SAME_CELL] < _SURE_DESPITE_A_RULE)
    beside = around.facing[:, 1] & ~walled & around.within(local >= 0)
    pairs, relations = local[around.pairs[beside]], around.relations[beside]
    # A word beside two lines, centred between them, would join both into one fragment.
    middles, heights = page.boxes[words][:, 1::2].mean(1), page.boxes[words, 3] - page.boxes[words, 1]
    level = np.abs(np.diff(middles[pairs])[:, 0]) < 0.45 * heights[pairs].max(1)
    groups = clusters(len(words), pairs[level], same_cell_odds(relations[level]))
    sides = local[scores.neighbours[words][:, [LEFT, RIGHT]]]
    groups, tabbed = parted_at_columns(page.boxes[words], groups, sides, scores.header[words] > 0.5)
    of_word = np.full(len(page), -1)
    of_word[words] = groups
    ordered, sizes = words[groups.argsort(kind="stable")], np.bincount(groups)
    starts, widths = np.cumsum(sizes) - sizes, page.boxes[words, 2] - page.boxes[words, 0]
    spans = np.add.reduceat(scores.spans[ordered], starts) / sizes[:, None]
    spans[tabbed, 1] = 0
    return Fragments(
        boxes=hulls(page.boxes[words], groups),
        spokesmen=words[np.lexsort((-widths, groups))[starts]],
        spans=spans,
        of_word=of_word,
        tabbed=tabbed,
    )


def same_cell_odds(relations: Float[np.ndarray, "pair relation"]) -> Float[np.ndarray, " pair"]:
    """Joining cannot be undone, so all three heads must agree to it."""
    return log_odds(relations[:, [SAME_CELL, SAME_ROW, SAME_COLUMN]].min(1))


def fillers(page: Page, scores: Scores, words: Int[np.ndarray, " member"]) -> Bool[np.ndarray, " member"]:
    """Dot leaders and typed rules. They cross the gaps between cells, so they have no say in the grid."""

    def is_filler(word: int) -> bool:
        beside = [other for other in scores.neighbours[word, [LEFT, RIGHT]] if other != word]
        return page.texts[word] in ".·" and any(
            _DOTS.fullmatch(page.texts[other])
            and abs(page.boxes[other, 0] - page.boxes[word, 0]) < 1.5 * (page.boxes[word, 3] - page.boxes[word, 1])
            for other in beside
        )

    return np.array(
        [
            bool(_FILLER.fullmatch(page.texts[word])) or (len(page.texts[word]) == 1 and is_filler(word))
            for word in words.tolist()
        ]
    )

"""Named evidence for and against a proposed table."""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from tabjax.decode.pooling import log_odds
from tabjax.decode.tables.neighbourhood import Neighbourhood
from tabjax.decode.tables.outlines import within_box
from tabjax.decode.tables.structure import Structure
from tabjax.inference.scores import SAME_CELL, SAME_COLUMN, SAME_ROW, SAME_TABLE, Scores
from tabjax.page import Page, hull, shared_areas


@dataclasses.dataclass(frozen=True, eq=False)
class Evidence:
    features: dict[str, float]
    sureness: Float[np.ndarray, " cell"]  # The network's least probability for how each cell lies to a neighbour.


def _amount(errors: np.ndarray) -> float:
    """Of probabilities that something is wrong. Squares keep many small ones from adding up to a large one."""
    return math.log1p(10 * float(errors @ errors))


class _Comparison(NamedTuple):
    inner: Int[np.ndarray, " pair"]  # The neighbourhood's pairs that lie within the table.
    cells: Int[np.ndarray, "pair 2"]
    together: Bool[np.ndarray, "pair 3"]  # In one cell, row and column.
    errors: Float[np.ndarray, "pair 3"]  # The network's probability that this is wrong.


def _compared(around: Neighbourhood, structure: Structure) -> _Comparison:
    cell_of = np.full(len(around.centres), -1)
    cell_of[structure.words] = structure.cell_of
    inner = np.flatnonzero(around.within(cell_of >= 0))
    cells = cell_of.take(around.pairs.take(inner, 0))
    first, second = (structure.extents.T.take(ends, 1) for ends in cells.T)
    shared = (first[::2] <= second[1::2]) & (second[::2] <= first[1::2])
    together = np.column_stack([cells[:, 0] == cells[:, 1], *shared])
    errors = np.abs(together - around.relations.take(inner, 0)[:, [SAME_CELL, SAME_ROW, SAME_COLUMN]])
    return _Comparison(inner, cells, together, errors)


def network_agrees(around: Neighbourhood, structure: Structure) -> bool:
    """Whether the network puts all words that face each other in the same cells as `structure` does."""
    comparison = _compared(around, structure)
    return bool((comparison.errors[around.facing[comparison.inner].any(1), 0] < 0.5).all())


def evidence_of(page: Page, scores: Scores, around: Neighbourhood, structure: Structure) -> Evidence:
    inner, cells, together, errors = _compared(around, structure)
    relations, shared = around.relations.take(inner, 0), together[:, 1:]
    facing, parted = around.facing.T.take(inner, 1).T, around.parted.T.take(inner, 1).T
    links = np.minimum(*cells.T) << 32 | np.maximum(*cells.T)

    features = _extent_features(page, scores, around, structure) | _shape_features(page, scores, around, structure)
    features["two_tables"] = _amount(1 - relations[:, SAME_TABLE])
    for index, name in enumerate(("cells", "rows", "columns")):
        features[f"{name}_joined"] = _amount(errors[:, index][together[:, index]])
        features[f"{name}_split"] = _amount(errors[:, index][~together[:, index]])
    for axis, name in enumerate(("rows", "columns")):
        cuts = facing[:, axis] & ~shared[:, axis]
        unruled = _distinct(links[cuts & ~parted[:, axis]])
        share = 1 - unruled / max(_distinct(links[cuts]), 1) if cuts.any() else 0.0
        features[f"{name}_ruled"] = share
        features[f"{name}_all_ruled"] = share == 1
        features[f"{name}_cut_without_rule"] = share**2 * math.log1p(unruled)
        features[f"{name}_crossed_by_rule"] = math.log1p(_distinct(links[together[:, 0] & parted[:, axis]]))
    sureness = np.ones(len(structure.extents))
    direct = facing[:, 0] | facing[:, 1]
    least = (1 - np.maximum(errors[:, 1], errors[:, 2])[direct]).astype(float)
    for ends in cells.T:
        np.minimum.at(sureness, ends[direct], least)
    features["worst_cell"] = -float(log_odds(sureness.min(keepdims=True))[0])
    features["doubtful_cells"] = 1 - float(sureness.mean())
    return Evidence(features, sureness * scores.table[structure.words].mean())


def _distinct(links: np.ndarray) -> int:
    return len(set(links.tolist()))


def _extent_features(page: Page, scores: Scores, around: Neighbourhood, structure: Structure) -> dict[str, float]:
    words, box = structure.words, np.array([hull(page.boxes[structure.words])])
    inside = np.zeros(len(page), bool)
    inside[words] = True
    border = np.flatnonzero(inside.take(around.pairs[:, 0]) != inside.take(around.pairs[:, 1]))
    pulls = around.relations[border, SAME_TABLE] * scores.table[around.pairs[border]].min(1)
    boxed = within_box(around.centres, tuple(box[0]))
    beliefs = scores.table[words]
    pictured = shared_areas(box, page.drawings)[0] / max(float((box[0, 2:] - box[0, :2]).prod()), 1e-6)
    return {
        "belief": float(beliefs.mean()),
        "belief_odds": float(log_odds(beliefs).mean()),
        "doubtful_words": _amount(1 - beliefs),
        "goes_on": _amount(pulls),
        "goes_on_most": float(pulls.max(initial=0)),
        "words_left_out": math.log1p((boxed & ~inside).sum()),
        "drawings": math.log1p(((pictured > 0) & (pictured < 0.9)).sum()),
        "scanned": page.font_sizes is None,
    }


def _shape_features(page: Page, scores: Scores, around: Neighbourhood, structure: Structure) -> dict[str, float]:
    placed = structure.cell_of >= 0
    cell_of, words = structure.cell_of[placed], structure.words[placed]
    sizes = np.bincount(cell_of)
    spans = np.column_stack([np.bincount(cell_of, scores.spans[words, axis]) / sizes for axis in (0, 1)])
    boxes = structure.cell_boxes(page)
    filled = structure.owners >= 0
    return {
        "cells": math.log(len(sizes)),
        "two_rows": structure.shape[0] <= 2,
        "two_columns": structure.shape[1] <= 2,
        "blank_share": 1 - float(filled.mean()),
        "sparse_rows": math.log1p((filled.mean(1) <= 0.5).sum()),
        "sparse_columns": math.log1p((filled.mean(0) < 0.3).sum()),
        "words_per_cell": math.log(sizes.mean()),
        "wrapped_share": float((boxes[:, 3] - boxes[:, 1] > 1.8 * around.unit).mean()),
        "row_spans": math.log1p(structure.spanning[:, 0].sum()),
        "column_spans": math.log1p(structure.spanning[:, 1].sum()),
        "spans_unexpected": _amount(1 - spans[structure.spanning]),
        "spans_missing": _amount(spans[~structure.spanning]),
    }

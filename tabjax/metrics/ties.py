"""The measures of Qasim et al. 2019, Tables I to III."""

from __future__ import annotations

import collections
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from jaxtyping import Bool
from scipy.optimize import linear_sum_assignment

from tabjax.decode.tables.cliques import GRAPHS, is_maximal_clique, sharing, table_groups
from tabjax.document import Table
from tabjax.metrics.counting import percent
from tabjax.page import NONE, Page

Adjacency = Bool[np.ndarray, "3 word word"]
_IMPOSSIBLE = 1e9


def evaluate(tables: Iterable[tuple[int, Page]], predict: Callable[[Page], Adjacency]) -> dict[str, Any]:
    """Percentages for each category, from pages with their categories. Rates are means over tables."""
    perfect, true_rates, false_rates = (collections.defaultdict[str, list[float]](list) for _ in range(3))
    cut_short = 0
    for category, page in tables:
        assert page.labels is not None
        truth, guess = sharing(page.labels.table, page.labels.cell), predict(page)
        perfect[f"perfect_match_{category}"].append(np.array_equal(truth, guess))
        for name, adjacency, true, groups in zip(GRAPHS, guess, table_groups(truth), table_groups(guess), strict=True):
            found = set(groups.found)
            if not groups.complete:  # Keeps the true positive rate exact; the false one is then a lower bound.
                found |= {words for words in true.found if is_maximal_clique(adjacency, words)}
                cut_short += 1
            hits = len(found.intersection(true.found))
            true_rates[f"{name}_{category}"].append(hits / len(true.found))
            false_rates[f"{name}_{category}"].append(1 - hits / len(found) if found else 0)
    return {
        **_means(perfect),
        "true_positive_rate": _means(true_rates),
        "false_positive_rate": _means(false_rates),
        "clique_searches_cut_short": cut_short,
    }


def _means(values: dict[str, list[float]]) -> dict[str, float | None]:
    return {name: percent(sum(each), len(each)) for name, each in values.items()}


def grid_adjacency(page: Page, tables: Sequence[Table]) -> Adjacency:
    """What extracted tables say of the page's words. A word that no cell holds shares nothing, even with itself.

    The boxes of slanting cells overlap, so each printed word of a cell claims one word of the page with its text.
    """
    claims = [(k, cell, text) for k, table in enumerate(tables) for cell in table.cells for text in cell.text.split()]
    owners, extents = np.full(len(page), NONE), np.full((len(page), 4), NONE)
    if claims:
        boxes = np.array([cell.box for _, cell, _ in claims])
        offsets = np.abs((page.boxes[:, None, :2] + page.boxes[:, None, 2:]) - (boxes[:, :2] + boxes[:, 2:]))
        reach = (offsets / (boxes[:, 2:] - boxes[:, :2]).clip(1e-6)).max(2)  # 1 on the cell's edge.
        possible = (reach <= 1) & (np.array(page.texts)[:, None] == np.array([text for _, _, text in claims]))
        for word, claim in zip(*linear_sum_assignment(np.where(possible, reach, _IMPOSSIBLE)), strict=True):
            if possible[word, claim]:
                owners[word], cell, _ = claims[claim]
                extents[word] = cell.row, cell.row + cell.row_span - 1, cell.column, cell.column + cell.column_span - 1
    return sharing(owners, extents)

"""Fits the models that choose, accept and rate tables, on pages that the network did not train on."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from tqdm import tqdm

from tabjax import datasets
from tabjax.decode.logistic import Logistic
from tabjax.decode.tables.detection import Candidate, page_candidates, winners
from tabjax.decode.tables.dividers import without_underlined_prose
from tabjax.decode.tables.doubts import FAULTS
from tabjax.decode.tables.judges import Judges
from tabjax.decode.tables.structure import Structure, table_from
from tabjax.geometry.upright import upright_views
from tabjax.inference.scorer import load_scorer
from tabjax.inference.scores import Scores
from tabjax.metrics.tables import judged_part, relations
from tabjax.metrics.truth import true_tables
from tabjax.page import UNKNOWN, Page, kinds_among
from tabjax.training.logistic import fit_choice, fit_logistic

# Data set, split, most pages, and how much a page counts. Real tagged pages decide; the rest add spans and scans.
# Of the specimens, only pages that are no bills are used.
SOURCES = (
    ("tagged", "fitting", 1000, 1.0),
    ("synthetic_reports", "validation", 400, 0.4),
    ("specimens:4", "fitting", 400, 0.4),
    ("ties", "validation", 60, 0.3),
    ("ctdar", "validation", 60, 0.4),
)
_PENALTIES = {"choice": 10.0, "acceptance": 3.0, "exactness": 3.0}  # By cross-validation over blocks of pages.
# Endings of the features that acceptance ignores: a table that is hard to read is given with its doubts.
_MISREADINGS = (
    "_joined",
    "_split",
    "_rule",
    "worst_cell",
    "two_tables",
    "_parts",
    "lost_words",
    "lost_share",
    "missed_share",
    "rivals",
    "_spans",
    "spans_unexpected",
    "spans_missing",
    "_header",
    "header_words",
    "stub_words",
)
# The pages come from few publishers. Evidence whose direction is known may not learn another from their habits.
_SUPPORT = (
    "belief", "belief_odds", "network_words", "lattice_words", "widened_words", "band_words", "network_cells",
    "lattice_cells", "band_cells", "rows_ruled", "columns_ruled", "rows_all_ruled", "columns_all_ruled",
    "stub_words", "header_words",
)  # fmt: skip
_SIGNS = dict.fromkeys((*FAULTS, "worst_cell", "drawings", "blank_share"), -1) | dict.fromkeys(_SUPPORT, 1)


@dataclasses.dataclass(frozen=True, eq=False)
class Example:
    """A page's candidates, and what its labels say of each. Candidates that they leave open are missing."""

    candidates: list[Candidate]
    exact: dict[Structure, bool]
    is_table: dict[Structure, bool]
    rivals: list[list[Candidate]]  # For each true table, the candidates with some of its words.
    adjacency_f1: list[list[float]]  # Of those, with that table.
    weight: float


def fit(model: str | os.PathLike[str], data_dir: str | os.PathLike[str] | None) -> dict[str, Any]:
    """What `tabjax/weights/tables.json` holds, for the network `model`."""
    scorer, examples = load_scorer(model), []
    for name, split, most, weight in SOURCES:
        pages = datasets.load(name, split, data_dir)
        if name.startswith("specimens"):
            pages = [page for page in pages if page.labels and np.array_equal(page.labels.kinds, kinds_among("other"))]
        chosen = (pages[index] for index in np.unique(np.linspace(0, len(pages) - 1, most).astype(int)).tolist())
        views = (upright_views(page)[0] for page in tqdm(chosen, name, leave=False, disable=None) if len(page))
        scored = scorer.scored(map(without_underlined_prose, views))
        examples += [example_of(view.page, scores, weight) for view, scores in scored]
    return fit_judges(examples).to_json()


def example_of(page: Page, scores: Scores, weight: float = 1.0) -> Example:
    assert page.labels is not None
    candidates, truths = page_candidates(page, scores), [relations(table) for table in true_tables(page)]
    exact, is_table = {}, {}
    rivals: list[list[Candidate]] = [[] for _ in truths]
    adjacency_f1: list[list[float]] = [[] for _ in truths]
    for candidate in candidates:
        structure = candidate.structure
        owners = page.labels.table[structure.words]
        judged = judged_part(page, [table_from(page, scores, structure, 1.0, candidate.sureness)])
        if not judged or (owners == UNKNOWN).mean() > 0.5:
            continue
        links = relations(judged[0])
        exact[structure], is_table[structure] = links in truths, bool((owners >= 0).mean() > 0.5)
        for index in np.unique(owners[owners >= 0]).tolist():
            rivals[index].append(candidate)
            truth = truths[index]
            adjacency_f1[index].append(2 * (links & truth).total() / max(links.total() + truth.total(), 1))
    return Example(candidates, exact, is_table, rivals, adjacency_f1, weight)


def fit_judges(examples: Sequence[Example]) -> Judges:
    contests = [(e, rivals, f1s) for e in examples for rivals, f1s in zip(e.rivals, e.adjacency_f1, strict=True) if f1s]
    choice = fit_choice(
        [[candidate.features for candidate in rivals] for _, rivals, _ in contests],
        [[f1 == max(f1s) for f1 in f1s] for *_, f1s in contests],
        # Where no candidate is exact, the nearest still teaches, though less.
        [example.weight * (1 if max(f1s) == 1 else max(f1s) / 2) for example, _, f1s in contests],
        _PENALTIES["choice"],
        _SIGNS,
    )
    won = [(e, winner) for e in examples for winner in winners(e.candidates, choice) if winner.structure in e.exact]
    tables = ((winner, e.is_table[winner.structure], e.weight) for e, winner in won)
    acceptance = _fitted(tables, _PENALTIES["acceptance"], _MISREADINGS)
    kept = [(e, winner) for e, winner in won if acceptance.probability(winner.features) > 0.5]
    exact = ((winner, e.exact[winner.structure], e.weight) for e, winner in kept)
    return Judges(choice, acceptance, _fitted(exact, _PENALTIES["exactness"]))


def _fitted(
    outcomes: Iterable[tuple[Candidate, bool, float]], penalty: float, without: tuple[str, ...] = ()
) -> Logistic:
    candidates, truths, weights = zip(*outcomes, strict=True)
    features = [{name: value for name, value in c.features.items() if not name.endswith(without)} for c in candidates]
    return fit_logistic(features, truths, weights, penalty, _SIGNS)

"""The measures of Saout's table I, for each strategy and for the Oracle, with the tables' regions given."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Int
from scipy.spatial import KDTree

from tabjax.errors import InputError
from tabjax.geometry.upright import upright_views
from tabjax.page import UNKNOWN, Page, hull
from tabjax.patterns import STRATEGIES, Saout, vision
from tabjax.patterns.strategies import Found, PageSearch

_NEIGHBOURS = 6  # As in GFTE, where the alignment measures come from.


class Measures(NamedTuple):
    horizontal_alignment: float
    vertical_alignment: float
    precision: float  # The paper calls it accuracy.
    recall: float
    f1: float


class PlacedCell(NamedTuple):
    """A filled cell, known by its words."""

    table: int
    rows: range
    columns: range
    words: Sequence[int]


def evaluate(pages: Sequence[Page]) -> dict:
    """Percentages, averaged over the tables of the labelled pages. Oracle takes each table's best F1."""
    results = collections.defaultdict(list)
    for page in pages:
        for by_strategy in _page_measures(page):
            for strategy, measures in by_strategy.items():
                results[strategy].append(measures)
            results["oracle"].append(max(by_strategy.values(), key=lambda measures: measures.f1))
    if not results:
        raise InputError("the saout measures need tables with labelled cells, and this data set has none")
    means = {name: np.round(100 * np.mean(measures, axis=0), 1).tolist() for name, measures in results.items()}
    return {"tables": len(results["oracle"]), **{name: Measures(*mean)._asdict() for name, mean in means.items()}}


def _page_measures(displayed: Page) -> Iterator[dict[str, Measures]]:
    """Each table's measures by strategy, taken with the page turned so that most of the table is upright."""
    if displayed.labels is None or not len(displayed.labels.table_boxes):
        return
    pages = [view.page for view in upright_views(displayed)]
    surveys = [vision.survey(page) for page in pages]
    for table in range(len(displayed.labels.table_boxes)):
        views = [(true_cells(page, table), page, survey) for page, survey in zip(pages, surveys, strict=True)]
        true, page, survey = max(views, key=lambda view: len(view[0]))
        if true and page.labels:
            box = tuple(page.labels.table_boxes[table].tolist())
            unjudged = set(np.flatnonzero(page.labels.cell[:, 0] == UNKNOWN).tolist())
            found = {name: PageSearch(page, Saout(name), survey).inside(box) for name in STRATEGIES}
            yield {name: compare(page, true, _found_cells(tables, unjudged)) for name, tables in found.items()}


def compare(page: Page, true: Sequence[PlacedCell], found: Sequence[PlacedCell]) -> Measures:
    """The measures for one true table."""
    wanted, links = _links(page, true), _links(page, found)
    hits = (wanted & links).total()
    if wanted or links:
        precision, recall = hits / (links.total() or 1), hits / (wanted.total() or 1)
    else:
        precision = recall = 1.0
    f1 = 2 * precision * recall / ((precision + recall) or 1)
    horizontal, vertical = _alignment(page, true, found)
    return Measures(horizontal, vertical, precision, recall, f1)


def true_cells(page: Page, table: int) -> list[PlacedCell]:
    assert page.labels is not None
    members = collections.defaultdict(list)
    for word in np.flatnonzero((page.labels.table == table) & (page.labels.cell >= 0).all(1)).tolist():
        members[tuple(page.labels.cell[word].tolist())].append(word)
    return [PlacedCell(0, range(a, b + 1), range(c, d + 1), words) for (a, b, c, d), words in members.items()]


def _found_cells(found: Sequence[Found], unjudged: set[int]) -> list[PlacedCell]:
    return [
        PlacedCell(index, range(c.row, c.row + c.row_span), range(c.column, c.column + c.column_span), words)
        for index, (table, cell_words) in enumerate(found)
        for c, all_words in zip(table.cells, cell_words, strict=True)
        if (words := [word for word in all_words if word not in unjudged])
    ]


def _links(page: Page, cells: Sequence[PlacedCell]) -> collections.Counter:
    """SciTSR's relations: each filled cell with the next on its right and below, and the blanks between them."""
    texts = ["".join("".join(page.texts[word] for word in sorted(cell.words)).split()).upper() for cell in cells]
    tracks = collections.defaultdict(list)
    for index, cell in enumerate(cells):
        for row, column in itertools.product(cell.rows, cell.columns):
            tracks[cell.table, "right", row].append((column, index))
            tracks[cell.table, "below", column].append((row, index))
    links = {
        (a, b, direction): later - earlier - 1
        for (_, direction, _), track in tracks.items()
        for (earlier, a), (later, b) in itertools.pairwise(sorted(track))
        if a != b
    }
    return collections.Counter((texts[a], texts[b], direction, blanks) for (a, b, direction), blanks in links.items())


def _alignment(page: Page, true: Sequence[PlacedCell], found: Sequence[PlacedCell]) -> tuple[float, float]:
    """How often two nearby true cells are rightly said to share, or not to share, a row and a column.

    A true cell stands where most of its words were put. A pair with a cell that was left out counts as wrong.
    """
    holder = {word: index for index, cell in enumerate(found) for word in cell.words}
    homes = np.array([collections.Counter(holder.get(w, -1) for w in cell.words).most_common(1)[0][0] for cell in true])
    if len(true) < 2 or not found:
        return (float(homes[0] >= 0),) * 2
    boxes = np.array([hull(page.boxes[list(cell.words)]) for cell in true])
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    nearest = KDTree(middles).query(middles, min(_NEIGHBOURS + 1, len(true)))[1][:, 1:]
    pairs = np.stack([np.repeat(np.arange(len(true)), nearest.shape[1]), nearest.ravel()], axis=1)
    right = (_shared(true, pairs) == _shared(found, homes[pairs])) & (homes[pairs] >= 0).all(1, keepdims=True)
    horizontal, vertical = right.mean(0).tolist()
    return horizontal, vertical


def _shared(cells: Sequence[PlacedCell], pairs: Int[np.ndarray, "pair 2"]) -> Bool[np.ndarray, "pair 2"]:
    """Whether the cells of each pair have a row in common, and a column."""
    places = np.array([(c.table, c.rows.start, c.columns.start, c.rows.stop, c.columns.stop) for c in cells])
    a, b = places[pairs[:, 0]], places[pairs[:, 1]]
    return (a[:, :1] == b[:, :1]) & (a[:, 1:3] < b[:, 3:]) & (b[:, 1:3] < a[:, 3:])

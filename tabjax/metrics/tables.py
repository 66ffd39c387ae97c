"""The measures of the ICDAR 2013 competition: adjacency F1, detection F1, and the share of exact tables."""

from __future__ import annotations

import dataclasses
import itertools
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from tabjax.document import Table
from tabjax.geometry.boxes import box_array, enclosing
from tabjax.geometry.lines import joined_text
from tabjax.metrics.counting import Counts, match_boxes, percent
from tabjax.page import UNKNOWN, Page

Relation = tuple[int, str, str, str]  # Page, direction, and the two cells' texts.


def judged_part(page: Page, found: Iterable[Table]) -> list[Table]:
    """The found tables without what the labels leave open, which must count neither for nor against them."""
    assert page.labels is not None
    unplaced, tables = page.labels.cell[:, 0] == UNKNOWN, []
    for table in found:
        inside = enclosing(page.boxes, box_array([table.box])) == 0
        if (page.labels.table[inside] == UNKNOWN).sum() > inside.sum() / 2:
            continue
        cells = [cell for cell in table.cells if cell.text]
        holder = enclosing(page.boxes, box_array(cell.box for cell in cells))
        for index in np.unique(holder[unplaced & (holder >= 0)]):
            text = joined_text(page, np.flatnonzero((holder == index) & ~unplaced))
            cells[index] = dataclasses.replace(cells[index], text=text)
        tables.append(dataclasses.replace(table, cells=tuple(cells)))
    return tables


def relations(table: Table) -> Counter[Relation]:
    """Each filled cell with the next filled cell to its right, and with the next below it."""
    cells = [cell for cell in table.cells if cell.text.strip()]
    lanes = defaultdict(list)
    for index, cell in enumerate(cells):
        for row in range(cell.row, cell.row + cell.row_span):
            lanes["right", row].append((cell.column, index))
        for column in range(cell.column, cell.column + cell.column_span):
            lanes["below", column].append((cell.row, index))
    pairs = {(way, a, b) for (way, _), lane in lanes.items() for (_, a), (_, b) in itertools.pairwise(sorted(lane))}
    keys = ["".join(filter(str.isalnum, unicodedata.normalize("NFKC", cell.text).casefold())) for cell in cells]
    return Counter((table.page, way, keys[a], keys[b]) for way, a, b in pairs)


def table_measures(documents: Iterable[tuple[Sequence[Table], Sequence[Table]]]) -> dict[str, float | None]:
    """Percentages from each document's true and found tables; the structure measures need true cells.

    Adjacency precision and recall are averaged over documents, as in the competition. A document with no true
    relation has no recall, and counts for precision only if one is found in it.
    """
    detection, n_exact, n_structured = Counts(), 0, 0
    precisions, recalls = [], []
    for true, found in documents:
        for page in {table.page for table in (*true, *found)}:
            detection += match_boxes(*(box_array(t.box for t in side if t.page == page) for side in (true, found)))
        wanted, given = ([relations(table) for table in side] for side in (true, found))
        all_wanted, all_given = (sum(side, Counter[Relation]()) for side in (wanted, given))
        hits = (all_wanted & all_given).total()
        if all_wanted or all_given:
            precisions.append(hits / max(all_given.total(), 1))
        if all_wanted:
            recalls.append(hits / all_wanted.total())
        wanted_sets, given_sets = (Counter(frozenset(r.items()) for r in side if r) for side in (wanted, given))
        n_exact += (wanted_sets & given_sets).total()
        n_structured += wanted_sets.total()
    if not recalls:
        return {"detection_f1": detection.f1}
    precision, recall = float(np.mean(precisions)), float(np.mean(recalls))
    return {
        "adjacency_precision": percent(precision, 1),
        "adjacency_recall": percent(recall, 1),
        "adjacency_f1": percent(2 * precision * recall, precision + recall) or 0.0,
        "detection_f1": detection.f1,
        "exact_tables": percent(n_exact, n_structured),
    }

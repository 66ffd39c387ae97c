"""SciTSR's own measure: links between neighbouring cells, averaged over tables whose place is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from tabjax.document import Table
from tabjax.geometry.boxes import box_array, enclosing
from tabjax.metrics.counting import percent
from tabjax.metrics.saout import PlacedCell, compare, true_cells
from tabjax.page import UNKNOWN, Page


def evaluate(pages: Iterable[Page], tables_of: Callable[[Page], Sequence[Table]]) -> dict[str, float | None]:
    """Percentages for pages that are one table each. F1 is that of the mean precision and the mean recall."""
    scores = []
    for page in pages:
        if true := true_cells(page, 0):
            measures = compare(page, true, _placed(page, tables_of(page)))
            scores.append((measures.precision, measures.recall))
    precision, recall = np.mean(scores or [(0, 0)], axis=0).tolist()
    return {
        "scitsr_precision": percent(precision, 1),
        "scitsr_recall": percent(recall, 1),
        "scitsr_f1": percent(2 * precision * recall, precision + recall) or 0.0,
    }


def _placed(page: Page, tables: Sequence[Table]) -> list[PlacedCell]:
    """The found cells, by those of their words whose true cell is known."""
    assert page.labels is not None
    cells = [(index, cell) for index, table in enumerate(tables) for cell in table.cells if cell.text]
    holder, judged = enclosing(page.boxes, box_array(cell.box for _, cell in cells)), page.labels.cell[:, 0] != UNKNOWN
    return [
        PlacedCell(table, range(c.row, c.row + c.row_span), range(c.column, c.column + c.column_span), words)
        for index, (table, c) in enumerate(cells)
        if (words := np.flatnonzero((holder == index) & judged).tolist())
    ]

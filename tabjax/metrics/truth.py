"""The tables that a page's labels describe."""

from __future__ import annotations

import collections
from typing import Any

import numpy as np

from tabjax.document import Cell, Table
from tabjax.geometry.lines import joined_text
from tabjax.page import Page, hull


def true_tables(page: Page) -> list[Table]:
    """The labelled tables of a page, with their filled cells only."""
    assert page.labels is not None
    labels, tables = page.labels, []
    for index, box in enumerate(labels.table_boxes.tolist()):
        placed = np.flatnonzero((labels.table == index) & (labels.cell[:, 0] >= 0))
        contents = collections.defaultdict(list)
        for word, (top, bottom, left, right) in zip(placed.tolist(), labels.cell[placed].tolist(), strict=True):
            contents[top, left, bottom - top + 1, right - left + 1].append(word)
        cells = tuple(
            Cell(*place, joined_text(page, np.array(words)), hull(page.boxes[words]), 1.0)
            for place, words in sorted(contents.items())
        )
        n_rows, n_columns = (labels.cell[placed, 1::2].max(0, initial=-1) + 1).tolist()
        tables.append(Table(page.number, tuple(box), "table", 1.0, n_rows, n_columns, 0, cells))
    return tables


def truth_entries(page: Page) -> list[dict[str, Any]]:
    """The same, as a truth file lists them."""
    keys = ("row", "column", "row_span", "column_span", "text")
    return [
        {
            "page": table.page,
            "box": [round(edge, 2) for edge in table.box],
            "cells": [{key: getattr(cell, key) for key in keys} for cell in table.cells],
        }
        for table in true_tables(page)
    ]

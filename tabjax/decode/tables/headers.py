"""Other readings of a table that its header suggests."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from tabjax.decode.tables.neighbourhood import Neighbourhood
from tabjax.decode.tables.structure import Structure, holds_line_items
from tabjax.inference.scores import Scores
from tabjax.page import Page

_FEWEST_ROWS = 3


def with_header_lines_joined(scores: Scores, around: Neighbourhood, structure: Structure) -> Structure | None:
    """The header's last rows as one, if no rule parts them and no heading in them spans columns."""
    placed = structure.cell_of >= 0
    rows = structure.extents[structure.cell_of[placed], 0]
    end = int((np.bincount(rows, scores.header[structure.words[placed]] - 0.5) <= 0).argmax())
    if end < 2:
        return None
    extents, row_of = structure.extents, np.full(len(around.centres), -1)
    row_of[structure.words[placed]] = rows
    ruled = row_of[around.pairs[around.facing[:, 0] & around.parted[:, 0]]]
    first = max(
        int(ruled[(ruled.min(1) >= 0) & (ruled.max(1) < end)].max(initial=0)),
        int(extents[(extents[:, 0] < end) & structure.spanning[:, 1], 1].max(initial=-1)) + 1,
    )
    inside = (extents[:, 1] >= first) & (extents[:, 0] < end)
    if end - first < 2 or (extents[inside, 1] >= end).any():
        return None
    joined, numbers = extents.copy(), np.append(np.arange(len(extents)), -1)
    for column in set(extents[inside, 2].tolist()):
        cells = np.flatnonzero(inside & (extents[:, 2] == column))
        numbers[cells] = cells[0]
        joined[cells[0], :2] = min(extents[cells[0], 0], first), end - 1
    return Structure.of(structure.words, numbers[structure.cell_of], joined)


def parts_under_one_header(page: Page, scores: Scores, structure: Structure) -> Iterator[Structure]:
    """The tables that remain if each repetition of the header starts one. Titles above a header are in none."""
    if structure.shape[0] < 2 * _FEWEST_ROWS or (structure.cell_of < 0).any() or holds_line_items(scores, structure):
        return
    titles = structure.lone_cells >= 0
    rows = structure.extents[structure.cell_of, 0]
    if scores.header[structure.words[rows == titles.argmin()]].mean() < 0.5:  # A row of values may well come again.
        return
    texts: list[list[str]] = [[] for _ in titles]
    for word, row in zip(structure.words.tolist(), rows.tolist(), strict=True):
        texts[row].append(page.texts[word])
    header = sorted(texts[titles.argmin()])
    starts = [row for row, line in enumerate(texts) if len(line) == len(header) > 1 and sorted(line) == header]
    ranges = list(itertools.pairwise([*starts, len(texts)]))
    if len(ranges) < 2 or any(end - start < _FEWEST_ROWS for start, end in ranges):
        return
    for start, end in ranges:
        while start + 1 < end < len(texts) and titles[end - 1]:
            end -= 1
        yield structure.rows(start, end)

import dataclasses

import numpy as np

from tabjax.decode.tables.close_columns import with_close_columns_parted
from tabjax.decode.tables.detection import table_of
from tabjax.decode.tables.structure import Structure, table_from
from tests.oracle import oracle_scores
from tests.pages import assert_valid_grid, grid_page


def parted(title):
    cells = {(row, row, 0, 0): f"10{row} KTC {row}00" for row in range(1, 8)}
    page = grid_page({(0, 0, 0, 0): title, **cells, **{(row, row, 1, 1): "x" for row in range(8)}})
    page.boxes[:, 2] -= 2
    extents, cell_of = np.unique(page.labels.cell, axis=0, return_inverse=True)
    found = with_close_columns_parted(page, Structure.of(np.arange(len(page)), cell_of, extents), 10)
    return table_from(page, oracle_scores(page), found, 1, np.ones(len(found.extents)))


def test_gaps_through_the_title_and_the_cells_part_columns():
    table = parted("No. Key Sum")
    assert_valid_grid(table)
    assert [cell.text for cell in table.cells[:8]] == ["No.", "Key", "Sum", "x", "101", "KTC", "100", "x"]


def test_spaces_that_line_up_under_one_title_part_nothing():
    assert parted("Identifiers").n_columns == 2
    assert parted("100 200 300").n_columns == 2


def test_a_text_that_runs_up_to_the_next_column_is_parted_from_it():
    cells = {(row, row, column, column): "cell" for row in range(6) for column in range(3)}
    page = grid_page({**cells, (2, 2, 0, 0): "a very long name"})
    start = page.texts.index("a")
    page.boxes[start : start + 4, ::2] = [[85, 100], [102, 120], [122, 150], [152, 170]]
    fused = page.labels.cell.copy()
    fused[start : start + 5] = 2, 2, 0, 1
    scores = oracle_scores(page.replace(labels=dataclasses.replace(page.labels, cell=fused)))
    table = table_of(page, scores, np.arange(len(page)))
    assert [cell.text for cell in table.cells if cell.row == 2] == ["a very long name", "cell", "cell"]

import dataclasses

import numpy as np

from tabjax.decode.tables.detection import page_candidates, page_tables
from tabjax.decode.tables.structure import table_from
from tests.oracle import oracle_scores
from tests.pages import filled_cells, grid_page, plain_cells


def proposed(page, source):
    scores = oracle_scores(page)
    found = [c for c in page_candidates(page, scores) if source in c.features]
    return [filled_cells(table_from(page, scores, c.structure, 1, c.sureness)) for c in found]


def test_a_repeated_header_starts_a_table_and_the_title_above_it_is_in_none():
    header = {(row, row, column, column): text for row in (0, 6) for column, text in enumerate(["Name", "Low", "High"])}
    cells = {extent: text for extent, text in plain_cells(11, 3).items() if extent[0] != 5}
    page = grid_page({**cells, **header, (5, 5, 0, 0): "Metals"})
    upper, lower = page_tables(page, oracle_scores(page))
    assert (upper.n_rows, lower.n_rows) == (5, 5)
    assert [cell.text for cell in lower.cells[:4]] == ["Name", "Low", "High", "r7 c0"]


def test_a_table_with_one_header_is_not_cut():
    assert proposed(grid_page(plain_cells(11, 3)), "header_words") == []


def test_header_rows_are_also_proposed_as_one():
    (joined,) = proposed(grid_page(plain_cells(5, 2), header_rows=2), "joined_header")
    assert (joined[0, 0, 1, 1], joined[1, 1, 1, 1]) == ("r0 c1\nr1 c1", "r2 c1")


def test_header_rows_stay_apart_at_a_rule_and_under_a_spanning_heading():
    page = grid_page(plain_cells(5, 3), header_rows=2)
    assert proposed(dataclasses.replace(page, rules=np.array([[50.0, 130, 320, 130]])), "joined_header") == []
    cells = {extent: text for extent, text in plain_cells(5, 3).items() if extent[0] or not extent[2]}
    assert proposed(grid_page({**cells, (0, 0, 1, 2): "Both"}, header_rows=2), "joined_header") == []


def test_a_first_row_of_values_that_comes_again_cuts_nothing():
    cells = {(row, row, column, column): f"{row % 4}{column}" for row in range(12) for column in range(3)}
    assert proposed(grid_page(cells, header_rows=0), "header_words") == []

import dataclasses

import numpy as np
import pytest

from tabjax.decode.logistic import Logistic
from tabjax.decode.tables.bands import band_runs, banded_rows
from tabjax.decode.tables.detection import page_tables, tables_and_warnings
from tabjax.decode.tables.dividers import dividing_fills, dividing_rules, without_underlined_prose
from tabjax.decode.tables.judges import released_judges
from tabjax.decode.tables.lattice import lattices
from tabjax.decode.tables.structure import table_from
from tabjax.geometry.upright import View
from tabjax.page import hull
from tests.oracle import oracle_scores
from tests.pages import assert_valid_grid, filled_cells, grid_page, plain_cells

SPANNING = {**plain_cells(4, 3), (0, 0, 1, 2): "Both", (2, 3, 0, 0): "Tall"}
SPANNING = {k: text for k, text in SPANNING.items() if text not in ("r0 c1", "r0 c2", "r2 c0", "r3 c0")}


def cell_boxes(cells):
    return np.array([[50 + 90 * c0, 100 + 30 * r0, 140 + 90 * c1, 130 + 30 * r1] for r0, r1, c0, c1 in cells], float)


def sides(boxes):
    return boxes[:, [0, 1, 2, 1, 0, 3, 2, 3, 0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 4)


def ruled(cells):
    return grid_page(cells).replace(rules=sides(cell_boxes(cells)))


def drawn_tables(page):
    scores = oracle_scores(page)
    return [table_from(page, scores, found, 1, np.ones(len(found.extents))) for found in lattices(page, 10)]


@pytest.mark.parametrize("drawing", ["rules", "no outer verticals", "fills", "spaced fills"])
def test_closed_cells_are_read_with_their_spans(drawing):
    boxes = cell_boxes(SPANNING)
    lines = sides(boxes)
    graphics = {
        "rules": {"rules": lines},
        "no outer verticals": {"rules": lines[(lines[:, 2] > 50) & (lines[:, 0] < 320)]},
        "fills": {"fills": boxes},
        "spaced fills": {"fills": boxes + (2, 2, -2, -2)},
    }
    (table,) = drawn_tables(grid_page(SPANNING).replace(**graphics[drawing]))
    assert filled_cells(table) == SPANNING


@pytest.mark.parametrize("seed", range(20))
def test_any_rules_give_a_valid_grid_with_every_word_once(seed):
    page = ruled(plain_cells(5, 4))
    page = page.replace(rules=page.rules[np.random.default_rng(seed).random(len(page.rules)) < 0.5])
    for table in drawn_tables(page):
        assert_valid_grid(table)
    found = [word for table in page_tables(page, oracle_scores(page)) for c in table.cells for word in c.text.split()]
    assert sorted(found) == sorted(page.texts)


def test_a_grid_supplies_the_rows_that_the_network_left_out():
    page = ruled(plain_cells(6, 3))
    scores = dataclasses.replace(oracle_scores(page), table=np.where(page.labels.cell[:, 0] % 5, 0.99, 0.4))
    (table,) = page_tables(page, scores)
    assert filled_cells(table) == plain_cells(6, 3)


def test_rules_around_groups_of_rows_give_way_to_a_sure_network():
    page = grid_page(plain_cells(9, 3))
    page = page.replace(rules=sides(cell_boxes([(r, r + 2, c, c) for r in (0, 3, 6) for c in range(3)])))
    (table,) = page_tables(page, oracle_scores(page))
    assert filled_cells(table) == plain_cells(9, 3)


def test_a_refused_table_warns_only_if_it_was_likely():
    page = ruled(plain_cells(3, 3))

    def outcome(odds):
        judges = dataclasses.replace(released_judges(), acceptance=Logistic(odds, {}))
        return tables_and_warnings(page, oracle_scores(page), judges)

    assert outcome(-0.3) == ([], ['page 1: the text at "r0 c0 r0 c1 r0 c2 ..." may be a table; it was left out'])
    assert outcome(-5) == ([], [])


def test_words_in_the_box_of_a_table_but_in_no_cell_are_reported():
    page = ruled({**plain_cells(3, 3), (0, 0, 2, 2): "overflowing" * 3, (2, 2, 3, 3): "stamp"})
    stamp = page.texts.index("stamp")
    page.boxes[stamp, ::2] = 325, 345
    page = page.replace(rules=sides(cell_boxes(plain_cells(3, 3))))
    judges = dataclasses.replace(released_judges(), choice=Logistic(0, {"lattice_cells": 1}))
    (table,), warnings = tables_and_warnings(page, oracle_scores(page), judges)
    assert "stamp" not in filled_cells(table).values()
    assert warnings == ['page 1: words within a table are in no cell: "stamp"']


def test_horizontal_rules_of_two_widths_outline_two_tables():
    page = grid_page(plain_cells(3, 4))
    rules = [[x0, y, x1, y] for x0, x1 in ((50, 225), (235, 410)) for y in (100, 130, 190)]
    page = page.replace(rules=np.array(rules, float))
    runs = band_runs(page, oracle_scores(page), 10, np.zeros(len(page), bool))
    assert [set(page.labels.cell[np.concatenate(run), 2].tolist()) for run in runs] == [{0, 1}, {2, 3}]


@pytest.mark.parametrize("striped", [False, True])
def test_ruled_or_striped_rows_and_the_gaps_in_them_make_a_table(striped):
    cells = {**plain_cells(5, 3), (1, 1, 1, 1): "two\nlines"}
    del cells[3, 3, 2, 2]
    rows = cell_boxes([(row, row, 0, 2) for row in range(5)])
    page = grid_page(cells).replace(**{"fills": rows[::2]} if striped else {"rules": sides(rows)})
    scores = oracle_scores(page)
    (run,) = band_runs(page, dataclasses.replace(scores, table=np.zeros(len(page))), 10, np.zeros(len(page), bool))
    structure = banded_rows(page, run, 10)
    assert filled_cells(table_from(page, scores, structure, 1, np.ones(len(structure.extents)))) == cells


def test_underlines_and_lines_through_the_text_divide_nothing():
    page = grid_page({(row, row, 0, 0): "several words\nof prose here" for row in range(3)})
    x0, _, x1, y1 = hull(page.boxes[:2])
    underline, through, border = [x0, y1 - 1, x1, y1 - 1], [x0 + 15, 100, x0 + 15, 190], [50, 130, 140, 130]
    page = page.replace(rules=np.array([underline, through, border], float))
    assert dividing_rules(page, 10).tolist() == [border]


def test_sure_words_that_the_winning_grid_leaves_out_are_reported():
    page = grid_page(plain_cells(5, 3)).replace(rules=sides(cell_boxes(plain_cells(3, 3))))
    judges = dataclasses.replace(released_judges(), choice=Logistic(0, {"lattice_cells": 1}))
    (table,), warnings = tables_and_warnings(page, oracle_scores(page), judges)
    assert table.n_rows == 3
    assert warnings == ['page 1: the text at "r3 c0 r3 c1 r3 c2 ..." may belong to the table beside it']
    assert page_tables(page, oracle_scores(page))[0].n_rows == 5


@pytest.mark.parametrize(("n_links", "n_rules_left"), [(5, 1), (2, 3)])
def test_many_long_underlines_are_hidden_from_the_network(n_links, n_rules_left):
    page = grid_page({(row, row, 0, 2): "a link that is as long as a line of prose" for row in range(n_links)})
    lines = [hull(page.boxes[page.labels.cell[:, 0] == row]) for row in range(n_links)]
    rules = [[50, 100, 320, 100], *([x0, y1 - 1, x1, y1 - 1] for x0, _, x1, y1 in lines)]
    view = without_underlined_prose(View(page.replace(rules=np.array(rules))))
    assert view.page.rules.tolist() == rules[:n_rules_left]


def test_row_labels_beside_a_closed_grid_belong_to_its_table():
    cells = plain_cells(6, 3)
    page = grid_page(cells).replace(rules=sides(cell_boxes([extent for extent in cells if extent[2]])))
    scores = oracle_scores(page)
    labels = page.labels.cell[:, 2] == 0

    def relate(pairs):
        relations = scores.relate(pairs)
        relations[labels[pairs].any(1), 0] = 0.3
        return relations

    (table,) = page_tables(page, dataclasses.replace(scores, table=np.where(labels, 0.45, 0.99), relate=relate))
    assert filled_cells(table) == cells


def test_a_shape_or_a_loose_line_that_runs_through_words_divides_nothing():
    page = grid_page(plain_cells(8, 3))
    x = page.boxes[0, ::2].mean()
    page.boxes[page.boxes[:, 0] < x, 0] -= 10
    shaded, through = [50, 100, 320, 340], [x - 5, 100, 320, 160]
    assert dividing_fills(page.replace(fills=np.array([shaded, through], float)), 10).tolist() == [shaded]
    line, ends = [x - 5, -300, x - 5, 160], [[0, y, 400, y] for y in (-300, 160)]
    assert len(dividing_rules(page.replace(rules=np.array([line], float)), 10)) == 0
    assert len(dividing_rules(page.replace(rules=np.array([line, *ends], float)), 10)) == 3

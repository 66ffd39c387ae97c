import dataclasses

import numpy as np
import pytest

from tabjax.decode.regions.clustering import page_regions
from tabjax.decode.tables.continuation import continued, placed
from tabjax.decode.tables.detection import page_tables, table_of
from tabjax.page import NONE, REGION_KINDS, Labels, Page
from tests.oracle import oracle_scores
from tests.pages import assert_valid_grid, filled_cells, grid_page, plain_cells, scattered_boxes

NESTED = {
    (0, 1, 0, 0): "Region",
    (0, 0, 1, 3): "Sales",
    (1, 1, 1, 1): "Q1",
    (1, 1, 2, 2): "Q2",
    (1, 1, 3, 3): "Q3",
    (2, 3, 0, 0): "North and\nfar west",
    (2, 2, 1, 1): "1",
    (2, 2, 3, 3): "3",
    (3, 3, 1, 1): "not yet\nknown",
    (3, 3, 2, 2): "5",
    (4, 4, 0, 0): "South",
    (4, 4, 3, 3): "9",
}


def with_relations(scores, change):
    return dataclasses.replace(scores, relate=lambda pairs: change(scores.relate(pairs)))


def test_spans_wraps_blanks_and_headers_are_recovered():
    page = grid_page(NESTED, header_rows=2)
    (table,) = page_tables(page, oracle_scores(page))
    assert_valid_grid(table)
    assert filled_cells(table) == NESTED
    assert (table.n_rows, table.n_columns, table.header_rows) == (5, 4, 2)


@pytest.mark.parametrize("seed", range(8))
def test_a_few_wrong_pairs_change_nothing(seed):
    rng = np.random.default_rng(seed)
    cells = plain_cells(12, 6)
    page = grid_page(cells)
    noisy = with_relations(oracle_scores(page), lambda p: np.where(rng.random(p.shape) < 0.02, 0.75 - p / 2, p))
    (table,) = page_tables(page, noisy)
    assert filled_cells(table) == cells
    assert table.confidence < page_tables(page, oracle_scores(page))[0].confidence


@pytest.mark.parametrize("seed", range(60))
def test_any_scores_give_a_valid_grid_with_every_word_once(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 40))
    texts = tuple(f"w{i}" if rng.random() < 0.9 else "." * (4 + i) for i in range(count))
    page = Page(120, 120, texts, scattered_boxes(rng, count), labels=Labels.unknown(count))
    lean = rng.uniform(0.3, 4)
    scores = with_relations(oracle_scores(page), lambda p: rng.random(p.shape) ** lean)
    scores = dataclasses.replace(scores, spans=rng.random((count, 2)), table=rng.random(count) ** 0.2)
    table = table_of(page, scores, np.arange(count))
    assert_valid_grid(table)
    assert sorted(word for cell in table.cells for word in cell.text.split()) == sorted(texts)
    found = [word for table in page_tables(page, scores) for cell in table.cells for word in cell.text.split()]
    assert len(found) == len(set(found))


def test_stacked_tables_stay_apart_and_a_stray_word_does_not_pull_in_its_caption():
    upper, lower = grid_page(plain_cells(3, 3)), grid_page(plain_cells(2, 3), top=190)
    caption = np.array([[80 + 30 * i, 85, 105 + 30 * i, 95] for i in range(5)], np.float32)
    table = np.repeat([0, 1, NONE], [len(upper), len(lower), 5])
    table[-3] = 0
    cell = np.vstack([upper.labels.cell, lower.labels.cell, np.full((5, 4), NONE)])
    labels = Labels.unknown(len(table), table=table, cell=cell)
    page = Page(
        600, 800, upper.texts + lower.texts + ("x",) * 5, np.vstack([upper.boxes, lower.boxes, caption]), labels=labels
    )
    assert [filled_cells(table) for table in page_tables(page, oracle_scores(page))] == [
        plain_cells(3, 3),
        plain_cells(2, 3),
    ]


def ruled_page(cells, n_rows, n_columns):
    xs, ys = 50 + 90 * np.arange(n_columns + 1), 100 + 30 * np.arange(n_rows + 1)
    rules = [[x, ys[0], x, ys[-1]] for x in xs] + [[xs[0], y, xs[-1], y] for y in ys]
    return grid_page(cells).replace(rules=np.array(rules, np.float32))


def test_rules_keep_a_cell_whole_that_the_network_would_rather_split():
    cells = {**plain_cells(6, 3), (2, 2, 1, 1): "first\nsecond"}
    page = ruled_page(cells, 6, 3)
    scores, second = oracle_scores(page), page.texts.index("second")

    def doubting(pairs):
        relations = scores.relate(pairs)
        involved = (pairs == second).any(1)
        relations[involved, 1:3] = np.minimum(relations[involved, 1:3], 0.2)
        return relations

    doubtful = dataclasses.replace(scores, relate=doubting)
    assert filled_cells(page_tables(page, doubtful)[0]) == cells
    assert page_tables(page.replace(rules=page.rules[:0]), doubtful)[0].n_rows == 7


def test_a_missed_column_is_taken_in_by_its_ruled_rows():
    page = ruled_page(plain_cells(4, 3), 4, 3)
    scores = dataclasses.replace(oracle_scores(page), table=np.where(page.labels.cell[:, 2] == 0, 0.05, 0.99))
    assert filled_cells(page_tables(page, scores)[0]) == plain_cells(4, 3)
    assert page_tables(page.replace(rules=page.rules[:0]), scores)[0].n_columns == 2


def test_a_caption_and_a_header_part_tables_that_the_pairs_join():
    page = grid_page(
        {
            **plain_cells(3, 3),
            (3, 3, 1, 1): "Caption",
            **{(r + 4, r + 4, c, c): "x" for r in range(3) for c in range(3)},
        }
    )
    rows = page.labels.cell[:, 0]
    scores = dataclasses.replace(
        oracle_scores(page), table=np.where(rows == 3, 0.1, 0.99), header=np.where(rows % 4 == 0, 0.9, 0.1)
    )
    assert [table.n_rows for table in page_tables(page, scores)] == [3, 3]


@pytest.mark.parametrize(
    ("first_top", "columns", "header_rows", "expected"),
    [(650, 3, 1, 0), (650, 3, 0, 0), (650, 4, 0, None), (650, 4, 1, None), (100, 3, 1, None)],
)
def test_a_table_continues_only_over_a_page_break_with_the_same_columns(first_top, columns, header_rows, expected):
    pages = [
        grid_page(plain_cells(3, 3), top=first_top),
        grid_page(plain_cells(3, columns), number=2, top=50, header_rows=header_rows),
    ]
    assert continued([placed(page, page_tables(page, oracle_scores(page))[0]) for page in pages]) == [None, expected]


def test_a_region_gets_its_drawn_extent_or_its_hull():
    page = grid_page(plain_cells(3, 3))
    drawn = np.array([[40, 90, 330, 400]], np.float32)
    kinds = np.array([REGION_KINDS.index("table")])
    labels = dataclasses.replace(page.labels, region=np.zeros(len(page), int), region_boxes=drawn, region_kinds=kinds)
    scores = oracle_scores(page.replace(labels=labels))
    (loose,), (tight,) = page_regions(page, scores), page_regions(page, scores, extent=False)
    assert (loose.kind, loose.box) == ("table", pytest.approx(drawn[0]))
    assert tight.box == (82.5, 109.5, 285.5, 179.5)

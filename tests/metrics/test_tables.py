import dataclasses

import numpy as np

from tabjax.document import Cell, Table
from tabjax.metrics.counting import Counts, match_boxes
from tabjax.metrics.tables import judged_part, relations, table_measures
from tabjax.metrics.truth import true_tables
from tabjax.page import UNKNOWN, Labels
from tests.datasets.fixtures import typed_page


def table(*rows, box=(0, 0, 10, 10), page=1):
    cells = [Cell(r, c, 1, 1, text, box, 1) for r, row in enumerate(rows) for c, text in enumerate(row.split("|"))]
    return Table(page, box, "table", 1, len(rows), rows[0].count("|") + 1, 0, tuple(cells))


def pairs(table):
    return sorted(f"{a} {way} {b}" for _, way, a, b in relations(table).elements())


def test_relations_skip_blanks_and_ignore_case_and_punctuation():
    assert pairs(table("A||b.", "c|d|")) == ["a below c", "a right b", "c right d"]


def test_two_tall_cells_are_related_once():
    cells = [Cell(0, column, 2, 1, text, (0, 0, 1, 1), 1) for column, text in enumerate("ab")]
    assert pairs(dataclasses.replace(table(""), cells=tuple(cells))) == ["a right b"]


def test_adjacency_is_averaged_over_documents():
    square = table("a|b", "c|d")
    documents = [([square], [square]), ([square], [table("a|b", box=(0, 0, 10, 5))]), ([], [])]
    assert table_measures(documents) == {
        "adjacency_precision": 100,
        "adjacency_recall": 62.5,
        "adjacency_f1": 76.9,
        "detection_f1": 50,
        "exact_tables": 50,
    }


def test_a_table_on_another_page_is_no_match():
    assert set(table_measures([([table("a|b")], [table("a|b", page=2)])]).values()) == {0}


def test_boxes_match_one_to_one_and_as_many_as_can():
    true = np.array([[0, 0, 10, 1], [3, 0, 13, 1]])
    found = np.array([[1, 0, 11, 1], [-2, 0, 8, 1], [-2, 0, 8, 1]])
    assert match_boxes(true, found) == Counts(hits=2, found=3, true=2)


def test_words_without_a_known_cell_count_for_nothing():
    page = typed_page("a  $ 1", "b    2")
    cell = np.array([[0, 0, 0, 0], [UNKNOWN] * 4, [0, 0, 1, 1], [1, 1, 0, 0], [1, 1, 1, 1]])
    labels = Labels.unknown(5, table=np.zeros(5, int), cell=cell, table_boxes=np.array([[0, 0, 36, 25]]))
    (true,) = true_tables(page := page.replace(labels=labels))
    assert pairs(true) == ["1 below 2", "a below b", "a right 1", "b right 2"]
    cells = [dataclasses.replace(c, text="S 1", box=(18, 0, 36, 10)) if c.text == "1" else c for c in true.cells]
    (found,) = judged_part(page, [dataclasses.replace(true, cells=tuple(cells))])
    assert pairs(found) == pairs(true)
    assert judged_part(page.replace(labels=Labels.unknown(5)), [true]) == []

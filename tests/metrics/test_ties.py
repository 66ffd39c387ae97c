import numpy as np

from tabjax.decode.tables.cliques import sharing
from tabjax.document import Cell, Table
from tabjax.metrics.ties import evaluate, grid_adjacency
from tabjax.page import Labels, Page

SLOTS = np.array([(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (2, 1)])
CORNERS = SLOTS[:, ::-1] * (50.0, 20.0)
LABELS = Labels.unknown(6, table=np.zeros(6, int), cell=SLOTS.repeat(2, axis=1))
PAGE = Page(100, 60, ("a", "b", "1", "1", "1", "c"), np.hstack([CORNERS, CORNERS + 10]), labels=LABELS)
TRUTH = sharing(LABELS.table, LABELS.cell)


def extracted(words, slack=0):
    cells = [Cell(*SLOTS[i], 1, 1, PAGE.texts[i], PAGE.boxes[i] + np.array([-1, -1, 1, 1]) * slack, 1) for i in words]
    return Table(1, (0, 0, 100, 60), "table", 1, 3, 2, 0, tuple(cells))


def test_rates_of_a_worked_example():
    merged = TRUTH.copy()
    merged[1, 2:, 2:] = True  # The last two rows as one.
    guesses = iter([TRUTH, merged, merged])
    measures = evaluate([(1, PAGE), (1, PAGE), (2, PAGE)], lambda _: next(guesses))
    assert (measures["perfect_match_1"], measures["perfect_match_2"]) == (50, 0)
    true, false = measures["true_positive_rate"], measures["false_positive_rate"]
    assert (true["rows_1"], true["rows_2"], true["columns_2"], true["cells_2"]) == (66.7, 33.3, 100, 100)
    assert (false["rows_1"], false["rows_2"], false["columns_2"]) == (25, 50, 0)


def test_equal_words_find_their_own_cells_where_boxes_overlap():
    assert np.array_equal(grid_adjacency(PAGE, [extracted(range(6), slack=60)]), TRUTH)


def test_a_word_outside_its_table_is_wrong():
    measures = evaluate([(1, PAGE)], lambda page: grid_adjacency(page, [extracted(range(5))]))
    assert measures["perfect_match_1"] == 0
    assert measures["true_positive_rate"] == {"cells_1": 83.3, "rows_1": 66.7, "columns_1": 50}
    nothing = evaluate([(1, PAGE)], lambda page: grid_adjacency(page, []))
    assert set(nothing["true_positive_rate"].values()) == {0}


def test_a_table_cut_in_two_loses_its_columns():
    measures = evaluate([(1, PAGE)], lambda page: grid_adjacency(page, [extracted(range(2)), extracted(range(2, 6))]))
    assert measures["true_positive_rate"] == {"cells_1": 100, "rows_1": 100, "columns_1": 0}

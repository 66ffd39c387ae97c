import numpy as np

from tabjax.decode.tables.tab_stops import parted_at_columns


def cut_rows(rows):
    """Each row has two words as (x0, x1, x0, x1) and whether the network joins them. The first is the header."""
    boxes = np.array([[x0, 12 * y, x1, 12 * y + 10] for y, (xs, _) in enumerate(rows) for x0, x1 in (xs[:2], xs[2:])])
    groups = np.cumsum([step for _, joined in rows for step in (1, not joined)]) - 1
    firsts = np.arange(len(boxes)) // 2 * 2
    groups, _ = parted_at_columns(boxes.astype(float), groups, np.column_stack([firsts, firsts + 1]), firsts == 0)
    return (groups[::2] != groups[1::2]).tolist()


def test_a_gap_that_no_word_crosses_parts_texts_under_two_titles():
    body = [((0, 97, 100, 120), True), ((0, 96, 103, 117), True)]
    assert cut_rows([((0, 40, 101, 119), False), *body]) == [True] * 3
    assert cut_rows([((0, 97, 101, 119), True), *body]) == [False] * 3
    assert cut_rows([((0, 40, 101, 119), False), *body, ((0, 105, 108, 118), True)]) == [True, False, False, False]


def test_texts_are_cut_where_other_rows_are_though_a_title_spans_the_place():
    title, parted = ((60, 110, 113, 140), True), [((0, 50 + row, 100, 120 + row), False) for row in range(3)]
    fused = [((0, 97, 100, 130 + row), True) for row in range(3)]
    assert cut_rows([title, *parted, *fused]) == [False] + [True] * 6
    assert cut_rows([title, *parted, fused[0]]) == [False, True, True, True, False]

import itertools

import numpy as np

from tabjax.geometry.neighbours import AFTER, BEFORE, DOWN, N_SLOTS, UP
from tabjax.graphs.figures import figure_features
from tabjax.graphs.meanings import meanings
from tabjax.graphs.unified import POWER_SLOTS, page_graph
from tests.pages import grid_page, plain_cells

SUM, TERM, PRODUCT, FACTOR, PAIR_SUM, LARGER, SMALLER, RANK, DATE, EARLIEST, LATEST = range(11)


def flagged(rows):
    """For each feature, the words that have it."""
    places = [(text, x, y) for y, row in enumerate(rows) for x, text in enumerate(row) if text]
    boxes = np.array([(10 * x, 2 * y, 10 * x + 5, 2 * y + 1) for _, x, y in places], np.float32)
    features = figure_features([text for text, _, _ in places], boxes)
    return [[places[word][0] for word in np.flatnonzero(column == 1)] for column in features.T]


def test_powers_are_those_of_each_directions_matrix():
    page = grid_page(plain_cells(11, 10))
    senders, words = page_graph(page).senders.reshape(len(page), -1), np.arange(len(page))
    assert senders.shape[1] == N_SLOTS + 10
    for (power, slots), (index, direction) in itertools.product(
        POWER_SLOTS.items(), enumerate((UP, DOWN, BEFORE, AFTER))
    ):
        step = np.zeros((len(page), len(page)))
        step[words, senders[:, direction]] = senders[:, direction] != words
        reach = np.linalg.matrix_power(step, power)
        assert reach.any()
        np.testing.assert_array_equal(senders[:, slots[index]], np.where(reach.any(1), reach.argmax(1), words))


def test_sums_and_products_are_found_under_either_decimal_mark():
    for mark in ".,":
        rows = [["3", "2.50", "7.50"], ["4", "1.10", "4.40"], ["", "", "11.90"], ["", "", "2.38"], ["", "", "€14.28"]]
        found = [
            [text.replace(",", ".") for text in texts]
            for texts in flagged([[x.replace(".", mark) for x in row] for row in rows])
        ]
        assert found[PRODUCT] == ["7.50", "4.40"] and found[FACTOR] == ["3", "2.50", "4", "1.10"]
        assert found[SUM] == found[PAIR_SUM] == ["11.90", "€14.28"]
        assert found[SMALLER] == ["4.40", "2.38"] and found[RANK] == ["€14.28"]


def test_dates_are_ordered_in_the_one_way_that_suits_them_all():
    assert flagged([["02/03/2024", "01/04/2024"]])[EARLIEST] == ["02/03/2024"]
    assert flagged([["02/03/2024", "01/04/2024", "01/30/2024"]])[EARLIEST] == ["01/04/2024"]
    assert flagged([["2026年3月5日", "2026年4月4日"]])[LATEST] == ["2026年4月4日"]


def test_a_word_means_most_nearly_its_translation():
    english, others = ["quantity", "discount", "address", "bank"], ["KOLIČINA:", "скидка", "住所", "banco"]
    first, second = (
        vectors / np.linalg.norm(vectors, axis=1, keepdims=True) for vectors in map(meanings, (english, others))
    )
    assert (second @ first.T).argmax(1).tolist() == [0, 1, 2, 3]


def test_an_unknown_compound_lies_between_its_parts_and_a_number_means_nothing():
    whole, first, last, number = meanings(["Kundeninvoice", "kunden", "invoice", "12.50"])
    np.testing.assert_allclose(whole, (first + last) / 2)
    assert whole.any() and not number.any()

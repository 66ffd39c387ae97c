import numpy as np
import pytest

from tabjax.geometry.boxes import text_height
from tabjax.graphs.runs import padded_pages, run_graph, word_runs
from tabjax.graphs.text import AMOUNT_FLAG, text_features
from tabjax.graphs.unified_1 import page_graph
from tabjax.page import Page
from tests.datasets.fixtures import typed_page
from tests.pages import scattered_boxes


def graph_of(page):
    words = page_graph(page)
    return run_graph(page, words, word_runs(words))


def test_a_run_survives_a_typewriters_spaces_but_not_a_gap_between_columns():
    page = typed_page("Total  now due      40.00", "Thanks")
    assert word_runs(page_graph(page)).tolist() == [0, 0, 0, 1, 2]
    nodes = graph_of(page).nodes
    assert nodes["n_words"].tolist() == [3, 1, 1]
    np.testing.assert_allclose(nodes["boxes"][0] * 10, [0, 0, 84, 10], rtol=1e-6)


def test_the_amount_flag_is_the_feature_that_tells_amounts():
    assert text_features(["12.50", "1999", "1.2.2020", "total"])[0][:, AMOUNT_FLAG].tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize("seed", range(5))
def test_the_room_above_a_run_is_what_a_search_finds(seed):
    boxes = scattered_boxes(np.random.default_rng(seed), 25) + 5
    page = Page(130, 130, ("word",) * len(boxes), boxes)
    nodes = graph_of(page).nodes
    for (x0, y0, x1, _), room in zip(nodes["boxes"], nodes["room"], strict=True):
        above = [box for box in nodes["boxes"] if y0 - box[3] > -0.25 and tuple(box[:3]) != (x0, y0, x1)]
        facing = [box for box in above if box[0] < x1 and box[2] > x0]
        expected = [max(y0 - max([0, *(box[3] for box in among)]), 0) for among in (above, facing)]
        np.testing.assert_allclose(room[[1, 5]], expected, atol=1e-4)


def test_landmarks_reach_the_page_and_the_rules():
    rules = np.array([[20, 79.5, 300, 80.5], [19.5, 80, 20.5, 400]], np.float32)  # Above the word, and to its left.
    page = Page(400, 500, ("word",), np.array([[50, 100, 90, 110]], np.float32), rules=rules)
    to_page, to_rule, to_rule_end = graph_of(page).nodes["landmarks"][0].T[3:] * text_height(page.boxes)
    np.testing.assert_allclose(
        [to_page, to_rule, to_rule_end], [[50, 100, 310, 390], [30, 20, 0, 0], [30, 20, 210, 290]]
    )


def test_each_page_has_its_own_padding():
    batch = padded_pages([graph_of(typed_page("a      b")), graph_of(typed_page("c d"))], 4)
    assert batch.nodes["n_words"].reshape(2, 4).tolist() == [[1, 1, 0, 0], [2, 0, 0, 0]]

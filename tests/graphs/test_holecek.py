import numpy as np
import pytest

from tabjax.graphs import holecek
from tabjax.page import NONE, Page
from tests.datasets.fixtures import typed_page


def test_neighbours_are_the_closest_in_each_field_of_view():
    """For squares of one size the fields are quarters of the compass around the centre."""
    centres = np.random.default_rng(0).uniform(0, 1000, (25, 2))
    table = holecek.field_of_view_neighbours(np.hstack([centres - 0.01, centres + 0.01]), 2).reshape(25, 4, 2)
    for word, offsets in enumerate(centres[None] - centres[:, None]):
        sides = np.round(np.arctan2(-offsets[:, 1], -offsets[:, 0]) / (np.pi / 2)) % 4
        by_distance = np.argsort(np.hypot(*offsets.T))[1:]
        for side in range(4):
            assert table[word, side].tolist() == [*by_distance[sides[by_distance] == side], NONE, NONE][:2]


def test_a_word_under_the_end_of_a_long_one_is_below_it():
    page = typed_page("Description next", "         kg")
    assert holecek.field_of_view_neighbours(page.boxes, 1)[0].tolist() == [NONE, NONE, 1, 2]


def test_lines_need_half_an_overlap():
    boxes = np.array([(50, 0, 60, 10), (0, 4, 10, 14), (20, 6, 30, 16), (0, 30, 10, 40)], np.float32)
    assert holecek.line_positions(boxes).tolist() == [[0, 1], [0, 0], [1, 0], [2, 0]]


def test_words_come_in_reading_order_with_their_columns():
    page = typed_page("aa  bb", "cc  dd").take(np.array([3, 0, 2, 1]))
    nodes = holecek.holecek_graph(page, 0, picture=False).nodes
    assert [page.texts[word] for word in nodes["word"]] == ["aa", "bb", "cc", "dd"]
    assert nodes["positions"].tolist() == [[0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1], [1, 1, 1, 1]]


def test_text_features():
    features, characters = holecek.word_features("Éta*a1")
    counts = (features[:-3] * 30).round().astype(int)
    assert counts[:5].tolist() == [6, 1, 3, 4, 1]
    spelled = ["".join(np.repeat(list(holecek.ALPHABET), part)) for part in counts[5:].reshape(3, -1)]
    assert spelled == ["aaet1", "et", "a1"]
    assert characters.tolist() == [5, 20, 1, 1, 28] + [0] * 35
    assert not features[-3:].any()
    for amount in ("1.234,50", "1,234.5"):
        assert holecek.word_features(amount)[0][-3:] == pytest.approx([1, 1234.5e-5, 1234.5e-9])
    assert holecek.word_features("9" * 400)[0].max() == 1


def test_a_page_without_an_image_is_drawn():
    page = Page(62, 87.7, ("Total",), np.array([[10.0, 10, 20, 12]]), rules=np.array([[0.0, 50, 62, 50.1]]))
    ink = holecek.page_picture(page) < 128
    assert ink[100:125, 100:200].any() and ink[500].all() and not ink[130:495].any()


def test_long_words_get_a_larger_batch():
    graph = holecek.holecek_graph(typed_page(*["x" * 50] * 160), 1, picture=False)
    assert holecek.fits(4, [graph]) and not holecek.fits(4, [graph, graph])
    assert np.count_nonzero(holecek.padded_batch(4, [graph]).characters) == 160 * 40


def test_edges_lead_from_each_neighbour_to_its_word():
    graph = holecek.holecek_graph(typed_page("aa  bb", "cc"), 1, picture=False)
    edges = zip(graph.senders.tolist(), graph.receivers.tolist(), graph.edges["slot"].argmax(1).tolist(), strict=True)
    assert [(sender, slot) for sender, receiver, slot in edges if receiver == 0] == [(1, 2), (2, 3)]

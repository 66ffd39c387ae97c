import numpy as np
import pytest

from tabjax.geometry import walls
from tabjax.geometry.lines import joined_text
from tabjax.geometry.neighbours import neighbour_table
from tabjax.geometry.upright import upright_views
from tabjax.graphs.text import text_features
from tabjax.graphs.unified_1 import page_graph
from tabjax.page import Page, anonymized
from tests.pages import grid_page, plain_cells


def test_the_middle_of_a_grid_has_its_twelve_neighbours():
    boxes = np.array([[40 * c, 20 * r, 40 * c + 20, 20 * r + 10] for r in range(5) for c in range(5)], float)
    assert neighbour_table(boxes)[12].tolist() == [11, 13, 7, 17, 6, 8, 16, 18, 2, 22, 11, 13]
    assert neighbour_table(boxes)[0].tolist() == [0, 1, 0, 5, 0, 0, 0, 6, 0, 10, 0, 1]


def test_phrase_slots_jump_over_the_words_of_a_phrase():
    boxes = np.array([[x, 0, x + 20, 10] for x in (0, 60, 83, 106, 170)], float)
    assert neighbour_table(boxes)[2, -2:].tolist() == [0, 4]


def test_pieces_of_a_rule_are_joined_but_separate_rules_are_not():
    pieces = np.array([[0, 5, 4, 5], [4.1, 5.02, 9, 5.02], [10, 5, 14, 5], [0, 8, 3, 8], [2, 0, 2, 9]], float)
    assert walls.horizontal_walls(pieces).tolist() == [[5, 0, 9], [5, 10, 14], [8, 0, 3]]


def test_a_word_is_enclosed_only_by_rules_that_face_it():
    lines = np.array([[0, 1, 20, 1], [0, 6, 4, 6], [0, 9, 20, 9], [5, 0, 5, 9]], float)
    around = walls.enclosing_walls(np.array([[2.0, 4], [10, 4]]), lines)
    assert around[..., 0].tolist() == [[-walls.FAR, 1, 5, 6], [5, 1, walls.FAR, 9]]


def test_points_and_pixels_give_the_same_graph():
    page = grid_page(plain_cells(4, 3)).replace(rules=np.array([[50, 130, 320, 130.5]], np.float32))
    larger = page.replace(width=2400, height=3200, boxes=page.boxes * 4, rules=page.rules * 4)
    first, second = page_graph(page), page_graph(larger)
    np.testing.assert_array_equal(first.senders, second.senders)
    for name in first.nodes:
        np.testing.assert_allclose(first.nodes[name], second.nodes[name], atol=1e-5)


@pytest.mark.parametrize("boxes", [[[0, 0, 0, 0]], [[5, 5, 9, 9]] * 3, [[0, 0, 1e7, 1e-4], [3, 3, 3, 90]]])
def test_degenerate_words_give_finite_features(boxes):
    page = Page(10, 10, ("9" * 400 + ".00", "", "\u0301")[: len(boxes)], np.array(boxes, np.float32))
    assert all(np.isfinite(array).all() for array in page_graph(page).nodes.values())


def test_anonymized_text_keeps_only_character_types():
    assert [anonymized(text) for text in ("24$", "Žluť", "a-1")] == ["NNS", "AAAA", "ASN"]
    features, _ = text_features(["NNS", "AAAA"])
    np.testing.assert_allclose(features[:, 1:4], [[0, 2 / 3, 1 / 3], [1, 0, 0]], atol=1e-6)


def test_accents_and_case_do_not_change_a_words_letter_tokens():
    _, tokens = text_features(["Číslo:", "CISLO", "datum"])
    assert tokens[0, 3:].tolist() == tokens[1, 3:].tolist() != tokens[2, 3:].tolist()


def test_right_to_left_lines_are_read_from_the_right():
    boxes = np.array([[30 * i, 0, 30 * i + 25, 10] for i in range(3)], np.float32)
    assert joined_text(Page(99, 99, ("עולם", "12", "שלום"), boxes), np.arange(3)) == "שלום 12 עולם"


@pytest.mark.parametrize("angle", [2.0, -3.0, 90.0, 180.0, 271.5])
def test_a_turned_page_is_turned_back(angle):
    page = grid_page(plain_cells(4, 3))
    corners = page.boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 4, 2) @ (1, 1j) * np.exp(1j * np.radians(angle))
    hulls = np.column_stack([corners.real.min(1), corners.imag.min(1), corners.real.max(1), corners.imag.max(1)])
    (view,) = upright_views(page.replace(boxes=hulls, angles=np.full(len(page), angle % 360)))
    shift = view.page.boxes - page.boxes
    np.testing.assert_allclose(shift, np.broadcast_to(np.tile(shift[0, :2], 2), shift.shape), atol=1e-3)
    np.testing.assert_allclose(view.to_display(view.page.boxes), hulls, atol=1e-3)


def test_a_large_diagonal_word_is_left_out():
    page = grid_page(plain_cells(3, 3))
    boxes = np.vstack([page.boxes, [60, 90, 300, 330]])
    stamped = Page(600, 800, (*page.texts, "DRAFT"), boxes, angles=np.append(np.zeros(len(page)), 315))
    assert [view.page.texts for view in upright_views(stamped)] == [page.texts]

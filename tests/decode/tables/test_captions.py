import numpy as np
import pytest

from tabjax.decode.tables.captions import captions, opens_caption
from tabjax.decode.tables.detection import page_tables
from tabjax.page import Page
from tests.decode.tables.test_rules import ruled
from tests.oracle import oracle_scores
from tests.pages import filled_cells, plain_cells


@pytest.mark.parametrize(
    "text", ["Table 3. Yield", "TABLE IV", "Tab. 2-1 Werte", "Table A.1: x", "表1 收入", "Таблица 5"]
)
def test_captions_are_known_by_their_first_words(text):
    assert opens_caption(text)


@pytest.mark.parametrize("text", ["Table 3 shows that", "Table 2.1, above", "Table of contents", "Tablet 20", "Table"])
def test_sentences_and_other_words_open_no_caption(text):
    assert not opens_caption(text)


def captions_among(lines, tables, bold=()):
    texts, boxes, heavy = [], [], []
    for y, line in lines.items():
        for index, word in enumerate(line.split()):
            texts.append(word)
            boxes.append([50 + 33 * index, y, 80 + 33 * index, y + 10])
            heavy.append(y in bold)
    page = Page(600, 800, tuple(texts), np.array(boxes, np.float32), bold=np.array(heavy))
    return captions(page, [(50, top, 400, bottom) for top, bottom in tables], np.ones(len(page), bool), 10)


def test_a_caption_of_two_lines_is_taken_without_the_prose_above():
    lines = {50: "some prose ends here.", 70: "Table 1: Yield of", 82: "the beds"}
    assert captions_among(lines, [(100, 200)]) == ["Table 1: Yield of the beds"]


@pytest.mark.parametrize(("y", "expected"), [(205, ["Table 1", None]), (225, [None, "Table 1"])])
def test_a_caption_between_two_tables_goes_to_the_nearer(y, expected):
    assert captions_among({y: "Table 1"}, [(100, 200), (240, 300)]) == expected


def test_a_title_without_a_number_must_stand_out_and_be_near():
    assert captions_among({82: "Charges"}, [(100, 200)], bold=[82]) == ["Charges"]
    assert captions_among({82: "Charges"}, [(100, 200)]) == [None]
    assert captions_among({40: "Charges"}, [(100, 200)], bold=[40]) == [None]


def test_a_caption_within_the_frame_is_in_no_cell():
    body = {(r + 1, r + 1, c, c): text for (r, _, c, _), text in plain_cells(3, 3).items()}
    page = ruled({(0, 0, 0, 2): "Table 7. Yield", **body})
    (table,) = page_tables(page, oracle_scores(page))
    assert (table.caption, filled_cells(table)) == ("Table 7. Yield", plain_cells(3, 3))

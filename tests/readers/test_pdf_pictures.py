import sys

import numpy as np
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from tabjax.readers import pdf_pictures
from tests.readers.pdfs import drawn, only_page

ROWS = [["Fruit", "Crates", "Weight"], ["Apples", "12", "340.5"], ["Pears", "7", "98.2"], ["Plums", "31", "410.0"]]
SENTENCE = "The harvest was larger than last year and cost 12.50 a crate"


def picture_of(draw, box):
    """The part of a drawn page in `box`, to be put back in the same place."""
    return Image.fromarray(only_page(drawn(draw), images=True, ocr="never").image).crop([2 * side for side in box])


def with_picture(picture, box, strips=1):
    def draw(canvas):
        x0, y0, x1, y1 = box
        for part in range(strips):
            top, bottom = (picture.height * k // strips for k in (part, part + 1))
            strip = ImageReader(picture.crop((0, top, picture.width, bottom)))
            unit = (y1 - y0) / picture.height
            canvas.drawImage(strip, x0, 300 - y0 - bottom * unit, x1 - x0, (bottom - top) * unit)
        canvas.setFont("Helvetica", 7)
        for y in (62, 70, 78):
            canvas.drawString(40, y, SENTENCE)

    return drawn(draw)


def table(canvas):
    for row, texts in enumerate(ROWS):
        for column, text in enumerate(texts):
            canvas.drawString(60 + 80 * column, 190 - 16 * row, text)


def letterhead(canvas):
    for row, text in enumerate(["Tannengrund Furniture Ltd", "12 Sawmill Lane", "Leeds LS1 4AB"]):
        canvas.drawString(40, 280 - 13 * row, text)


def logo(canvas):
    canvas.setFont("Helvetica-Bold", 26)
    canvas.drawString(40, 260, "ACME")


def chart(canvas):
    for bar in range(5):
        canvas.rect(90 + 35 * bar, 145, 20, 10 + 9 * bar, fill=1)
        canvas.drawString(90 + 35 * bar, 134, str(2020 + bar))
        canvas.drawString(60, 145 + 11 * bar, str(100 * bar))


def letter(canvas):
    for row in range(14):
        canvas.drawString(40, 280 - 13 * row, SENTENCE)


MIDDLE, HEAD, WHOLE = (50, 95, 290, 170), (30, 5, 190, 55), (0, 0, 400, 300)


def test_a_table_in_a_picture_is_read_in_its_place():
    printed, page = only_page(drawn(table)), only_page(with_picture(picture_of(table, MIDDLE), MIDDLE))
    own = 3 * len(SENTENCE.split())
    assert sorted(page.texts[own:]) == sorted(printed.texts)
    np.testing.assert_allclose(page.boxes[[page.texts.index(text) for text in printed.texts]], printed.boxes, atol=2.5)
    assert (page.confidences[:own] == 1).all() and 0.8 < page.confidences[own:].min() < 1
    assert (page.warnings, len(page.drawings), len(page.font_sizes), len(page.bold)) == ((), 0, len(page), len(page))


def test_a_letterhead_on_page_sized_stationery_is_read():
    assert {"Tannengrund", "Sawmill"} <= set(only_page(with_picture(picture_of(letterhead, WHOLE), WHOLE)).texts)


@pytest.mark.parametrize(
    ("draw", "box", "strips", "cause"),
    [
        (table, MIDDLE, 1, "looks like a table"),
        (table, MIDDLE, 10, "looks like a table"),
        (letterhead, HEAD, 1, "letterhead"),
        (letter, WHOLE, 1, "its content is a picture"),
    ],
)
def test_without_the_extra_each_picture_of_text_is_named(draw, box, strips, cause, monkeypatch):
    monkeypatch.setitem(sys.modules, "tabjax.readers.scan", None)
    (warning,) = only_page(with_picture(picture_of(draw, box), box, strips)).warnings
    assert cause in warning and "pip install" in warning


def test_logos_charts_and_photographs_are_left_alone():
    photograph = Image.fromarray(np.random.default_rng(0).integers(0, 255, (40, 120), np.uint8))
    for picture, box in ((picture_of(logo, HEAD), HEAD), (picture_of(chart, MIDDLE), MIDDLE), (photograph, MIDDLE)):
        page = only_page(with_picture(picture, box), ocr="never")
        assert (page.warnings, len(page.drawings)) == ((), 1)


def test_a_picture_that_the_pages_own_words_spell_out_is_not_read_again():
    def draw(canvas):
        letter(canvas)
        canvas.drawImage(ImageReader(picture_of(letter, WHOLE)), 0, 0, 400, 300)

    page = only_page(drawn(draw), ocr="never")
    assert (len(page), page.warnings) == (14 * len(SENTENCE.split()), ())


def test_a_page_without_pictures_is_not_rendered(monkeypatch):
    monkeypatch.setattr(pdf_pictures, "cutout", None)
    assert only_page(drawn(table)).confidences is None

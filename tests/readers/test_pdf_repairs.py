import random

import numpy as np
import pytest
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont

from tests.readers.pdfs import drawn, only_page, written

ARABIC = {"a": "س", "b": "ل", "c": "ب"}


def shown(operators, *entries, **options):
    return only_page(written(f"BT /F 10 Tf 50 200 Td {operators} ET", *entries, **options), ocr="never")


@pytest.mark.parametrize(
    ("operators", "texts"),
    [
        ("(12) Tj /F 6 Tf 4 Ts (2) Tj", "12²"),
        ("(10) Tj /F 7 Tf 3.5 Ts (-3) Tj /F 10 Tf 0 Ts ( kg) Tj", "10⁻³ kg"),
        ("(5.1) Tj /F 6 Tf 4 Ts (\\(2\\)) Tj", "5.1⁽²⁾"),
        ("/F 6 Tf 4 Ts (3) Tj /F 10 Tf 0 Ts (1990) Tj", "³1990"),
        ("(101) Tj /F 6 Tf -2 Ts (2) Tj", "101₂"),
        ("(CO) Tj /F 6 Tf -2 Ts (2) Tj", "CO2"),
        ("(1) Tj /F 6 Tf 4 Ts (st) Tj", "1st"),
        ("(12.) Tj /F 7 Tf (50) Tj", "12.50"),
        ("(12) Tj /F 6 Tf 40 4 Td (2) Tj", "12 2"),
    ],
)
def test_only_raised_digits_are_superscripts(operators, texts):
    assert " ".join(shown(operators).texts) == texts


def test_a_superscript_leaves_the_height_of_its_word_alone():
    page = shown("/F 6 Tf 4 Ts (3) Tj /F 10 Tf 0 Ts (Note) Tj /F 6 Tf 4 Ts (2) Tj")
    np.testing.assert_allclose([*page.boxes[0, 1::2], *page.font_sizes], [92, 102, 10], atol=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_glyphs_drawn_in_any_order_read_from_left_to_right(seed):
    text, position, steps = "Net 1,204.50 of 97.3", 0, []
    order = [index for index, character in enumerate(text) if character != " "]
    random.Random(seed).shuffle(order)
    for index in order:
        steps.append(f"{position - pdfmetrics.stringWidth(text[:index], 'Helvetica', 1000):.0f} ({text[index]})")
        position = pdfmetrics.stringWidth(text[: index + 1], "Helvetica", 1000)
    assert " ".join(shown(f"[{' '.join(steps)}] TJ").texts) == text


@pytest.mark.parametrize("pieces", [["Horticultural"], list("Horticultural")])
def test_texts_that_run_into_each_other_stay_apart(pieces):
    first = " ".join(f"({piece}) Tj" for piece in pieces)
    assert shown(f"{first} 30 0 Td (9368) Tj").texts == ("Horticultural", "9368")


def test_a_space_that_takes_no_room_splits_no_word():
    words = "one two three four five six seven eight nine ten"
    assert shown(f"[({words} gorgeou ) 278 (s)] TJ").texts[-2:] == ("ten", "gorgeous")
    assert shown("[(one ) 278 (two ) 278 (three)] TJ").texts == ("one", "two", "three")


def test_a_rule_parts_cells_that_nearly_touch():
    cells = "(12) Tj ET {} BT /F 10 Tf 62 200 Td (34) Tj"
    assert shown(cells.format("61.6 190 m 61.6 220 l S")).texts == ("12", "34")
    assert shown(cells.format("")).texts == ("1234",)


@pytest.mark.parametrize("character", ["\uf02d", "\x01", "\x02"])
def test_a_minus_sign_is_known_by_its_shape(character):
    assert shown("(\\2615.2 7) Tj", characters={"\261": character}).texts == ("−5.2", "7")


def test_other_glyphs_without_a_character_are_no_minus_signs():
    assert shown("(+5 _6) Tj", characters={"+": "\x01", "_": "\x03"}).texts == ("\ufffd5", "\ufffd6")


@pytest.mark.parametrize(("mapped", "letters"), [("لا", "لا"), ("\ufefb", "لا"), ("في", "في"), ("\ufcc9", "لج")])
def test_arabic_ligatures_keep_their_order(mapped, letters):
    assert shown("(cxa) Tj", characters={**ARABIC, "x": mapped}).texts == (f"س{letters}ب",)


def test_ids_and_brackets_stay_whole_in_a_right_to_left_line():
    page = shown("(INV-12 \\(17%\\) :cba cba cba cba) Tj", characters=ARABIC)
    assert [page.texts[i] for i in np.argsort(page.boxes[:, 0])] == ["INV-12", "(17%)", "سلب:", *["سلب"] * 3]


def test_huge_font_extents_change_neither_heights_nor_gaps():
    descriptor = "/FontName /Helvetica /Flags 32 /Ascent 3117 /Descent -2463 /FontBBox [-1475 -2463 2867 3117]"
    page = shown("[(Total) -300 (12.50)] TJ", font_entries=f"/FontDescriptor << {descriptor} >>")
    assert page.texts == ("Total", "12.50")
    np.testing.assert_allclose(page.boxes[:, 1::2], [[92, 102]] * 2, atol=0.01)


def test_lone_glyphs_of_a_font_that_is_not_embedded():
    pdfmetrics.registerFont(UnicodeCIDFont("STSong-Light"))

    def draw(canvas):
        canvas.setFont("STSong-Light", 10)
        canvas.drawString(50, 200, "单位")
        canvas.drawString(50, 180, "箱")

    assert only_page(drawn(draw)).texts == ("单位", "箱")

import numpy as np
import pytest

from tests.readers.pdfs import only_page, written

TEXT = "BT /F 10 Tf 50 200 Td (Secret) Tj ET"
BOX = "45 195 60 16 re"
PICTURE = "q 60 0 0 16 45 195 cm BI /W 2 /H 1 /BPC 8 /CS /G /F /AHx ID {}> EI Q"


def page_of(content):
    return only_page(written(f"BT /F 10 Tf 50 100 Td (Always shown) Tj ET q {content} Q"), ocr="never")


@pytest.mark.parametrize(
    "content",
    [
        f"1 g {TEXT}",
        f"3 Tr {TEXT}",
        f"0 0 0.5 rg {BOX} f {TEXT}",
        f"{TEXT} 1 g {BOX} f",
        f"{TEXT} 0 g {BOX} f",
        f"{TEXT} {PICTURE.format('ffff')}",
        f"45 150 60 16 re W n {TEXT}",
        f"0 g {BOX} f 1 g {BOX} f {TEXT}",
    ],
)
def test_text_that_no_viewer_shows_is_left_out(content):
    page = page_of(content)
    assert (page.texts, page.warnings) == (("Always", "shown"), ())


@pytest.mark.parametrize(
    "content",
    [
        f"0 g {BOX} f 1 g {TEXT}",
        f"0.9 g {TEXT}",
        f"1 g 1 Tr {TEXT}",
        f"{PICTURE.format('0040')} 1 g {TEXT}",
        f"{PICTURE.format('00ff')} 3 Tr {TEXT}",
        f"16 w 45 203 m 105 203 l S 1 g {TEXT}",
        f"{TEXT} 1 g 0 150 200 100 re {BOX} f*",
        f"{TEXT} 1 g 70 195 60 16 re f",
        f"q 1 g 1 0 0 1 0.3 0.3 cm {TEXT} Q {TEXT}",
        f"{TEXT} 1 g {BOX} f 0 g {TEXT}",
    ],
)
def test_text_that_shows_or_spells_out_a_picture_is_kept(content):
    assert page_of(content).texts == ("Always", "shown", "Secret")


@pytest.mark.parametrize(("cover", "x", "retyped"), [("49 197 50 11", 50, "4799"), ("61.1 197 20 11", 61.12, "99")])
def test_a_covered_and_retyped_number_reads_as_it_shows_with_a_warning(cover, x, retyped):
    page = page_of(f"BT /F 10 Tf 50 200 Td (4711) Tj ET 1 g {cover} re f 0 g BT /F 10 Tf {x} 200 Td ({retyped}) Tj ET")
    assert page.texts[2:] == ("4799",)
    assert page.warnings == ('page 1: "4711" is covered, and other digits stand over it',)


def test_text_that_overflows_a_clipped_cell_stays_in_it():
    long_cell = "q 48 195 60 16 re W n BT /F 10 Tf 50 200 Td (Amber Mill Supplies Ltd) Tj 0 -12 Td (hidden) Tj ET Q"
    page = page_of(f"{long_cell} BT /F 10 Tf 110 200 Td (93) Tj ET")
    assert page.texts[2:] == ("Amber", "Mill", "Supplies", "Ltd", "93")
    edges = page.boxes[2:, ::2].ravel()
    assert (np.diff(edges) > 0).all() and edges[0] == 50 and edges[-3] < 108


def test_an_ocr_layer_under_the_picture_of_the_page_is_kept():
    scan = "400 0 0 300 0 0 cm BI /W 2 /H 1 /BPC 8 /CS /G /F /AHx ID ffff> EI"
    assert page_of(f"{TEXT} {scan}").texts == ("Always", "shown", "Secret")

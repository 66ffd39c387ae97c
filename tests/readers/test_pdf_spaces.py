import pytest
from reportlab.pdfbase.pdfmetrics import stringWidth

from tests.readers.pdfs import only_page, written

# Marks that move the pen, in font sizes: a wide gap between letters, and the gap between two cells.
MOVES = {"^": 0.21, "|": 0.45}
SOFT_HYPHEN = "~"  # Browsers draw an unused one as a space without an advance.


def glyph_by_glyph(text, space=0.28, copies=(0,)):
    """Operators that make a text object of each character, spaces too."""
    operators, x = [], 0
    for character in text:
        if character in MOVES:
            x += 10 * MOVES[character]
            continue
        shown = character.replace(SOFT_HYPHEN, " ")
        operators += [f"1 0 0 1 {50 + x + shift:.3f} 200 Tm <{ord(shown):02x}> Tj" for shift in copies]
        x += {" ": 10 * space, SOFT_HYPHEN: 0}.get(character, stringWidth(character, "Helvetica", 10))
    return " ".join(operators)


def words(operators, page_entries=""):
    return " ".join(only_page(written(f"BT /F 10 Tf {operators} ET", page_entries), ocr="never").texts)


@pytest.mark.parametrize("rotation", [0, 90, 270])
def test_typed_spaces_part_words_though_gaps_inside_words_are_wider(rotation):
    operators = glyph_by_glyph("PO BOX 12 T^ransport INFORMAT^ION 2,^800.00", space=0.12)
    assert words(operators, f"/Rotate {rotation}") == "PO BOX 12 Transport INFORMATION 2,800.00"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Net total|Tax", "Net total Tax"),
        ("Net total 0.26^21", "Net total 0.26 21"),
        ("Net total 26^-5", "Net total 26 -5"),
        ("Net total (26^)", "Net total (26)"),
        ("Net Rech^~nung", "Net Rechnung"),
        ("Sizes 1 2 3 4", "Sizes 1 2 3 4"),
        ("NET^AMOUNT^DUE", "NET AMOUNT DUE"),  # Where no space is typed, gaps are all there is.
    ],
)
def test_gaps_without_a_typed_space(text, expected):
    assert words(glyph_by_glyph(text)) == expected


def test_whole_words_keep_a_narrow_gap_beside_text_that_types_its_spaces():
    assert words(glyph_by_glyph("Net total") + " 1 0 0 1 50 150 Tm [(due) -190 (now)] TJ") == "Net total due now"


def test_a_glyph_printed_twice_is_no_space():
    assert words(glyph_by_glyph("S^U^M^S", copies=(0, 0.2))) == "SUMS"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (glyph_by_glyph("Net 12.50"), "Net 12.50"),
        (glyph_by_glyph("Net|12.50"), "Net 12.50"),
        (glyph_by_glyph("R-17").replace("<2d> Tj", "/F 9.5 Tf <2d> Tj /F 10 Tf"), "R-17"),
    ],
    ids=["typed space", "no space", "other size"],
)
def test_words_stay_whole_on_a_page_that_pdfium_takes_for_vertical_writing(line, expected):
    lines = [line.replace(" 200 Tm", f" {y} Tm") for y in range(290, 5, -8)]
    assert words(" ".join(lines)) == " ".join([expected] * len(lines))

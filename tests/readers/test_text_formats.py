import csv
import io
import json
import math
import os
import random
import shutil
import subprocess
from html import escape

import numpy as np
import pytest
from PIL import Image

from tabjax.errors import InputError
from tabjax.readers import read
from tests.readers.pdfs import drawn, only_page

COLUMNS = "level page_num block_num par_num line_num word_num left top width height conf text"
TEXTS = ["Größe", "café", "12,50", "€", "<b>", "R&D", '3"', '"net"', "l'an", "null", "007"]


def as_words(lines):
    words = [{"text": text, "box": box} for line in lines for text, box in line]
    return json.dumps({"pages": [{"width": 900, "height": 700, "words": words}]}, indent=1, ensure_ascii=False)


def as_tsv(lines):
    rows = [COLUMNS.split(), [1, 1, 0, 0, 0, 0, 0, 0, 900, 700, -1, ""]]
    for index, line in enumerate(lines):
        rows += [[5, 1, 1, 1, index, 1, x0, y0, x1 - x0, y1 - y0, 96.5, text] for text, (x0, y0, x1, y1) in line]
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def marked_up(lines, line_form, word_form):
    def word(text, box):
        return word_form.format(*box, text=escape(text), width=box[2] - box[0], height=box[3] - box[1])

    return "\n".join(line_form.format("\n".join(word(*entry) for entry in line)) for line in lines)


def as_hocr(lines):
    word = "<span class='ocrx_word' title='bbox {} {} {} {}; x_wconf 9'><em>{text}</em></span>"
    body = marked_up(lines, "<p><span class='ocr_line'>{}</span>", word)
    return f"<html><meta name=a><div class=ocr_page title='image \"a\"; bbox 0 0 900 700'>{body}</div></html>"


def as_alto(lines):
    word = '<a:String HPOS="{}" VPOS="{}" WIDTH="{width}" HEIGHT="{height}" CONTENT="{text}"/>'
    body = marked_up(lines, "<a:TextLine>{}</a:TextLine>", word)
    page = f'<a:Page WIDTH="900" HEIGHT="700">{body}</a:Page>'
    return f'<?xml version="1.0" encoding="UTF-8"?><a:alto xmlns:a="a">{page}</a:alto>'


def as_page_xml(lines):
    word = '<Word><Coords points="{0},{1} {2},{1} {2},{3}"/><TextEquiv><Unicode>{text}</Unicode></TextEquiv></Word>'
    body = marked_up(lines, "<TextLine>{}</TextLine>", word)
    return f'<PcGts xmlns="p"><Page imageWidth="900" imageHeight="700">{body}</Page></PcGts>'


FORMATS = [as_words, as_tsv, as_hocr, as_alto, as_page_xml]


def random_lines(seed, skew=0.0):
    rng = random.Random(seed)

    def box(row, column):
        x, y = 80 * column + rng.randrange(9), 40 * row + round(80 * column * math.tan(math.radians(skew)))
        return [x, y, x + rng.randrange(5, 60), y + 12]

    return [[(text, box(row, i)) for i, text in enumerate(rng.sample(TEXTS, len(TEXTS)))] for row in range(1, 5)]


def assert_holds(page, lines):
    assert (page.width, page.height) == (900, 700)
    assert list(zip(page.texts, page.boxes.tolist(), strict=True)) == [word for line in lines for word in line]


@pytest.mark.parametrize("write", FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_words_survive_any_encoding_and_line_ending(write, encoding):
    for seed, ending in enumerate(["\n", "\r\n", "\r"]):
        lines = random_lines(seed)
        page = only_page(write(lines).replace("\n", ending).encode(encoding))
        assert_holds(page, lines)
        assert bool(page.warnings) == (encoding == "cp1252")
        assert page.angles is None


@pytest.mark.parametrize(
    ("encoding", "phrase"),
    [
        ("cp1251", "Счёт на оплату товаров по договору"),
        ("cp1250", "Wartość sprzedaży usługi została zapłacona"),
    ],
)
def test_other_code_pages_are_guessed_or_declared(encoding, phrase):
    lines = [[(text, [0, 0, 9, 9]) for text in phrase.split()]]
    assert_holds(only_page(as_tsv(lines).encode(encoding)), lines)
    declared = only_page(as_alto(lines).replace("UTF-8", encoding).encode(encoding))
    assert_holds(declared, lines)
    assert not declared.warnings


def test_one_damaged_byte_spoils_one_character():
    page = only_page(as_tsv([[("Größe", [0, 0, 9, 9]), ("é#é", [0, 0, 9, 9])]]).encode().replace(b"#", b"\xff"))
    assert page.texts == ("Größe", "é\ufffdé") and "1 damaged" in page.warnings[0]


def test_tsv_columns_in_another_order():
    lines = random_lines(0)
    rows = ("\t".join(reversed(row.split("\t"))) for row in as_tsv(lines).splitlines())
    assert_holds(only_page("\n".join(rows).encode()), lines)


@pytest.mark.parametrize("delimiter", "\t,;")
def test_tsv_saved_by_a_spreadsheet(delimiter):
    lines, saved = random_lines(0), io.StringIO()
    csv.writer(saved, delimiter=delimiter).writerows(row.split("\t") for row in as_tsv(lines).splitlines())
    assert_holds(only_page(saved.getvalue().encode()), lines)


@pytest.mark.parametrize("write", FORMATS[1:])
def test_skew_is_measured_from_lines(write):
    np.testing.assert_allclose(only_page(write(random_lines(0, skew=2)).encode()).angles, 2, atol=0.1)


def test_optional_keys_of_the_words_format():
    word = {"text": "a", "box": [1, 2, 3, 4], "angle": 90, "font_size": 9, "bold": True}
    shapes = {"rules": [[0, 5, 9, 5]], "fills": [[0, 0, 9, 4]], "drawings": [[1, 1, 2, 2]]}
    entry = {"number": 7, "width": 10, "height": 10, "words": [word], **shapes}
    page = only_page(json.dumps({"format_version": 1, "pages": [entry]}).encode(), pages=7)
    assert (page.number, page.angles[0], page.font_sizes[0], page.bold[0]) == (7, 90, 9, True)
    assert {key: getattr(page, key).tolist() for key in shapes} == shapes


def test_a_line_without_words_is_shared_among_them():
    line = '<Coords points="0,0 100,10"/><TextEquiv><Unicode>Total 9.50</Unicode></TextEquiv>'
    rule = '<SeparatorRegion><Coords><Point x="0" y="20"/><Point x="99" y="21"/></Coords></SeparatorRegion>'
    page = only_page(f"<PcGts><Page><TextLine>{line}</TextLine>{rule}</Page></PcGts>".encode())
    assert (page.texts, page.boxes.tolist()) == (("Total", "9.50"), [[0, 0, 50, 10], [60, 0, 100, 10]])
    assert page.rules.tolist() == [[0, 20, 99, 21]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE alto [<!ENTITY a "aa">]><alto>&a;</alto>', "declares entities"),
        ("<alto>" + "<a>" * 999, "levels of nesting"),
        ("<div class='ocr_page'>" + "<b>" * 999, "levels of nesting"),
        ("[" * 200_000, "nested too deeply"),
        ('{"format_version": 2, "pages": []}', "format_version"),
        ('{"pages": [{"words": [{"text": "a", "box": [1, 2, 3]}]}]}', "page 1, word 1: a box must be four numbers"),
        ('{"pages": [{"width": -1, "words": []}]}', "width and height"),
        (as_hocr(random_lines(0))[:900], "cut short"),
        (as_alto(random_lines(0))[:900], "not valid XML"),
        (as_tsv([]) + "5\t1\t1", "line 3: 3 columns"),
    ],
    ids=range(10),
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        list(read(text.encode()))


@pytest.mark.parametrize("write", FORMATS)
def test_damaged_files_give_sound_pages_or_one_line(write):
    rng = random.Random(0)
    clean = write([line[:4] for line in random_lines(0)[:3]]).encode()
    pieces = b'NaN 1e999 -1e30 null [] {} " < > <![ &#0; \\ud800 \x00 \xff \t \n , ; - 0'.split(b" ")
    outcomes = set()
    for _ in range(400):
        data = bytearray(clean)
        for _ in range(rng.randint(1, 3)):
            at, other = rng.randrange(len(data)), rng.randrange(len(clean))
            data[at : at + rng.choice([0, 1, 3, 30])] = rng.choice([*pieces, b"", clean[other : other + 40]])
        try:
            pages = list(read(data))
        except InputError as error:
            assert str(error).startswith("<bytes>: ") and "\n" not in str(error)
            outcomes.add("refused")
            continue
        outcomes.add("read")
        for page in pages:
            assert np.isfinite(page.boxes).all() and (page.boxes[:, 2:] >= page.boxes[:, :2]).all()
            assert len(page.boxes) == len(page) and all(text.encode().strip() for text in page.texts)
    assert outcomes == {"read", "refused"}


@pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not installed")
def test_what_tesseract_writes(tmp_path):
    def draw(canvas):
        canvas.setFont("Helvetica", 16)
        canvas.drawString(50, 200, "Amount due 125.50")

    printed = only_page(drawn(draw), images=True)
    Image.fromarray(printed.image).save(tmp_path / "scan.png", dpi=(144, 144))
    command = ["tesseract", "scan.png", "scan", "-c", "hocr_char_boxes=1", "hocr", "alto", "tsv", "pdf"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, env=os.environ | {"OMP_THREAD_LIMIT": "1"})
    for suffix in ("hocr", "xml", "tsv", "pdf"):
        page = only_page(tmp_path / f"scan.{suffix}")
        assert page.texts == printed.texts
        np.testing.assert_allclose(page.boxes * 400 / page.width, printed.boxes, atol=10 if suffix == "pdf" else 6)


@pytest.mark.parametrize(("shown", "left"), [("1.654", 1654), ("1,654", 1654), ("1 654", 1654), ("1.65", 1.65)])
def test_thousands_separators_in_tsv(shown, left):
    text = as_tsv([[("a", (777, 10, 797, 20))]]).replace("777", shown)
    assert only_page(text.encode()).boxes[0] == pytest.approx([left, 10, left + 20, 20])


def test_tsv_with_three_decimals_throughout_has_no_thousands():
    text = f"{COLUMNS}\n5 1 1 1 1 1 56.800 10.000 20.500 12.000 99 a".replace(" ", "\t")
    assert only_page(text.encode()).boxes[0] == pytest.approx([56.8, 10, 77.3, 22])


@pytest.mark.parametrize(
    ("write", "old", "new", "angle"),
    [
        (as_alto, "<a:Page ", '<a:Page ROTATION="90" ', -90),
        (as_alto, "<a:Page ", '<a:Page ROTATION="270" ', -90),  # The order of the words shows that it counts clockwise.
        (as_alto, "<a:Page ", '<a:Page ROTATION="180" ', -180),
        (as_page_xml, "<Page ", '<Page orientation="90" ', -90),
        (as_page_xml, "<Page ", '<Page orientation="-2" ', 2),
    ],
)
def test_turned_text_in_alto_and_page_xml(write, old, new, angle):
    upwards = [[("first", (100, 300, 112, 350)), ("second", (100, 200, 112, 260))]]
    assert only_page(write(upwards).replace(old, new).encode()).angles.tolist() == [angle] * 2


def test_page_xml_with_text_only_in_its_regions():
    text = "<TextEquiv><Unicode>Total due\n12.50</Unicode></TextEquiv>"
    region = f'<TextRegion><Coords points="0,0 90,20"/>{text}</TextRegion>'
    page = only_page(f'<PcGts><Page imageWidth="900" imageHeight="700">{region}</Page></PcGts>'.encode())
    assert page.texts == ("Total", "due", "12.50") and "estimates" in page.warnings[0]
    assert page.boxes == pytest.approx(np.array([[0, 0, 50, 10], [60, 0, 90, 10], [0, 10, 50, 20]]))

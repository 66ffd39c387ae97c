import io
import sys

import numpy as np
import pytest
from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont

from tabjax.errors import InputError
from tabjax.readers.tesseract import tesseract_languages
from tests.readers.pdfs import only_page

FAKE = """#!{python}
import io, sys
from PIL import Image
if "--list-langs" in sys.argv:
    sys.exit(print("List of available languages (3):\\nell\\neng\\nrus"))
if sys.argv[sys.argv.index("-l") + 1] != "rus+eng":
    sys.exit("Error: no memory")
pages = Image.open(io.BytesIO(sys.stdin.buffer.read()))
print("level\\tpage_num")
for page in range(pages.n_frames):
    pages.seek(page)
    cells = 5, page + 1, 1, 1, 1, 1, 15, 10, pages.width - 30, 20, 81.5, "Слово"
    sys.stdout.flush()
    sys.stdout.buffer.write("\\t".join(map(str, cells)).encode() + b"\\n")
"""
RUSSIAN = ["Общая стоимость услуг", "Получатель платежа", "Дата выставления"]


@pytest.fixture
def fake(tmp_path, monkeypatch):
    (tmp_path / "tesseract").write_text(FAKE.format(python=sys.executable), encoding="utf-8")
    (tmp_path / "tesseract").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))


def scan_of(lines):
    image, file = Image.new("L", (420, 230), 255), io.BytesIO()
    font = ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf", 24, layout_engine=ImageFont.Layout.BASIC)
    for row, line in enumerate([*lines, "1204.50"]):
        ImageDraw.Draw(image).text((30, 20 + 50 * row), line, 0, font)
    image.save(file, "PNG")
    return file.getvalue()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (RUSSIAN, "such as Cyrillic"),
        (["Ημερομηνία έκδοσης", "Καθαρή αξία", "Τρόπος πληρωμής"], "Greek"),
        (["םולשתל םוכס", "תינובשח רפסמ", "הקפה ךיראת"], "such as Cyrillic"),
    ],
)
def test_a_script_that_ocr_lacks_is_named(lines, cause):
    (warning,) = only_page(scan_of(lines)).warnings
    assert cause in warning and "--ocr_language" in warning


def test_tesseract_reads_the_words_and_the_built_in_recogniser_the_numbers(fake):
    page = only_page(scan_of(RUSSIAN), ocr_language="ru")
    assert (page.texts, page.warnings) == (("Слово",) * 3 + ("1204.50",), ())
    np.testing.assert_allclose(page.confidences[:3], 0.815)
    np.testing.assert_allclose(page.boxes[:, [0, 3]], [[30, 48 + 50 * row] for row in range(4)], atol=7)


def test_a_failure_of_tesseract_names_the_file_and_the_cause(fake):
    with pytest.raises(InputError, match="<bytes>: Tesseract failed: Error: no memory"):
        only_page(scan_of([]), ocr_language="el")


@pytest.mark.parametrize(
    ("language", "names"),
    [(None, ""), ("de", ""), ("zh-TW+en", ""), ("el_GR", "ell+eng"), ("RU+en", "rus+eng"), ("eng+rus", "eng+rus")],
)
def test_language_codes(fake, language, names):
    assert tesseract_languages(language, "a.png") == names


@pytest.mark.parametrize("language", ["greek", "../ell", "-l", "qq", "ru+"])
def test_what_is_no_language_code_is_refused(language):
    with pytest.raises(InputError, match="a.png: ocr_language is .* give a code"):
        tesseract_languages(language, "a.png")


def test_what_is_missing_comes_with_the_install_command(fake, monkeypatch, tmp_path):
    with pytest.raises(InputError, match="apt install tesseract-ocr tesseract-ocr-heb$"):
        tesseract_languages("ru+he", "a.png")
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))
    with pytest.raises(InputError, match="apt install tesseract-ocr tesseract-ocr-rus$"):
        tesseract_languages("ru", "a.png")

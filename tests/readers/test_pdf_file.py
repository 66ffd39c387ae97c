import numpy as np
import pytest

from tabjax.readers import pdf_file
from tests.readers.pdfs import only_page, written

TOTAL = "BT /F 10 Tf 50 200 Td (Total 12.50) Tj ET 50 190 m 150 190 l S"


@pytest.mark.parametrize("lines", [1, 40, 900])
def test_a_web_servers_warnings_before_the_signature(lines):
    assert only_page(b"<br /><b>Warning</b>: Undefined index\n" * lines + written(TOTAL)).texts == ("Total", "12.50")


@pytest.mark.parametrize("key_shows", [True, False])
def test_user_units_become_points(key_shows, monkeypatch):
    if not key_shows:  # As in a compressed file.
        monkeypatch.setattr(pdf_file, "_SEARCHED", 10)
    plain, scaled = (only_page(written(TOTAL, f"/CropBox [10 20 390 280] {key}")) for key in ("", "/UserUnit 2.5"))
    assert (scaled.width, scaled.height, scaled.texts) == (950, 650, plain.texts)
    for name in ("boxes", "rules", "font_sizes"):
        np.testing.assert_allclose(getattr(scaled, name), 2.5 * getattr(plain, name), atol=0.01)


@pytest.mark.parametrize(("entry", "cause"), [("/NeedsRendering true", "a dynamic XFA form"), ("", "an XFA form")])
def test_an_xfa_form_says_so(entry, cause):
    (warning,) = only_page(written(TOTAL, catalog_entries=f"/AcroForm << /Fields [] /XFA 6 0 R >> {entry}")).warnings
    assert cause in warning and "not read" in warning

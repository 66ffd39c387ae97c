# ruff: noqa: RUF001
import random
from decimal import Decimal
from pathlib import Path

import pytest

from tabjax.readers.pdf import read_pdf
from tabjax.synth import fonts, invoices
from tabjax.synth.canvas import Canvas
from tabjax.synth.invoices import content
from tabjax.synth.invoices.formats import Formats
from tabjax.synth.invoices.parties import invent_party
from tabjax.synth.invoices.text import string
from tabjax.synth.invoices.wording import choose_market, markets

MARKETS = {market.locale: market for market in markets()}


def drawn(text, right_to_left=False):
    canvas = Canvas(right_to_left)
    canvas.new_page(600, 100)
    width = canvas.text(50, 50, text, fonts.choose_family(random.Random(0), text).bold, 10)
    page = canvas.finish().pages[0]
    return page, [page.texts[i] for i in page.boxes[:, 0].argsort()], width


@pytest.mark.parametrize("text", ["价税合计 ¥1,200.00", "請求書 1,200円", "합계 ₩1,200", "Счёт № 5", "Σύνολο 5 €"])
def test_text_comes_back_as_wide_as_it_was_measured(text):
    page, words, width = drawn(text)
    assert words == text.split()
    assert page.boxes[:, 2].max() == pytest.approx(50 + width, abs=1.5)
    assert page.bold.all()


@pytest.mark.parametrize("text", ['סה"כ לתשלום 1,200.50 שקלים', "رقم الفاتورة 2041 الإجمالي"])
def test_right_to_left_words_are_spelt_in_logical_order_and_start_at_the_right(text):
    page, words, _ = drawn(text, right_to_left=True)
    assert words[::-1] == text.split()
    assert page.boxes[:, 2].max() == pytest.approx(550, abs=1.5)


def test_text_without_spaces_wraps_but_not_before_a_comma():
    assert fonts.wrap("价税合计，大写金额 abc def", "STSong-Light", 10, 40) == ["价税合", "计，大写", "金额 abc", "def"]


def test_font_files_all_come_from_python_packages():
    packages = ("matplotlib", "font_caladea", "font_lato", "font_roboto", "font_source_sans_pro")
    folders = [Path(__import__(package).__file__).parent for package in packages]
    assert all(any(map(path.is_relative_to, folders)) for path in fonts.font_files().values())


def test_a_missing_font_package_is_refused(monkeypatch):
    monkeypatch.setitem(fonts._FONT_FOLDERS, "font_that_is_absent", "files")
    with pytest.raises(ModuleNotFoundError, match="font_that_is_absent"):
        fonts.font_files.__wrapped__()


@pytest.mark.parametrize("locale", MARKETS)
def test_every_market_gives_labelled_fields_and_lacks_no_glyph(locale, monkeypatch):
    monkeypatch.setattr(content, "choose_market", lambda *_, **__: MARKETS[locale])
    sample = invoices.generate(1)
    assert sum(map(bool, sample.truth["fields"].values())) >= 2
    pages = read_pdf(sample.pdf, "invoice.pdf")  # Without OCR noise, which makes question marks too.
    assert not [text for page in pages for text in page.texts if "?" in text[:-1]]


def test_held_out_markets_and_their_languages_are_never_trained_on():
    rng = random.Random(0)
    trained, held_out = ({choose_market(rng, held).language for _ in range(3000)} for held in (False, True))
    assert "bg" in held_out and "zh" in trained and not trained & held_out


def test_a_party_from_another_script_writes_in_english():
    party = invent_party(random.Random(0), MARKETS["ja_JP"], "de", 0)
    assert f"{party.name}{party.address[0]}".isascii()


@pytest.mark.parametrize(
    ("locale", "value", "forms"),
    [
        ("ja_JP", "1200", {"¥1,200-", "1,200円"}),
        ("en_IN", "11100", {"11,100=00"}),
        ("en_GB", "-12.50", {"12.50 cr", "12.50 CR"}),
        ("en_AU", "53", {"53.00S", "53.00 S"}),
    ],
)
def test_rare_forms_of_amounts_occur(locale, value, forms):
    market, printed = MARKETS[locale], set()
    for seed in range(600):
        formats = Formats(random.Random(seed), market)
        printed.add(string(formats.money(Decimal(value), code=True)))
        printed.add(string(formats.money(Decimal(value), sign=False, tax_rate=Decimal(market.rates[0]))))
    assert forms <= printed

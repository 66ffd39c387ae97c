import random
from decimal import Decimal

import pytest
from babel.numbers import format_currency

from tabjax.decode.values.numbers import parse_number, shown_mark


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.234,50 €", "1234.50"), ("$1,234.50", "1234.50"), ("1 234,50", "1234.50"), ("CHF 1’234.50", "1234.50"),
        ("1\u202f234,50", "1234.50"), ("12,34,567.80", "1234567.80"), ("1.234.567", "1234567"), ("0,125", "0.125"),
        ("12,-", "12"), ("Kč 12.100,-", "12100"), ("Fr. 80.–", "80"), ("Rs.1,500/-", "1500"), ("Rs.50", "50"),
        ("$.65", "0.65"), ("2,5kg", "2.5"), ("19%", "19"), ("3x", "3"), ("1234.567", "1234.567"), ("١٢٫٥٠", "12.50"),
        ("12,50-", "-12.50"), ("(1,200.00)", "-1200.00"), ("($5.00)", "-5.00"), ("45.00 CR", "-45.00"),
        ("−7,5", "-7.5"), ("-€ 3.10", "-3.10"), ("€ -3.10", "-3.10"), ("-USD 4.90", "-4.90"), ("- 2.90 €", "-2.90"),
        ("(20%)", "20"), ("-0.00", "0.00"), ("Total:......18.00", "18.00"), ("-----18.00", "18.00"),
        ("12345678901234.57", "12345678901234.57"), ("9,120,00", "9120.00"), ("310-00", "310.00"), ("1O5.0O", "105.00"),
    ],
)  # fmt: skip
def test_numbers_that_show_their_own_mark(text, value):
    assert {str(parse_number(text, mark)) for mark in (".", ",", None)} == {value}


@pytest.mark.parametrize(
    "text", ["", "free", "-", "12.03.2024", "1.2.3", "9" * 40, "1234,567,890", "2?.87", "1,4?2.50"]
)
def test_other_text_has_no_value(text):
    assert parse_number(text, ".") is None


def test_three_digits_after_one_separator_need_the_mark():
    assert [parse_number("1.234", mark) for mark in (".", ",", None)] == [Decimal("1.234"), 1234, None]
    assert [shown_mark(text) for text in ("1.234", "1.234,5", "1,234,567", "0.500", "1.200,-", "7")] == [
        None, ",", ".", ".", ",", None,
    ]  # fmt: skip


@pytest.mark.parametrize("locale", ["en_US", "en_IN", "de_DE", "de_CH", "fr_FR", "nl_NL", "pt_BR", "cs_CZ", "sv_SE"])
def test_reads_back_what_babel_prints(locale):
    rng = random.Random(locale)
    for _ in range(100):
        amount = Decimal(rng.randint(-(10 ** rng.randint(1, 10)), 10 ** rng.randint(1, 10))).scaleb(-2)
        style = rng.choice(["standard", "accounting"])
        text = format_currency(amount, rng.choice(["EUR", "USD", "CHF"]), locale=locale, format_type=style)
        assert parse_number(text, None) == amount, text

import random
from decimal import Decimal

import pytest
from babel.numbers import format_currency

from tabjax.decode.values.conventions import decimal_mark
from tabjax.decode.values.numbers import parse_number, quantity_and_price, shown_mark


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
        ("53.00S", "53.00"), ("4,50 A", "4.50"), ("4,50B", "4.50"), ("9.90SR", "9.90"), ("1,5l", "1.5"),
        ("12.50 cr", "-12.50"), ("11,100=00", "11100.00"), ("2,500/=", "2500"), ("1.234,-", "1234"),
        ("Rp 25.000", "25000"), ("Rp.25,000", "25000"), ("Rp1.250,50", "1250.50"), ("45.000đ", "45000"),
        ("1.250,00 TL", "1250.00"), ("¥1,200-", "1200"), ("-¥1,200", "-1200"), ("１，２００円", "1200"),
        ("9,000원", "9000"),
        ("△1,000円", "-1000"), ("▲500", "-500"), ("▲5%", "5"), ("88.50元", "88.50"), ("1 200,50 руб.", "1200.50"),
        ("1 200 руб. 50 коп.", "1200.50"), ("75,20- грн.", "-75.20"), ("\u200f-١٢٫٥٠ ر.س", "-12.50"), ("x2", "2"),
    ],
)  # fmt: skip
def test_numbers_that_show_their_own_mark(text, value):
    assert {str(parse_number(text, mark)) for mark in (".", ",", None)} == {value}


@pytest.mark.parametrize(
    "text", ["", "free", "-", "12.03.2024", "1.2.3", "9" * 40, "1234,567,890", "2?.87", "1,4?2.50", "5万円"]
)
def test_other_text_has_no_value(text):
    assert parse_number(text, ".") is None


def test_three_digits_after_one_separator_need_the_mark():
    assert [parse_number("1.234", mark) for mark in (".", ",", None)] == [Decimal("1.234"), 1234, None]
    assert [shown_mark(text) for text in ("1.234", "1.234,5", "1,234,567", "0.500", "1.200,-", "7")] == [
        None, ",", ".", ".", ",", None,
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("amounts", "text", "mark"),
    [
        (["@25.000", "50.000"], "12.30", ","),
        (["25,000", "50,000"], "", "."),
        (["25.000", "50.000"], "Salmiya, Kuwait", "."),
        (["25,000", "50,000"], "Total en DT", ","),
        (["25.000"], "", None),
    ],
)
def test_amounts_without_cents_are_thousands_except_where_money_has_thousandths(amounts, text, mark):
    assert decimal_mark(amounts, text, None, lambda mark: 0) == mark


def test_a_receipt_may_group_thousands_with_points_and_with_commas():
    amounts = ["25.000", "-2,500", "22,500", "7.000", "0.00"]
    mark = decimal_mark(amounts, "", None, lambda mark: 0)
    assert [parse_number(amount, mark) for amount in amounts] == [25000, -2500, 22500, 7000, 0]


def test_quantity_and_price_in_one_word():
    assert {quantity_and_price(text) for text in ("2x4.50", "2 X 4.50", "2@4.50", "4.50*2")} == {("2", "4.50")}
    assert [quantity_and_price(text) for text in ("2x", "x2", "@4.50")] == [None] * 3


@pytest.mark.parametrize("locale", ["en_US", "en_IN", "de_DE", "de_CH", "fr_FR", "nl_NL", "pt_BR", "cs_CZ", "sv_SE"])
def test_reads_back_what_babel_prints(locale):
    rng = random.Random(locale)
    for _ in range(100):
        amount = Decimal(rng.randint(-(10 ** rng.randint(1, 10)), 10 ** rng.randint(1, 10))).scaleb(-2)
        style = rng.choice(["standard", "accounting"])
        text = format_currency(amount, rng.choice(["EUR", "USD", "CHF"]), locale=locale, format_type=style)
        assert parse_number(text, None) == amount, text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("80.4³", "80.4"), ("80.4³⁾", "80.4"), ("80.4¹,²", "80.4"), ("80.4¹²", "80.4"), ("80.4₂", "80.4"),
        ("¹80.4", "80.4"), ("1,200¹", "1200"), ("(12²)", "-12"), ("5 m²", "5"), ("$12⁹⁹", None), ("10³", None),
        ("10⁻³", None),
    ],
)  # fmt: skip
def test_a_superscript_is_no_digit_of_its_number(text, value):
    assert parse_number(text, ".") == (value and Decimal(value))

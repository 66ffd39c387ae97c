import datetime
import random

import pytest
from babel.dates import format_date

from tabjax.decode.values.conventions import Conventions, day_first_odds, short_years
from tabjax.decode.values.dates import parse_date


@pytest.mark.parametrize(
    "text",
    [
        "2021-03-24", "2021/3/24", "2021. 03. 24.", "20210324", "2021年3月24日", "24.03.2021", "24. 3. 2021", "24/3/21",
        "03/24/21", "3-24-2021", "24-Mar-21", "24MAR2021", "MAR24/21", "March 24th, 2021", "Wed, Mar. 24,2021",
        "24th of March 2021", "24 de março de 2021", "24. März 2021", "24 III 2021", "Date:24.03.2021,",
        "2021-03-24T10:15:00", "24.03.2021 10:15", "O3/24/2l", "Narch 24, 2021", "24.03.2021 - 25.04.2021",
        "令和3年3月24日", "R3.3.24", "２０２１年０３月２４日", "21年3月24日", "2021년 3월 24일",
        "民國110年3月24日", "110/03/24",
        "ngày 24 tháng 03 năm 2021", "Ngày (Date) 24 tháng (month) 03 năm (year) 2021", "«24» марта 2021 г.",
        "٢٤/٠٣/٢٠٢١", "24 آذار 2021", "24/03/2564", "24 มีนาคม พ.ศ. 2564", "24 มี.ค. 64", "24/03/202110:15",
        "24/03/2110:15", "2021-03-2410:15", "#19- 24/03/2021", "2021 m. kovo mėn. 24 d.", "2021. gada 24. martā",
        "24 de març del 2021",
    ],
)  # fmt: skip
def test_forms_of_one_date(text):
    assert parse_date(text).value(None) == datetime.date(2021, 3, 24)


@pytest.mark.parametrize(
    "text", ["", "on receipt", "31.02.2021", "March 2021", "13/13/2021", "30 days 2021", "list 3,40"]
)
def test_other_text_is_no_date(text):
    assert parse_date(text) is None


def test_two_digit_years_fall_around_the_present():
    assert [parse_date(text).value(True).year for text in ("1.2.05", "1.2.49", "1.2.87")] == [2005, 2049, 1987]


@pytest.mark.parametrize(
    ("printed", "text", "year"),
    [
        ("26/03/05", "レシート お買上げ おにぎり お釣り ありがとう ございました", 2026),
        ("26.03.05", "영수증 상호 합계 부가세 카드", 2026),
        ("05/03/69", "ใบเสร็จ วันที่ จำนวน ราคา รวมเงิน", 2026),
        ("05/03/26", "ใบเสร็จ วันที่ จำนวน ราคา รวมเงิน", 2026),
        ("05/03/69", "Receipt", 1969),
        ("05/03/26", "Kassenbon Vollmilch ハロ Butter ニニニ Summe ロハ Rückgeld Vielen Dank", 2026),
    ],
)
def test_the_script_tells_what_a_two_digit_year_means(printed, text, year):
    assert parse_date(printed).value(True, short_years(text)) == datetime.date(year, 3, 5)


def test_first_year_of_an_era():
    assert parse_date("令和元年5月1日").value(None) == datetime.date(2019, 5, 1)


def test_listopada_is_november_in_polish_and_october_in_croatian():
    assert [parse_date(text).value(None).month for text in ("5 listopada 2021", "5. listopada 2021.")] == [11, 10]


@pytest.mark.parametrize(
    "locale",
    [
        "en_US", "en_GB", "de_AT", "fr", "nl", "es", "it", "pt", "pl", "cs", "fi", "hu", "ru", "uk", "bg", "el", "tr",
        "ro", "sl", "lt", "lv", "et", "is", "sq", "sw", "id", "ms", "vi", "zh", "ja", "ko", "ar", "ar_SY", "he",
        "th", "hi",
    ],
)  # fmt: skip
def test_reads_back_what_babel_prints(locale):
    rng = random.Random(locale)
    for month in range(1, 13):
        date = datetime.date(rng.randint(1990, 2040), month, rng.randint(1, 28))
        for width in ("medium", "long", "full"):
            text = format_date(date, width, locale)
            assert parse_date(text).value(True) == date, text


@pytest.mark.parametrize(
    ("issue", "due", "text", "currency", "day_first"),
    [
        ("03/04/2024", None, "Invoice", None, None),
        ("03/04/2024", None, "Invoice", "$", None),
        ("03.04.2024", None, "Invoice", None, True),
        ("03/04/2024", "03/18/2024", "Invoice", "EUR", False),
        ("03/04/2024", None, "Shipped 28/03/2024 to Austin, TX 73301", "USD", True),
        ("03/04/2024", None, "Austin, TX 73301", "$", False),
        ("03/04/2024", None, "Leeds LS2 7HZ", None, True),
        ("03/04/2024", None, "Invoice", "GBP", True),
        ("03/04/2024", None, "Kedai Maju Sdn Bhd", None, True),
        ("03/04/2024", None, "חשבונית מספר תאריך לכבוד לתשלום", None, True),
        ("03/04/2024", None, "Facture Montant", "$", True),
        ("03/04/2024", None, "Paid on March 4, 2024", "EUR", False),
        ("03/04/2024", "02/05/2024", "Invoice", None, True),
        ("03/04/2024", "03/11/2024", "Payable in 7 days", "EUR", False),
    ],
)
def test_order_of_day_and_month(issue, due, text, currency, day_first):
    dates = {"date_issue": issue} | ({"date_due": due} if due else {})
    assert Conventions(None, day_first_odds(dates, text, currency)).day_first is day_first

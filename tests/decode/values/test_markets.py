"""Whatever the generator prints in any market is read back."""

import datetime
import random
from decimal import Decimal

import pytest

from tabjax.decode.values.dates import parse_date
from tabjax.decode.values.numbers import parse_number
from tabjax.decode.values.texts import currency_in
from tabjax.synth.invoices.formats import Formats
from tabjax.synth.invoices.wording import markets

SHARED_SIGNS = {"$", "¥", "元", "kr", "Rs", "ريال", "درهم"}
every_market = pytest.mark.parametrize("market", markets(), ids=lambda market: market.locale)


def seeded_formats(market):
    rng = random.Random(market.locale)
    return [(rng, Formats(rng, market)) for _ in range(80)]


@every_market
def test_amounts(market):
    for rng, formats in seeded_formats(market):
        mark = formats.number(Decimal("0.5"))[1].replace("٫", ".")
        amount = Decimal(rng.choice((1, 1, -1)) * rng.randint(1, 10 ** rng.randint(1, 8))).scaleb(-market.decimals)
        text = "".join(span.text for span in formats.money(amount, code=True))
        assert parse_number(text, mark) == amount, text


@every_market
def test_dates(market):
    for rng, formats in seeded_formats(market):
        date = datetime.date(2020, 1, 1) + datetime.timedelta(rng.randrange(3000))
        text = formats.date(date)
        printed = parse_date(text)
        assert printed and date in (printed.day_first, printed.month_first), text


@every_market
def test_currencies(market):
    for code, sign in map(str.split, market.currencies):
        if sign != "R":  # The rand's sign is also a tax code.
            assert currency_in(f"12 {sign}") in {code} | SHARED_SIGNS, sign

"""What a layout may call: invented parties, codes, dates and sums, and how they are printed."""

from __future__ import annotations

import dataclasses
import datetime
import functools
import random
import string
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from babel.dates import format_date
from faker import Faker
from faker.config import AVAILABLE_LOCALES
from markupsafe import Markup, escape

from tabjax.synth.invoices.parties import invented_word

Number = Decimal | float | str
Range = tuple[Any, Any]
_ALPHABETS = {"#": string.digits, "?": string.ascii_uppercase, "*": string.ascii_uppercase + string.digits}


@dataclasses.dataclass(frozen=True)
class Line:
    name: str
    details: list[str]
    quantity: Decimal
    price: Decimal
    discount: Decimal  # In percent.
    rate: Decimal
    net: Decimal
    tax: Decimal
    gross: Decimal


@dataclasses.dataclass(frozen=True)
class Sums:
    net: Decimal
    tax: Decimal
    gross: Decimal
    rate: Decimal | None = None
    rates: Sequence[Sums] = ()


def exact(value: Number) -> Decimal:
    return Decimal(str(value))


@functools.cache
def _faker(locale: str) -> Faker:
    same_language = (known for known in AVAILABLE_LOCALES if known[:3] == locale[:3])
    return Faker(locale if locale in AVAILABLE_LOCALES else min(same_language, default="en_US"))


class Values:
    """A layout sees each public method by its name, and must call `start` first."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng

    def start(
        self,
        locale: str,
        kind: str = "invoice",
        number: str = "1,234.56",
        date: str = "dd/MM/yyyy",
        negative: str = "-#",
    ) -> str:
        """`number` shows the marks and decimals, `date` is a CLDR pattern, and `kind` may list several."""
        self.locale, self.kinds, self._date, self._negative = locale, kind.split(), date, negative
        grouping, fraction = number[1:].split("234")
        mark = fraction[:1] or ("," if grouping == "." else ".")
        self._marks = str.maketrans({",": grouping.replace(" ", "\N{NO-BREAK SPACE}"), ".": mark})
        self._decimals = len(fraction[1:])
        self._issued = datetime.date(2012, 1, 1) + datetime.timedelta(self._rng.randrange(5400))
        _faker(locale).seed_instance(self._rng.getrandbits(32))
        return ""

    def pick(self, *choices: Any) -> Any:
        return self._rng.choice(choices[0].split("|") if len(choices) == 1 else choices)

    def some(self, choices: str, least: int, most: int) -> list[str]:
        """Between `least` and `most` of the texts that bars separate, in their order."""
        texts = choices.split("|")
        count = min(self._rng.randint(least, most), len(texts))
        return [texts[index] for index in sorted(self._rng.sample(range(len(texts)), count))]

    def chance(self, share: float = 0.5) -> bool:
        return self._rng.random() < share

    def integer(self, least: int, most: int) -> int:
        return self._rng.randint(least, most)

    def code(self, pattern: str) -> str:
        """# is a digit, ? a capital and * either; YYYY and MM are of the issue date."""
        pattern = pattern.replace("YYYY", f"{self._issued:%Y}").replace("MM", f"{self._issued:%m}")
        return "".join(self._rng.choice(_ALPHABETS.get(mark, mark)) for mark in pattern)

    def brand(self) -> str:
        return invented_word(self._rng)

    def fake(self, what: str) -> str:
        """From Faker's provider of that name, such as name, company, street_address, postcode, city or sentence."""
        return str(getattr(_faker(self.locale), what)())

    def iban(self, spaced: bool = True) -> str:
        text = self.fake("iban")
        return " ".join(text[at : at + 4] for at in range(0, len(text), 4)) if spaced else text

    def day(self, offset: int = 0, last_offset: int | None = None) -> datetime.date:
        """So many days after the issue date, or any number of days up to `last_offset`."""
        days = offset if last_offset is None else self._rng.randint(*sorted((offset, last_offset)))
        return self._issued + datetime.timedelta(days)

    def rounded(self, value: Number, places: int | None = None) -> Decimal:
        unit = Decimal(1).scaleb(-(self._decimals if places is None else places))
        return exact(value).quantize(unit, ROUND_HALF_UP)

    def money(self, least: float, most: float, places: int | None = None) -> Decimal:
        return self.rounded(self._rng.uniform(least, most), places)

    def percent(self, value: Number, rate: Number) -> Decimal:
        return self.rounded(exact(value) * exact(rate) / 100)

    def line(
        self,
        text: str,
        quantity: Number,
        price: Number,
        rate: Number = 0,
        discount: Number = 0,
        inclusive: bool = False,
    ) -> Line:
        """Two slashes in `text` begin a line of details. An `inclusive` price holds its tax."""
        name, *details = text.split("//")
        count, each, tax_rate, off = map(exact, (quantity, price, rate, discount))
        each = each if isinstance(price, Decimal) else max(each, self.rounded(each), key=_places)
        amount = self.rounded(count * each * (100 - off) / 100)
        net = self.rounded(amount * 100 / (100 + tax_rate)) if inclusive else amount
        tax = amount - net if inclusive else self.percent(net, tax_rate)
        return Line(name, details, count, each, off, tax_rate, net, tax, net + tax)

    def lines(
        self,
        texts: str,
        n: Range = (1, 5),
        price: Range = (5, 200),
        quantity: Range = (1, 1),
        rates: Sequence[Number] = (0,),
        discounts: Sequence[Number] = (0,),
        inclusive: bool = False,
    ) -> list[Line]:
        """Some of `texts` at random prices. Quantities have decimals if their bounds do."""
        rng, choices, found = self._rng, texts.split("|"), []
        count = rng.randint(*n)
        for text in rng.sample(choices * -(-count // len(choices)), count):
            each = self.money(price[0], price[0] + (price[1] - price[0]) * rng.random())
            if rng.random() < 0.45 and each > 3:
                each = self.rounded(round(each, -2 if each > 1000 else 0))
            whole = isinstance(quantity[1], int)
            units = rng.randint(quantity[0], rng.randint(*quantity)) if whole else self.money(*quantity, places=2)
            found.append(self.line(text, units, each, rng.choice(rates), rng.choice(discounts), inclusive))
        return found

    def sums(self, lines: Sequence[Line]) -> Sums:
        def summed(own: Sequence[Line], **more: Any) -> Sums:
            net, tax = (sum((getattr(line, part) for line in own), self.rounded(0)) for part in ("net", "tax"))
            return Sums(net, tax, net + tax, **more)

        rates = sorted({line.rate for line in lines}, reverse=True)
        return summed(lines, rates=[summed([line for line in lines if line.rate == r], rate=r) for r in rates])

    def show(self, value: Any, form: str | int | None = None) -> Markup:
        """A number or a date as printed, with its value attached. `form` is a date pattern or a count of decimals."""
        if isinstance(value, datetime.date):
            text, meaning = format_date(value, str(form or self._date), self.locale), value.isoformat()
        elif isinstance(value, Decimal):
            value = self.rounded(value, int(form)) if form is not None else value
            text, meaning = f"{abs(value):,f}".translate(self._marks), f"{value:f}"
            text = self._negative.replace("#", text) if value < 0 else text
        elif isinstance(value, int):
            text = meaning = str(value)
        else:
            return escape(value)
        return Markup('<data value="{}">{}</data>').format(meaning, text)

    def cash(self, value: Decimal, form: str) -> Markup:
        """An amount in `form`, such as $#, with any minus or brackets around the whole."""
        text = form.replace("#", f"{abs(value):,f}".translate(self._marks))
        text = self._negative.replace("#", text) if value < 0 else text
        return Markup('<data value="{}">{}</data>').format(f"{value:f}", text)


def _places(value: Decimal) -> int:
    return -int(value.as_tuple().exponent)

"""How one document prints amounts, dates and identifiers."""

from __future__ import annotations

import datetime
import functools
import random
import re
from decimal import Decimal
from string import ascii_uppercase, digits

from babel.dates import format_skeleton, get_month_names

from tabjax.synth.invoices.text import NO_BREAK, Span, Text
from tabjax.synth.invoices.wording import Market, favour_first

_PREFIXES = "INV RE F FV R FA IN I FAC RG A SI FT VF INV FS B".split()  # noqa: SIM905
_COUNTER_WORDS = ("円", "元", "원")  # Currency names that always follow the figures.
_TAX_CODES = ("SZ", "SZ", "AB", "TN", "SE", "VZ", ("SR", "ZR"))  # For the standard rate, and for any other.


def filled(rng: random.Random, pattern: str) -> str:
    """`pattern` with a digit for each #, a letter for each ? and either for each *."""
    sets = {"#": digits, "?": ascii_uppercase, "*": digits + digits + ascii_uppercase}
    return "".join(rng.choice(sets[c]) if c in sets else c for c in pattern)


def grouped(text: str, size: int = 4) -> str:
    return " ".join(text[start : start + size] for start in range(0, len(text), size))


def identifier(rng: random.Random, date: datetime.date, prefix: str = "") -> str:
    """A document number in one of the schemes that accounting programs use."""
    prefix = prefix or filled(rng, "?" * rng.randint(1, 3))
    counter = str(rng.randrange(1, 10 ** rng.randint(1, 4))).zfill(rng.randint(1, 6))
    year, mark = rng.choice((f"{date:%Y}", f"{date:%Y}", f"{date:%y}")), rng.choice("---//.")
    plain_digits = "#" * rng.randint(4, 7), "#" * rng.randint(5, 10), "#" * rng.randint(3, 12)
    common = (
        counter, year + counter.zfill(3), f"{prefix}-{counter}", prefix + counter.zfill(4), f"{counter}/{year}",
        f"{prefix}{year}{mark}{counter}", f"{year}{mark}{counter}", f"{prefix}{mark}{year}{mark}{counter}",
        f"{prefix}-{'#' * rng.randint(4, 9)}", "********-00##",
    )  # fmt: skip
    rare = (
        f"{counter}/{date:%m}/{year}", f"{rng.randint(1, 40)}/{date:%m/%Y}",
        f"{prefix}/{counter}/{date:%m/%Y}", f"{date:%Y%m%d}-{counter}", "####-####",
        "###-#######-#######", "??##-*******", "**********", f"{prefix} {counter}/{year}", f"{prefix} {counter}",
        "## ### ###", "#-##-####", "#####-?", "?######", f"{prefix}-??-#########-{year}-##", "????##-######",
        f"{prefix}_{counter}", f"{counter} / {year}", "################", f"{date:%Y-%m}-{counter}", "?/#####",
        f"{prefix}/{date:%y}-{date.year % 100 + 1}/{counter}", "###.###.###", "????????-####-#######",
    )  # fmt: skip
    scheme = rng.choice(rng.choices((plain_digits, common, rare), (25, 52, 23))[0])
    return filled(rng, scheme).lower() if rng.random() < 0.02 else filled(rng, scheme)


def invoice_number(rng: random.Random, date: datetime.date) -> str:
    return identifier(rng, date, rng.choice(_PREFIXES) if rng.random() < 0.7 else "")


@functools.cache
def _month_names(locale: str, width: str) -> dict[int, str]:
    return dict(get_month_names("wide" if width == "month" else "abbreviated", locale=locale.replace("no_", "nb_")))


class Formats:
    def __init__(self, rng: random.Random, market: Market) -> None:
        self._locale, self._decimals = market.locale, market.decimals
        self.currency, self.symbol = rng.choice(market.currencies).split()
        separators = rng.choice(market.separators)
        self._marks = str.maketrans({",": separators[:-1].replace(" ", NO_BREAK), ".": separators[-1]})
        self._date = "{yyyy}-{mm}-{dd}" if rng.random() < 0.1 else favour_first(rng, market.dates)
        self.sign = self.symbol if rng.random() < 0.78 else self.currency
        leads = market.language in ("en", "nl") or market.country in ("BR", "MX", "CH", "ID")
        leads = leads if market.sign_leads is None else market.sign_leads
        self._sign_leads = leads != (rng.random() < (0.4 if self.sign.isalpha() and leads else 0.1))
        self._sign_apart = rng.random() < (0.95 if self.sign.isalpha() else 0.15 if market.language == "en" else 0.8)
        if market.language[:2] in ("zh", "ja", "ko") and self.sign != self.currency:
            self._sign_leads, self._sign_apart = self.sign not in _COUNTER_WORDS, rng.random() < 0.15
        elif self.sign in ("Rp", "Rp.", "RM"):
            self._sign_leads, self._sign_apart = True, rng.random() < 0.6
        self._sign_far = self._sign_leads and rng.random() < 0.15
        self._code_follows = self._sign_leads and self.sign != self.currency and rng.random() < 0.15
        english, japanese = market.language == "en", market.language == "ja"
        negatives = {"-{}": 8.0, "({})": english, "{}-": not japanese, "▲{}": 5 * japanese}
        negatives |= {f"{{}}{NO_BREAK}CR": 0.5 * english, f"{{}}{NO_BREAK}cr": 0.3 * english, "{}CR": 0.3 * english}
        self._negative = rng.choices(list(negatives), list(negatives.values()))[0]
        self._whole = rng.choices((None, "", separators[-1] + "-"), (90, 8, 2))[0]  # What replaces zero cents.
        if not market.decimals:
            endings = ("", separators[-1] + "00", separators[-1] + "-")
            self._whole = rng.choices(endings, (7, 2, 1) if market.country == "ID" else (1, 0, 0))[0]
        # Marks from handwriting, which keep figures from being added to an amount.
        equals_share = 0.06 if market.country in ("RU", "UA", "IN") else 0.002
        self._cents_mark = (separators[-1], "=" if rng.random() < equals_share else separators[-1])
        self._closes_total = japanese and self._sign_leads and rng.random() < 0.4
        self._standard_rate = Decimal(market.rates[0])
        self._tax_codes = rng.choice(_TAX_CODES) if rng.random() < 0.03 else None
        self._tax_code_apart = rng.random() < 0.5
        self._percent = rng.choice(("{}%", "{}%", "{} %" if market.language != "en" else "{}%"))
        self._percent_places = rng.choice((0, 0, 0, 0, 1, 2))
        self.quantity_places = rng.choice((0, 0, 0, 0, 0, 1, 2, 2, 3))

    def number(self, value: Decimal, places: int = 0) -> str:
        """`value` with at least `places` decimals, and more if it needs them."""
        needed = len(f"{value:f}".partition(".")[2].rstrip("0"))
        return f"{value:,.{max(places, needed)}f}".translate(self._marks)

    def percent(self, value: Decimal, sign: bool = True) -> str:
        number = self.number(value, self._percent_places)
        return self._percent.format(number).replace(" ", NO_BREAK) if sign else number

    def money(
        self,
        value: Decimal,
        *fields: str,
        sign: bool = True,
        code: bool = False,
        tabular: bool = False,
        tax_rate: Decimal | None = None,
    ) -> Text:
        """An amount that is the value of `fields`; `code` marks a grand total, which a currency code may follow.

        In `tabular` amounts a leading symbol may stand far left, as spreadsheets put it. An item's amount may be
        followed by a letter for its `tax_rate`.
        """
        figures = self.number(abs(value), self._decimals).replace(*self._cents_mark)
        if self._whole is not None and value == int(value):
            figures = self.number(abs(value)) + self._whole
        if code and sign and self._closes_total and value > 0:
            figures += "-"
        if sign and not self._sign_apart:
            figures = self.sign + figures if self._sign_leads else figures + self.sign
        text = [Span(self._negative.format(figures) if value < 0 else figures, fields)]
        if sign and self._sign_apart:
            gap = max(1, 2 * (11 - len(figures))) if tabular and self._sign_far else 1
            apart = [Span(self.sign, ("currency",)), Span(NO_BREAK * gap)]
            text = apart + text if self._sign_leads else text + apart[::-1]
        if self._tax_codes and tax_rate is not None:
            letter = self._tax_codes[tax_rate != self._standard_rate]
            if self._tax_code_apart or not text[-1].text[-1].isdigit():
                text += [Span(NO_BREAK), Span(letter, role="other")]
            else:
                text[-1] = text[-1]._replace(text=text[-1].text + letter)
        return text + [Span(NO_BREAK), Span(self.currency, ("currency",))] if code and self._code_follows else text

    def month(self, date: datetime.date) -> str:
        if self._locale[:2] in ("zh", "ja", "ko"):
            return format_skeleton("yMMM", datetime.datetime(date.year, date.month, 1), locale=self._locale)
        return f"{_month_names(self._locale, 'month')[date.month]} {date.year}"

    def date(self, date: datetime.date) -> str:
        text = self._date.format(
            d=date.day, dd=f"{date.day:02}", m=date.month, mm=f"{date.month:02}", yyyy=date.year, yy=f"{date:%y}",
            **{width: _month_names(self._locale, width)[date.month] for width in ("month", "mon")},
        )  # fmt: skip
        return re.sub(r"(?<!1)([123])th\b", lambda m: m[1] + ("st", "nd", "rd")[int(m[1]) - 1], text)

"""Printed dates, found in running text."""

from __future__ import annotations

import dataclasses
import datetime
import re
from collections.abc import Iterator
from typing import Literal

from tabjax.decode.values.months import month_number
from tabjax.decode.values.numbers import DIRECTION_MARKS, narrow

ShortYears = Literal["last", "first", "buddhist"]  # How a document means the two-digit years of numeric dates.

_CENTURY_PIVOT = 60  # Two-digit years below it are 20xx.
_ROMAN_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_LOOKALIKES = str.maketrans("OoQDlISBZ", "000011582")
_MISREAD_DIGITS = re.compile(r"(?<![^\W\d_])(?=[OoQDlISBZ]{0,2}\d)[\dOoQDlISBZ]{2,4}(?![^\W\d_])")

_SPACES = str.maketrans(dict.fromkeys(DIRECTION_MARKS + "\u00a0\u202f\u3000", " "))
# The year before the first of each era: Japan's three latest, and that of the Republic of China.
_ERAS = {"令和": 2018, "R": 2018, "平成": 1988, "H": 1988, "昭和": 1925, "民國": 1911, "民国": 1911}
_BUDDHIST_ERA = -543
_FIRST_SHORT_BUDDHIST_YEAR = 40  # In Thai, lower two-digit years are of the common era.

_END = r"(?:(?!\d)|(?=\d\d?:\d\d))"  # A time may be stuck to a date.
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|er|e|º|°|o|-?го)?"
_FULL_YEAR = r"(?:19|20)\d\d|25[4-9]\d"
_YEAR = rf"(?P<year>{_FULL_YEAR}|\d\d(?![:.,]\d)){_END}"
_LONG_YEAR = rf"(?P<year>{_FULL_YEAR})"
_MONTH = r"(?P<month>\d\d?)"
# Thai and Devanagari vowels are no letters to `re`, and two Levantine names have two words.
_NAME = (
    r"(?P<name>[ก-๎]{1,3}\.[ก-๎]|[ก-๎]{2,10}|[ऀ-ॣ]{2,8}|(?:كانون|تشرين) \w+|آب|"
    r"[^\W\d_](?:[^\W\d_]|[0158](?=[^\W\d_]{2})){2,11})"
)
_GAP = r"""[\s.,/'’_–»"”،׳॰-]{0,4}"""
_SEPARATOR = r" ?[./\-–—] ?"
_MONTH_AND_DAY = rf"(?:{_SEPARATOR}| ?[年년] ?){_MONTH}(?:{_SEPARATOR}| ?[月월] ?){_DAY}{_END}"
_GLOSS = r" ?(?:\(\w+\))? ?"  # Vietnamese forms add the English word in brackets.
_FORMS = tuple(
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?<!\d){_LONG_YEAR}{_MONTH_AND_DAY}",
        rf"(?P<era>令和|平成|昭和|民[國国]) ?(?P<year>\d{{1,3}}|元){_MONTH_AND_DAY}",
        rf"(?<![a-z\d])(?P<era>(?-i:[RH]))(?P<year>\d\d?)(?=年|\.\d\d?\.\d\d?(?!\d)){_MONTH_AND_DAY}",
        rf"(?<!\d)(?P<year>1[0-3]\d|\d\d)(?= ?[年년]){_MONTH_AND_DAY}",
        rf"(?<!\d){_DAY} ?(?:th[aá]ng|thg){_GLOSS}{_MONTH},? ?(?:n[aă]m)?{_GLOSS}{_LONG_YEAR}",
        rf"(?<!\d)(?P<first>\d\d?) ?(?P<separator>[./-]) ?(?P<second>\d\d?) ?(?P=separator) ?'?{_YEAR}",
        rf"(?<!\d)(?P<first>\d\d?)(?P<separator>{_SEPARATOR})(?P<second>\d\d?){_SEPARATOR}'?{_YEAR}",
        rf"(?<!\d){_LONG_YEAR}\.? ?(?:gada|g\.) ?{_DAY}{_GAP}(?P<name>[^\W\d_]{{3}})[^\W\d_]*",  # Latvian inflects.
        rf"(?<!\d){_LONG_YEAR}(?: ?m\.)?{_GAP}{_NAME}(?: mėn\.)?{_GAP}{_DAY}(?!\d|{_GAP}(?:19|20)\d\d)",
        rf"(?<!\d){_DAY}{_GAP}(?:(?:de|of|day of) |d['’])?{_NAME}{_GAP}(?:del? |[พค]\.ศ\. ?)?{_YEAR}"
        r"(?!,? (?:19|20)\d\d)",
        rf"{_NAME}{_GAP}{_DAY}(?!\d|[.,]\d\d(?!\d)){_GAP}{_YEAR}",
        rf"(?<!\d){_DAY}[ ./-]+(?P<roman>[IVX]{{1,4}})[ ./-]+{_LONG_YEAR}",
    )
)
# Too easily something else to be looked for anywhere but in words already taken for a date.
_BARE_FORMS = tuple(
    re.compile(form)
    for form in (
        rf"(?<![\d./-])(?P<year>1[0-3]\d)[./-]{_MONTH}[./-]{_DAY}(?![\d./-])",
        rf"(?<!\d){_LONG_YEAR} ?(?P<month>[01]\d) ?(?P<day>[0-3]\d)(?!\d)",
        rf"(?<!\d)(?P<first>\d\d?)(?P<separator>[^\w]{{1,2}})(?P<second>\d\d?)[^\w]{{1,2}}{_YEAR}",
        rf"(?<!\d)(?P<first>[0-3]\d)(?P<separator>)(?P<second>[0-3]\d){_YEAR}",
    )
)


@dataclasses.dataclass(frozen=True)
class PrintedDate:
    """A date under both orders. They are equal unless day and month are numbers that could be swapped."""

    day_first: datetime.date
    month_first: datetime.date
    shows_day_first: bool | None  # None if the date is ambiguous or begins with its year.
    separator: str | None  # None unless day and month are numbers before the year.
    start: int
    end: int
    short: tuple[int, int, int] | None = None  # The three numbers of a date like 26/03/05, whose year has two digits.

    def value(self, day_first: bool | None, short_years: ShortYears = "last") -> datetime.date | None:
        if self.short and short_years == "first":
            return _date(2000 + self.short[0], *self.short[1:])
        if self.short and short_years == "buddhist" and self.short[2] >= _FIRST_SHORT_BUDDHIST_YEAR:
            return _date(2500 + self.short[2] + _BUDDHIST_ERA, self.short[1], self.short[0])
        if day_first is None and self.day_first != self.month_first:
            return None
        return self.day_first if day_first else self.month_first


def find_dates(text: str, bare: bool = False) -> Iterator[PrintedDate]:
    """The dates in `text`, surest form first; with `bare`, also those with odd or no separators."""
    text = _MISREAD_DIGITS.sub(lambda match: match[0].translate(_LOOKALIKES), narrow(text).translate(_SPACES))
    taken: list[PrintedDate] = []
    for form in _FORMS + (_BARE_FORMS if bare else ()):
        position = 0
        while match := form.search(text, position):
            free = all(match.end() <= other.start or other.end <= match.start() for other in taken)
            date = _printed_date(match) if free else None
            position = match.end() if date else match.start() + 1
            if date:
                taken.append(date)
                yield date


def parse_date(text: str) -> PrintedDate | None:
    return min(find_dates(text, bare=True), key=lambda date: date.start, default=None)


def _printed_date(match: re.Match[str]) -> PrintedDate | None:
    parts = match.groupdict()
    year = _common_year(parts)
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        day_first, month_first = _date(year, second, first), _date(year, first, second)
        either = day_first or month_first
        if not either:
            return None
        shown = None if day_first and month_first else bool(day_first)
        short = (first, second, int(parts["year"])) if len(parts["year"]) == 2 else None
        return PrintedDate(either, month_first or either, shown, parts["separator"].strip(), *match.span(), short)
    shown = None
    if "name" in parts:
        month = month_number(parts["name"], after_ordinal=match.string.startswith(". ", match.end("day")))
        if match.start("year") > match.start("name"):
            shown = match.start("day") < match.start("name")
    elif "roman" in parts:
        month = _ROMAN_MONTHS.index(parts["roman"]) + 1 if parts["roman"] in _ROMAN_MONTHS else None
    else:
        month = int(parts["month"])
    date = _date(year, month or 0, int(parts["day"]))
    return PrintedDate(date, date, shown, None, *match.span()) if date else None


def _common_year(parts: dict[str, str]) -> int:
    year = 1 if parts["year"] == "元" else int(parts["year"])
    if "era" in parts:
        return year + _ERAS[parts["era"]]
    if year >= 1000:
        return year + _BUDDHIST_ERA * (year > 2500)
    if year >= 100:
        return year + _ERAS["民國"]
    if year >= _FIRST_SHORT_BUDDHIST_YEAR and re.match("[ก-๎]", parts.get("name", "")):
        return year + 2500 + _BUDDHIST_ERA
    return year + (2000 if year < _CENTURY_PIVOT else 1900)


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None

"""Printed numbers as Decimals."""

from __future__ import annotations

import functools
import re
import unicodedata
from decimal import Decimal

MARKS = (".", ",")
MAX_DIGITS = 18  # Longer runs are identifiers, and their products would not be exact.

_SIGNS = str.maketrans(dict.fromkeys("−–—‒‐‑", "-") | dict.fromkeys("’‘`ʼ", "'") | {"٫": ".", "٬": ","})
_DIGIT_LOOKALIKES = str.maketrans("OoDlISB", "0001158")
_LOOKALIKE = re.compile(r"(?<=\d)[OolISB]+(?=[.,]?\d)|(?<=\d[.,])[OoDlISB\d]{2,3}\b")
_SMUDGE = r"(?:[ .,*·:]{1,4}|[-?])(?=\d\d\b)"  # What OCR makes of the mark before the cents.
_BODY = re.compile(rf"(?:(?<![^\W\d_])(?<!\.)[.,](?=\d{{1,4}}(?![\d.,])))?\d+(?:(?:[.,'] ?| [.,]?|{_SMUDGE})\d+)*")
_NO_CENTS = re.compile(r"([.,]) ?(?:-+|=)|[/:]-")
_CREDIT = re.compile(r"\W*cr\b", re.IGNORECASE)
_OPEN_GROUP = re.compile(r"(?<![\d.,/-])-?\d{1,3}(?: \d{3})*$")
_NEXT_GROUP = re.compile(r"\d{3}(?![\d/%])")


def plain(text: str) -> str:
    """`text` with one kind of space, dash, apostrophe and digit."""
    text = unicodedata.normalize("NFKC", text.replace("´", "'")).translate(_SIGNS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), " ".join(text.split()))


def has_digit(text: str) -> bool:
    return any(character.isdecimal() for character in text)


def continues_number(start: str, word: str) -> bool:
    """Whether `word` can be the rest of a number that begins as `start`: "1" "234,50", or "12," "50"."""
    start, word = plain(start), plain(word)
    if _OPEN_GROUP.search(start) and _NEXT_GROUP.match(word):
        return True
    return bool(re.search(r"\d[.,]\0\d{2,3}(?!\d)|\d\0[.,]\d{2,3}(?!\d)", f"{start}\0{word}"))


@functools.lru_cache(maxsize=4096)
def readings(text: str) -> tuple[Decimal | None, Decimal | None]:
    """The value of `text` if the decimal mark is a point, and if it is a comma.

    The two differ only for forms like 1.234: any other number shows its own mark.
    """
    body, before, after = _split(text)
    if re.search(r"\d[^\s:]{1,2}$", before) or re.match(r"[.,]?[^\sm/(]\d", after):
        return None, None  # Part of a number is worse than none.
    point, comma = (_magnitude(body, mark, whole=bool(_NO_CENTS.match(after))) for mark in MARKS)
    if point is None or comma is None:
        return readings(before + body.replace(" ", "") + after) if " " in body else (None, None)
    return (-point, -comma) if point and _is_negative(before, after) else (point, comma)


def parse_number(text: str, mark: str | None) -> Decimal | None:
    """None if `text` is no number, or if its value depends on a decimal mark that is not known."""
    point, comma = readings(text)
    if point == comma or mark == ".":
        return point
    return comma if mark == "," else None


def shown_mark(text: str) -> str | None:
    """The decimal mark that `text` proves, if it does."""
    body, _, after = _split(text)
    point, comma = readings(text)
    if point is None or point != comma:
        return None
    if (no_cents := _NO_CENTS.match(after)) and no_cents[1]:
        return no_cents[1]
    marks = re.findall("[.,]", body)
    if not marks:
        return None
    return marks[-1] if point.as_tuple().exponent else MARKS[marks[-1] == "."]


def _split(text: str) -> tuple[str, str, str]:
    """The longest run of digits and separators, and what stands before and after it."""
    text = _LOOKALIKE.sub(lambda match: match[0].translate(_DIGIT_LOOKALIKES), plain(text))
    match = max(_BODY.finditer(text), key=lambda found: len(found[0]), default=None)
    return (match[0], text[: match.start()], text[match.end() :]) if match else ("", "", "")


def _magnitude(body: str, mark: str, whole: bool) -> Decimal | None:
    groups = re.split(r"\D+", body)
    separators = [separator.strip() or " " for separator in re.findall(r"\D+", body)]
    if not body or sum(map(len, groups)) > MAX_DIGITS:
        return None
    fraction = groups.pop() if separators and not whole and _ends_in_fraction(groups, separators, mark) else ""
    if len(groups) > 1:
        first, *middle, last = map(len, groups)
        if not (1 <= first <= 3 and last == 3 and set(middle) in (set(), {3}, {2})):  # Pairs are Indian lakhs.
            return None
    return Decimal(f"{''.join(groups) or 0}.{fraction}")


def _ends_in_fraction(groups: list[str], separators: list[str], mark: str) -> bool:
    last = separators[-1]
    if last not in MARKS:
        return len(groups[-1]) == 2  # OCR misreads or loses the mark before the cents.
    if len(groups[-1]) != 3:
        return True
    if len(separators) > 1:
        return last != separators[-2]
    return last == mark or len(groups[0]) > 3 or not groups[0].strip("0")


def _is_negative(before: str, after: str) -> bool:
    if no_cents := _NO_CENTS.match(after):
        after = after[no_cents.end() :]
    return bool(
        re.search(r"(?<!-)-(?!-) ?(?:[^\W\d]{0,3}[^\w\s-]?\.?) ?$", before)
        or re.fullmatch(r" ?[^\d\s-]{0,3} ?- ?[^\d\s-]{0,3}", after)
        or _CREDIT.match(after)
        or (re.search(r"[(<][^\d)]{0,5}$", before) and re.match(r"[^\d(%]{0,5}[)>]", after))
    )

"""Printed numbers as Decimals."""

from __future__ import annotations

import functools
import re
import unicodedata
from decimal import Decimal

MARKS = (".", ",")
NO_MARK = "none"  # For a document without fractions, whose points and commas both group thousands.
MAX_DIGITS = 18  # Longer runs are identifiers, and their products would not be exact.

DIRECTION_MARKS = "\u200e\u200f\u061c\u202a\u202b\u202c\u2066\u2067\u2068\u2069"

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‒‐‑", "-") | dict.fromkeys("’‘`ʼ", "'") | dict.fromkeys(DIRECTION_MARKS) | {"٫": ".", "٬": ","}
)
_DIGIT_LOOKALIKES = str.maketrans("OoDlISB", "0001158")
# A letter after whole cents is a tax code, as in 53.00S, and 1,5l is in litres.
_LOOKALIKE = re.compile(r"(?<=\d)[OolISB]+(?=[.,]?\d)|(?<=\d[.,])(?!\d\d[DlISB]|\dl\b)[OoDlISB\d]{2,3}\b")
# What OCR, or custom, makes of the mark before the cents.
_SMUDGE = r"(?:[ .,*·:]{1,4}|[-?])(?=\d\d\b)|[-=](?=\d\d[^\W\da-zA-Z])|=(?=\d\d(?![\d%]))"
_BODY = re.compile(rf"(?:(?<![^\W\d_])(?<!\.)[.,](?=\d{{1,4}}(?![\d.,])))?\d+(?:(?:[.,'] ?| [.,]?|{_SMUDGE})\d+)*")
_RAISED = "[⁰¹²³⁴-⁹]"
_FOOTNOTE_MARK = re.compile(rf"(?<=\d)(?:⁽?{_RAISED}+(?:,{_RAISED}+)*⁾?|[₀-₉]+)|(?<!\w){_RAISED}+⁾?(?=\d)")
# 10³ and 12⁹⁹ may carry a footnote mark or not. With a caret they are no number.
_POWER_OR_CENTS = re.compile(rf"(?<![\d.,])(10(?={_RAISED})|\d+(?:[.,]\d{{3}})*[.,]?(?={_RAISED}{{2}}))")
_NO_CENTS = re.compile(r"([.,]) ?(?:-+|=)|[/:][-=]")
_KOPECKS = re.compile(r"(?<=\d) ?(?:руб|грн|лв|р)\w*\.? ?(\d\d) ?(?:коп|ст|к)\w*", re.IGNORECASE)
# Beside these currencies, three digits after a separator are never a fraction.
_RUPIAH_OR_DONG = re.compile(r"(?<![a-z])(?:rp|idr|vn[dđ])(?![a-z])|₫|(?<![^\d ])đ(?:ồng)?\b", re.IGNORECASE)
_YEN_OR_WON = re.compile(r"[¥円₩원]|JPY|KRW")
_MYRIADS = re.compile(r" ?[千万萬億亿천만억]")
_FACTORS = re.compile(r"(.*\d) ?(?:[x×*] ?@?|@) ?(\D{0,4}\d.*)", re.IGNORECASE)
_CREDIT = re.compile(r"(?: ?[A-Z]{1,2}\$|\W*[A-Z]{3} )?\W*cr\b", re.IGNORECASE)
_OPEN_GROUP = re.compile(r"(?<![\d.,/-])-?\d{1,3}(?: \d{3})*$")
_NEXT_GROUP = re.compile(r"\d{3}(?![\d/%])")


def plain(text: str) -> str:
    """`text` with one kind of space, dash, apostrophe and digit."""
    if not text.isascii():  # NFKC would make them digits of the number.
        text = _FOOTNOTE_MARK.sub("", _POWER_OR_CENTS.sub(r"\1^", text))
    text = unicodedata.normalize("NFKC", text.replace("´", "'")).translate(_SIGNS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), " ".join(text.split()))


def narrow(text: str) -> str:
    """`text`, at the same length, with ASCII for full-width characters and for the digits of other scripts."""
    text = re.sub("[！-～]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return re.sub(r"[^\D0-9]", lambda digit: str(int(digit[0])), text)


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
    if re.search(r"\d[^\s:]{1,2}$", before) or re.match(r"[.,]?[^\sm/(]\d", after) or _MYRIADS.match(after):
        return None, None  # Part of a number is worse than none.
    whole = bool(_NO_CENTS.match(after)) or _ends_in_thousands(body, f"{before} {after}")
    point, comma = (_magnitude(body, mark, whole) for mark in MARKS)
    if point is None or comma is None:
        return readings(before + body.replace(" ", "") + after) if " " in body else (None, None)
    if "¥" in before and "." not in body:
        after = after.removeprefix("-")  # The dash of ¥1,200- only keeps digits from being added.
    return (-point, -comma) if point and _is_negative(before, after) else (point, comma)


def parse_number(text: str, mark: str | None) -> Decimal | None:
    """None if `text` is no number, or if its value depends on a decimal mark that is not known."""
    point, comma = readings(text)
    if point == comma or mark == ".":
        return point
    if mark == NO_MARK and point and comma:
        return max(point, comma, key=abs)
    return comma if mark == "," else None


def quantity_and_price(text: str) -> tuple[str, str] | None:
    """The two factors of "2x4.50", "2@4.50" or "4.50*2". The price is the second, unless only the first has cents."""
    match = _FACTORS.fullmatch(plain(text))
    if not match:
        return None
    first, second = match.groups()
    return (second, first) if second.isdecimal() and re.search(r"[.,]\d\d$", first) else (first, second)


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
    text = _KOPECKS.sub(r",\1", text)
    match = max(_BODY.finditer(text), key=lambda found: len(found[0]), default=None)
    return (match[0], text[: match.start()], text[match.end() :]) if match else ("", "", "")


def _ends_in_thousands(body: str, around: str) -> bool:
    grouped = re.fullmatch(r"[1-9]\d{0,2}(?:([.,]) ?\d{3})+", body)
    return bool(grouped and (_RUPIAH_OR_DONG.search(around) or (grouped[1] == "," and _YEN_OR_WON.search(around))))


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
        re.search(r"(?<!-)-(?!-) ?(?:[^\W\d]{0,3}[^\w\s-]?\.?|\w[.\"״]\w\.?|[Ll]ekë|درهم|ريال) ?$", before)
        or re.fullmatch(r" ?[^\d\s-]{0,4} ?- ?[^\d\s-]{0,4}", after)
        or (re.search(r"[△▲] ?[¥\\]? ?$", before) and "%" not in after)  # The minus of Japanese accounts.
        or _CREDIT.match(after)
        or (re.search(r"[(<][^\d)]{0,5}$", before) and re.match(r"[^\d(%]{0,5}[)>]", after))
    )

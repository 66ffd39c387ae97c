"""The decimal mark and the order of day and month, decided once for a document."""

from __future__ import annotations

import dataclasses
import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from tabjax.decode.values.dates import PrintedDate, ShortYears, find_dates, parse_date
from tabjax.decode.values.months import folded
from tabjax.decode.values.numbers import MARKS, NO_MARK, narrow, readings, shown_mark
from tabjax.decode.values.texts import THREE_DECIMAL_CURRENCIES

# The order is settled by adding up hints, each worth about its log-odds in favour of the day coming first.
DECIDED, SURE = 1.0, 2.5

# Words of invoices in languages whose countries put the day first and mostly write a decimal comma.
_CONTINENTAL = re.compile(
    r"\b(?:\w*rechnung\w*|gutschrift|\w*datum\w*|\w*betrag|fa[ck]?tt?uu?r\w*|avoir|montant|echeance|fecha|importe|"
    r"importo|totale|totaal|bedrag|valor|emissao|vencimento|razem|kwota|celkem|spolu|lasku\w*|szamla\w*|dato|belopp|"
    r"tarih\w*|racun\w*|tanggal|mwst|tva|iva|btw|dph|счет|сумма|дата|τιμολογιο|summe|kdv|tutar\w*|toplam|fiyat\w*|"
    r"afa|osszesen|fizetendo|jumlah|harga|tunai|kembali\w*|ppn|ngay|tien|thue|pdv|ukupno|iznos|ddv|znesek|skupaj|"
    r"valoare|furnizor|moms|mva|beløp|beløb|alv|yhteensa|pvm|saskait\w*|pvn|rekin\w*|arve|kokku|kuupaev|vsk|"
    r"samtals|tvsh|totali|venciment|итого|ндс|рахунок|сума|пдв|фактура|ддс|φπα|συνολο|ημερομηνια)\b"
)
# Greek, Cyrillic, Hebrew, Arabic, Devanagari and Thai.
_DAY_FIRST_SCRIPTS = "[\u0386-\u04ff\u05d0-\u05ea\u0621-\u064a\u0900-\u0963\u0e01-\u0e4e]{3,}"
_MAIN_SCRIPT = 0.35  # A share of the letters. Poor OCR strews less than that of any script over a page.
_THREE_DECIMAL_PLACES = re.compile(
    rf"\b(?:{'|'.join(sorted(THREE_DECIMAL_CURRENCIES))}|K\.?D|B\.?D|J\.?D|R\.O|DT|(?i:Kuwait|Bahrain|Oman|Muscat|"
    r"Jordan|Amman|Tunis\w*|Libya|Iraq|dinars?|fils|baisa|millimes))\b|دينار|الكويت|البحرين|عمان|الأردن|تونس"
)
_STATES = (
    "A[LKZR]|C[AOT]|DC|FL|GA|HI|I[DLNA]|K[SY]|LA|M[EDAINSOT]|N[EVHJMYCD]|O[HKR]|PA|RI|S[CD]|T[NX]|UT|V[TA]|W[AVIY]|"
    r"[A-Z]\. ?[A-Z]\.|(?i:Alabama|Alaska|Arizona|Arkansas|California|Carolina|Colorado|Connecticut|Dakota|Delaware|"
    "Florida|Georgia|Hampshire|Hawaii|Idaho|Illinois|Indiana|Iowa|Jersey|Kansas|Kentucky|Louisiana|Maine|Maryland|"
    "Massachusetts|Michigan|Minnesota|Mississippi|Missouri|Montana|Nebraska|Nevada|New Mexico|New York|Ohio|Oklahoma|"
    "Oregon|Pennsylvania|Rhode Island|Tennessee|Texas|Utah|Vermont|Virginia|Washington|Wisconsin|Wyoming)"
)
_PLACE_HINTS = (
    (re.compile(rf"\b(?:{_STATES})[.,]? +\d{{5}}\b|\bU\.?S\.?A\b|United States"), -2.5),
    (re.compile(r"\(\d{3}\) ?\d{3}-\d{4}\b|\b\d{3}-\d{3}-\d{4}\b"), -0.75),
    (re.compile(r"\b[Ss]ales [Tt]ax\b|SALES TAX"), -0.75),
    (re.compile(r"\b[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}\b|\b(?:NSW|VIC|QLD) \d{4}\b|\b(?:ABN|GSTIN|Pty|Pvt)\b"), 2.5),
    (re.compile(r"\b(?:United Kingdom|Ireland|Australia|New Zealand|India|Singapore|Germany|France|GmbH)\b"), 1.0),
    (re.compile(r"\b(?:VAT|IBAN|GST|SST)\b"), 0.75),
    (re.compile(r"(?i)\b(?:sdn\.? ?bhd|berhad|jalan|jln?|malaysia|indonesia|npwp|tarikh|tarehe|pte\.? ltd)\b"), 2.5),
    (re.compile(r"\b(?:RM|Rp|KSh|TSh)\.? ?\d|\(RM\)|(?i:hong kong|thailand|viet ?nam|kenya|south africa)"), 1.5),
)
_CURRENCY_HINTS = {None: 0.0, "USD": -0.75, "$": -0.5} | dict.fromkeys(
    ("CAD", "PHP", "JPY", "CNY", "KRW", "TWD", "¥", "元"), 0.0
)
_TERM_DAYS = re.compile(
    r"\bnet ?(\d{1,3})\b|\b(\d{1,3}) ?(?:days?|tagen?|jours?|dagen|dias|giorni|gg|dni|dnu|dagar|dager?|pv|gun|nap|"
    r"hari|ngay|zile|dana|dies|дн\w*)\b"
)
_LIKE_A_DATE = re.compile(r"\b(?:19|20|25)\d\d\b|\d[./-]\d\d?[./-]\d|\d ?[年년]")
_USUAL_TERMS = (7, 10, 14, 15, 20, 21, 28, 30, 31, 45, 60, 90)


@dataclasses.dataclass(frozen=True)
class Conventions:
    mark: str | None  # The decimal mark or NO_MARK; None if the document does not show it.
    day_first_odds: float
    short_years: ShortYears = "last"

    @property
    def day_first(self) -> bool | None:
        return self.day_first_odds > 0 if abs(self.day_first_odds) >= DECIDED else None


def decimal_mark(
    amounts: Sequence[str], text: str, currency: str | None, sums_that_hold: Callable[[str], int]
) -> str | None:
    """The mark that the invoice's numbers show; failing that, the one that arithmetic, currency or language imply."""
    votes = Counter(filter(None, map(shown_mark, amounts)))
    in_doubt = [amount for amount in amounts if len(set(readings(amount))) == 2]
    # Among many amounts like 25.000, one like 25.00 has more likely lost a digit.
    if votes["."] != votes[","] and len(in_doubt) <= 3 * votes.total():
        return max(MARKS, key=lambda mark: votes[mark])
    point, comma = map(sums_that_hold, MARKS)
    if point != comma:
        return "." if point > comma else ","
    doubtful = {mark for amount in in_doubt for mark in MARKS if mark in amount}
    if doubtful and (currency or len(in_doubt) > 2 or len(set(in_doubt)) > 1):
        if len(doubtful) == 2:
            return None if currency in THREE_DECIMAL_CURRENCIES or _THREE_DECIMAL_PLACES.search(text) else NO_MARK
        (printed,) = doubtful
        thousandths = currency in THREE_DECIMAL_CURRENCIES if currency else _THREE_DECIMAL_PLACES.search(text)
        return printed if thousandths else MARKS[printed == "."]
    elsewhere = set(re.findall(r"(?<![\d.,])\d+([.,])\d\d(?![\d.,])", text))
    if len(elsewhere) == 1:
        return elsewhere.pop()
    return "," if doubtful == {"."} and _is_continental(text) else None


def day_first_odds(dates: dict[str, str], text: str, currency: str | None) -> float:
    """Evidence that numeric dates put the day first. `dates` holds the best text of each date field."""
    parsed = {name: date for name, printed in dates.items() if (date := parse_date(printed))}
    doubtful = [date for date in parsed.values() if date.day_first != date.month_first]
    printed = [*parsed.values(), *(date for line in _date_lines(text) for date in find_dates(line))]
    separators = {date.separator for date in doubtful or printed} - {None}
    odds = _shown_order(printed, separators) + _spelled_out(doubtful, printed)
    odds += 3.0 * ("." in separators)
    if "date_issue" in parsed and "date_due" in parsed:
        issue, due = parsed["date_issue"], parsed["date_due"]
        terms = {int(net or days) for net, days in _TERM_DAYS.findall(folded(text))}
        odds += _term_fit(due.day_first - issue.day_first, terms)
        odds -= _term_fit(due.month_first - issue.month_first, terms)
    if _is_continental(text) or _share(_DAY_FIRST_SCRIPTS, text) >= _MAIN_SCRIPT:
        return odds + 4.0
    return (
        odds
        + _CURRENCY_HINTS.get(currency, 2.0)
        + sum(log_odds for hint, log_odds in _PLACE_HINTS if hint.search(text))
    )


def short_years(text: str) -> ShortYears:
    """Japanese and Korean documents mean 2026 by 26/03/05, and Thai ones by 05/03/69."""
    text = unicodedata.normalize("NFKC", text)
    if _share("[ぁ-ヺー가-힣]+", text) >= 0.1 and _share("[ぁ-ヺー가-힣一-鿿]+", text) >= 0.5:
        return "first"
    return "buddhist" if _share("[ก-๎]+", text) >= _MAIN_SCRIPT else "last"


def _share(script: str, text: str) -> float:
    return sum(map(len, re.findall(script, text))) / max(1, sum(map(str.isalpha, text)))


def _date_lines(text: str) -> list[str]:
    """Only these are searched, because words that are no month cost the loading of every language."""
    return [line for line in narrow(text).splitlines() if _LIKE_A_DATE.search(line)]


def _is_continental(text: str) -> bool:
    return len(_CONTINENTAL.findall(folded(text))) >= 2


def _shown_order(printed: list[PrintedDate], separators: set[str | None]) -> float:
    """Dates that can be read in one way only count most when they are written like the doubtful ones."""
    worths = {
        (10.0 if date.separator in separators else 1.25) * (1 if date.shows_day_first else -1)
        for date in printed
        if date.shows_day_first is not None
    }
    return sum(worths)


def _spelled_out(doubtful: list[PrintedDate], printed: list[PrintedDate]) -> float:
    """A doubtful date may be printed again with its month's name or its year first."""
    certain = {date.day_first for date in printed if date.separator is None}
    return 4.0 * sum((date.day_first in certain) - (date.month_first in certain) for date in doubtful)


def _term_fit(term: datetime.timedelta, printed_terms: set[int]) -> float:
    if term.days < 0:
        return -5.0
    if term.days in printed_terms:
        return 5.0
    return 1.5 if term.days in _USUAL_TERMS else -1.5 * (term.days > 125)

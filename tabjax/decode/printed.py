"""Whether a value that another witness gives is printed on the pages, whatever the network took it for."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from tabjax.decode.findings import PageFindings
from tabjax.decode.values.dates import find_dates
from tabjax.decode.values.texts import iban_is_valid, iban_length

_SHORTEST_ID = 4  # A shorter one is on most pages by chance.


def letters(text: str | None) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text or "").casefold()))


class Printed:
    def __init__(self, pages: Sequence[PageFindings]) -> None:
        self._pages = pages
        self.warnings = {warning for page in pages for warning in page.warnings}  # The reader's.

    @functools.cached_property
    def text(self) -> str:
        return unicodedata.normalize("NFKC", "\n".join(page.transcript.text() for page in self._pages))

    def has_id(self, value: str) -> bool:
        """As a whole, not as a part of a longer number. A short one must also look like an id to the network."""
        wanted = letters(value)
        if len(wanted) < _SHORTEST_ID:
            candidates = (field for page in self._pages if page.evidence for field in page.evidence.candidates)
            return any(field.name == "invoice_id" and letters(field.text) == wanted for field in candidates)
        spelt = r"[\W_]{0,3}".join(map(re.escape, wanted[:100]))
        return bool(re.search(rf"(?<!\d)(?<!\w[-/]){spelt}(?![-/.]?\w)", self.text.casefold()))

    def has_amount(self, amount: Decimal) -> bool:
        whole, _, fraction = f"{abs(amount):f}".partition(".")
        groups = "[.,'’ ]?".join(whole)
        decimals = rf"[.,]{fraction.rstrip('0')}0*" if fraction.strip("0") else r"([.,]0{1,2})?"
        return bool(re.search(rf"(?<!\d)(?<!\d[.,'’]){groups}{decimals}(?![.,]?\d)", self.text))

    def has_date(self, value: str) -> bool:
        dates = (date for line in self.text.splitlines() for date in find_dates(line))
        return any(value in (str(date.day_first), str(date.month_first)) for date in dates)

    def has_letters(self, value: str) -> bool:
        return letters(value) in letters(self.text) or any(
            letters(value) in letters(page.transcript.joined) for page in self._pages
        )

    @functools.cached_property
    def ibans(self) -> list[str]:
        """Those with a right checksum."""
        found = []
        for start in re.finditer(r"[A-Z]{2} ?\d\d", self.text):
            characters = letters(self.text[start.start() : start.start() + 60]).upper()
            iban = characters[: iban_length(characters) or 0]
            if iban and iban.isascii() and iban_is_valid(iban):
                found.append(iban)
        return list(dict.fromkeys(found))

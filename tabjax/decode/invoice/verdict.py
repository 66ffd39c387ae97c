"""The checks on items and bank details, and the reasons to have an invoice looked at."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tabjax.decode.invoice.items import Row
from tabjax.decode.invoice.totals import Totals
from tabjax.decode.values.conventions import SURE, Conventions
from tabjax.decode.values.dates import parse_date
from tabjax.decode.values.texts import iban_is_valid
from tabjax.document import Check, Field

_SURE = 0.6
_RIVAL = 0.6  # Another value with this share of the best one's confidence makes the best one unsure.
_FAINT_TOTAL = 0.25  # Lower than _SURE, since the sums vouch for it.
_CERTAIN = 0.9  # Arithmetic that overrules this much may have found an error in the invoice.
_MARGIN = 1.0


def product_check(rows: Sequence[Row]) -> Check | None:
    tested = sum(row.adds_up is not None for row in rows)
    failed = [str(number) for number, row in enumerate(rows, 1) if row.adds_up is False]
    detail = f"fails for item {', '.join(failed)}" if failed else f"holds for {tested} of {len(rows)} items"
    return Check("quantity_times_price_is_amount", not failed, detail) if tested else None


def iban_check(fields: Sequence[Field]) -> Check | None:
    ibans = [field.value for field in fields if field.name == "iban" and field.value]
    wrong = [iban for iban in ibans if not iban_is_valid(iban)]
    detail = f"wrong length or checksum in {', '.join(wrong)}" if wrong else f"holds for {', '.join(ibans)}"
    return Check("iban_checksum", not wrong, detail) if ibans else None


def doubts(pooled: dict[str, list[Field]], totals: Totals, conventions: Conventions) -> Iterator[str]:
    """What is missing or unsure, apart from failed checks."""
    for name in ("invoice_id", "date_issue"):
        yield from _field_doubts(name, pooled[name], conventions)
    if not (totals.total and totals.total.value):
        yield "amount_total is missing"
    elif totals.total.confidence < _FAINT_TOTAL:
        yield "amount_total is unsure"
    elif (printed := pooled["amount_total"][0]).value != totals.total.value and printed.confidence > _CERTAIN:
        yield f"amount_total could be {totals.total.value} or {printed.text}"
    elif not totals.lines:
        yield "no line items were found"
    elif not any(check.name == "items_sum_to_total" for check in totals.checks):
        yield "an item's amount has no value"
    elif not all(check.passed for check in totals.checks):
        return
    elif not totals.explained:
        yield "nothing printed leads from the base to the total"
    elif totals.margin < _MARGIN:
        yield "another total or set of items fits almost as well"


def _field_doubts(name: str, pooled: list[Field], conventions: Conventions) -> Iterator[str]:
    if not pooled or pooled[0].value is None or pooled[0].confidence < _SURE:
        yield f"{name} is missing or unsure"
        return
    best, *others = (field for field in pooled if field.value)
    if others and others[0].confidence >= _RIVAL * best.confidence:
        yield f"{name} could be {best.value} or {others[0].value}"
    date = parse_date(" ".join(best.text.split())) if name == "date_issue" else None
    if date and date.day_first != date.month_first and abs(conventions.day_first_odds) < SURE:
        yield f"little shows whether the day or the month comes first in {best.text!r}"

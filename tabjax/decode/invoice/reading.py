"""An invoice from the evidence of all its pages."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from tabjax.decode.invoice.evidence import Evidence
from tabjax.decode.invoice.fields import pooled_fields, reported
from tabjax.decode.invoice.items import Row, assemble
from tabjax.decode.invoice.totals import Totals, choose_totals
from tabjax.decode.invoice.verdict import doubts, iban_check, product_check
from tabjax.decode.values.conventions import Conventions, day_first_odds, decimal_mark
from tabjax.decode.values.fields import is_date, is_number, why_no_value
from tabjax.decode.values.texts import currency_in
from tabjax.document import Check, Field, LineItem, Tax
from tabjax.page import FIELD_NAMES, ITEM_KEYS

_SIGNS = ("invoice_id", "date_issue", "amount_total", "amount_due", "recipient_name")
_FOUND = 0.9  # The sum of the best confidences of _SIGNS and of an item on one page of an invoice.


@dataclasses.dataclass(frozen=True)
class Invoice:
    found: bool = False
    fields: tuple[Field, ...] = ()
    line_items: tuple[LineItem, ...] = ()
    checks: tuple[Check, ...] = ()
    needs_review: bool = False
    warnings: tuple[str, ...] = ()
    kind: str = "other"
    confidence: float | None = None
    taxes: tuple[Tax, ...] = ()


def read_invoice(evidence: Sequence[Evidence], accept: float | None = None) -> Invoice:
    """Fields, items and the verdict; nothing at all if the pages are no invoice."""
    if not any(_invoice_likeness(page) >= _FOUND for page in evidence):
        return Invoice()
    conventions = _conventions(evidence)
    pooled, totals, rows = _reconciled(evidence, conventions)
    chosen = {"amount_total": totals.total, "amount_total_base": totals.base, "amount_total_tax": totals.tax}
    fields = [
        field
        for name in FIELD_NAMES
        for field in ([chosen[name]] if name in chosen else reported(name, pooled[name]))
        if field
    ]
    checks = [check for check in (product_check(rows), *totals.checks, iban_check(fields)) if check]
    reasons = [f"{check.name}: {check.detail}" for check in checks if not check.passed]
    reasons += doubts(pooled, totals, conventions)
    return Invoice(
        found=True,
        kind="invoice",
        fields=tuple(fields),
        line_items=tuple(row.item for row in rows),
        checks=tuple(checks),
        needs_review=bool(reasons),
        warnings=(*_unread(fields, rows), *(f"needs review: {reason}" for reason in reasons)),
    )


def _invoice_likeness(page: Evidence) -> float:
    signs = [max((field.confidence for field in page.candidates if field.name == name), default=0) for name in _SIGNS]
    return sum(signs) + max((line.amount.confidence for line in page.lines if line.amount), default=0)


def _reconciled(
    evidence: Sequence[Evidence], conventions: Conventions
) -> tuple[dict[str, list[Field]], Totals, list[Row]]:
    pooled = pooled_fields((field for page in evidence for field in page.candidates), conventions)
    totals = choose_totals(evidence, pooled, conventions.mark)
    if not totals.closed and any(page.rival_lines for page in evidence):
        # Of two columns that look like line totals, the one that adds up to the total wins.
        rivals = [dataclasses.replace(page, lines=page.rival_lines or page.lines) for page in evidence]
        other = choose_totals(rivals, pooled, conventions.mark)
        if other.closed and other.total == totals.total:
            evidence, totals = rivals, other
    rates = [abs(Decimal(field.value)) for field in pooled["tax_detail_rate"][:3] if field.value]
    if totals.base and totals.base.value and totals.tax and totals.tax.value and Decimal(totals.base.value):
        rates.append(abs(Decimal(totals.tax.value) / Decimal(totals.base.value) * 100))
    return pooled, totals, assemble([page.lines for page in evidence], totals.lines, conventions, rates)


def _conventions(evidence: Sequence[Evidence]) -> Conventions:
    lines = [line for page in evidence for line in page.lines]
    printed = [field for page in evidence for field in page.candidates]
    printed += [piece.printed for line in lines for piece in line.pieces] + [x.amount for x in lines if x.amount]
    likely = sorted((field for field in printed if field.confidence >= 0.2), key=lambda field: field.confidence)
    amounts = [field.text for field in likely if is_number(field.name)]
    text = "\n".join(page.text for page in evidence)
    named = amounts + [field.text for field in likely if field.name == "currency"]
    currency = next((code for code, _ in Counter(filter(None, map(currency_in, named))).most_common(1)), None)

    def sums_that_hold(mark: str) -> int:
        _, totals, rows = _reconciled(evidence, Conventions(mark, 0.0))
        return sum(check.passed for check in totals.checks) + sum(bool(row.adds_up) for row in rows)

    dates = {field.name: " ".join(field.text.split()) for field in likely if is_date(field.name)}
    return Conventions(decimal_mark(amounts, text, currency, sums_that_hold), day_first_odds(dates, text, currency))


def _unread(fields: list[Field], rows: list[Row]) -> list[str]:
    """One warning for each kind of field or item part that has no value."""
    parts = [part for row in rows for key in ITEM_KEYS if (part := getattr(row.item, key))]
    unread = {field.name: field for field in reversed([*fields, *parts]) if field.value is None}
    return [why_no_value(field) for field in reversed(unread.values())]

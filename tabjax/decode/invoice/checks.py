"""The checks on items and bank details, and all checks again for a result whose values have been corrected."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from tabjax.decode.invoice.arithmetic import line_adds_up
from tabjax.decode.invoice.evidence import Figure
from tabjax.decode.invoice.sums import Ledger
from tabjax.decode.values.texts import iban_is_valid
from tabjax.document import Check, Document, Field, LineItem

_STEP = re.compile(r" [+-] (\d[\d.]*)")


def product_check(products: Sequence[bool | None]) -> Check | None:
    """From whether each item multiplies, or None where it does not print all three numbers."""
    tested = sum(holds is not None for holds in products)
    failed = [str(number) for number, holds in enumerate(products, 1) if holds is False]
    detail = f"fails for item {', '.join(failed)}" if failed else f"holds for {tested} of {len(products)} items"
    return Check("quantity_times_price_is_amount", not failed, detail) if tested else None


def iban_check(fields: Sequence[Field]) -> Check | None:
    ibans = [field.value for field in fields if field.name == "iban" and field.value]
    wrong = [iban for iban in ibans if not iban_is_valid(iban)]
    detail = f"wrong length or checksum in {', '.join(wrong)}" if wrong else f"holds for {', '.join(ibans)}"
    return Check("iban_checksum", not wrong, detail) if ibans else None


def checks_of(document: Document) -> tuple[Check, ...]:
    """A result keeps no other figures of its pages than the charges and discounts that its checks name."""
    total, base, tax, rounding = (
        _number(document.field(f"amount_{name}")) for name in ("total", "total_base", "total_tax", "rounding")
    )
    steps = {Decimal(step) for check in document.checks for step in _STEP.findall(check.detail)}
    nowhere = Figure(Field("amount", "", None, 1, (0, 0, 0, 0), 1), adjusts=True)
    taxes = [abs(amount) for row in document.taxes if (amount := _number(row.tax))]
    ledger = Ledger([(step, nowhere) for step in sorted(steps)], [abs(rounding)] if rounding else [], taxes)
    rates = [abs(rate) for row in document.taxes if (rate := _number(row.rate))]
    rates += [abs(tax / base * 100)] if tax and base else []
    checks = [product_check([_multiplies(item, rates) for item in document.line_items])]
    amounts = [_number(item.amount) for item in document.line_items]
    if amounts and None not in amounts and total is not None:
        made, _ = ledger.of_items(sum(filter(None, amounts), Decimal()), len(amounts), total, base, tax)
        checks.append(made.check("items_sum_to_total"))
    if tax_sum := ledger.of_tax(total, base, tax):
        checks.append(tax_sum.check("base_plus_tax_is_total"))
    return tuple(filter(None, [*checks, iban_check(document.fields)]))


def _multiplies(item: LineItem, rates: list[Decimal]) -> bool | None:
    quantity, price, amount = map(_number, (item.quantity, item.unit_price, item.amount))
    if quantity is None or price is None or amount is None:
        return None
    rest = [(key, value) for key in ("discount", "tax_rate") if (value := _number(getattr(item, key)))]
    return line_adds_up(quantity, price, amount, rest, rates)


def _number(field: Field | None) -> Decimal | None:
    try:
        number = Decimal(field.value if field and field.value else "NaN")
    except InvalidOperation:  # A person may have typed anything.
        return None
    return number if number.is_finite() and number.adjusted() < 18 else None

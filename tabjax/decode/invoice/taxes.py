"""The rate, base and tax that belong together."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from decimal import Decimal

from tabjax.decode.invoice.arithmetic import is_tax_on
from tabjax.decode.invoice.readings import value_of
from tabjax.document import Field, Tax, item_parts

_LIKELY, _POSSIBLE = 0.4, 0.05  # An unlikely part counts if the arithmetic vouches for it.


def taxes_of(candidates: Sequence[Field], total_tax: Decimal | None) -> tuple[Tax, ...]:
    """In reading order, from candidates that have their values. A summary that is printed twice counts once."""
    rates, bases, amounts = (
        [field for field in candidates if field.name == f"tax_detail_{key}" and field.value]
        for key in ("rate", "base", "tax")
    )
    taxes = []
    for rate in sorted(rates, key=lambda field: (field.page, field.box[1], field.box[0])):
        options = [
            [*(x for x in parts if x.confidence >= _POSSIBLE and _in_line(rate, x)), None] for parts in (bases, amounts)
        ]
        tax = max((Tax(rate, *pair) for pair in itertools.product(*options)), key=_fit)
        if (tax.base or tax.tax) and (rate.confidence >= _LIKELY or _adds_up(tax)):
            taxes.append(tax)
    # India's central and state taxes are equal, and both due.
    if total_tax and sum(abs(value_of(tax.tax) or Decimal()) for tax in taxes) == abs(total_tax):
        return tuple(taxes)
    fullest = {(value_of(tax.rate), value_of(tax.tax)): tax for tax in sorted(taxes, key=lambda x: len(item_parts(x)))}
    return tuple(tax for tax in taxes if any(tax is kept for kept in fullest.values()))


def _in_line(rate: Field, other: Field) -> bool:
    """Beside it, or just under it where each rate has a column."""
    (x0, y0, x1, y1), (left, top, right, bottom) = rate.box, other.box
    beside, under = y0 < (top + bottom) / 2 < y1, left < x1 and x0 < right and 0 < top - y0 < 5 * (y1 - y0)
    return other.page == rate.page and other.box != rate.box and (beside or under)


def _adds_up(tax: Tax) -> bool:
    rate, base, amount = map(value_of, (tax.rate, tax.base, tax.tax))
    return rate is not None and base is not None and amount is not None and is_tax_on(base, rate, amount)


def _fit(tax: Tax) -> tuple[bool, float]:
    parts = [part for part in (tax.base, tax.tax) if part]
    distinct = len({part.box for part in parts}) == len(parts)
    return distinct and _adds_up(tax), sum(part.confidence - _LIKELY for part in parts) - (not distinct)
